/** Output, warnings, exit statuses and progress on the terminal. */

export const EXIT_FAILED_CHECK = 1;
export const EXIT_BAD_USAGE = 2;

export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** A warning is always one line, whatever characters a file's name holds. */
export function warn(message: string): void {
  const lines = message.split('\n').map((line) => line.trim());
  const joined = lines.filter(Boolean).join(' ');
  say(`dctgen: ${joined.replace(/\p{Cc}/gu, '?')}`);
}

export function complain(message: string, status: number): void {
  warn(message);
  process.exitCode = status;
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** A log gets a line of progress only this often, so a short command logs none. */
const LOG_INTERVAL_MS = 10_000;

/**
 * Does each item in turn, and shows the progress.
 *
 * @param work may name each step of a long item as it starts
 */
export async function withProgress<T, Result>(
  items: readonly T[],
  label: (item: T) => string,
  work: (item: T, announce: (step: string) => void) => Result | Promise<Result>,
): Promise<Result[]> {
  const { stderr } = process;
  const isTerminal = stderr.isTTY && process.env.TERM !== 'dumb';
  let lastLogged = performance.now();
  const show = (text: string): void => {
    if (isTerminal) stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
    else if (text && performance.now() - lastLogged > LOG_INTERVAL_MS) {
      say(text);
      lastLogged = performance.now();
    }
  };
  const results: Result[] = [];
  try {
    for (const [index, item] of items.entries()) {
      const head = `[${index + 1}/${items.length}] ${label(item)}`;
      show(head);
      results.push(await work(item, (step) => show(`${head.trimEnd()} ${step}`)));
    }
  } finally {
    show('');
  }
  return results;
}
