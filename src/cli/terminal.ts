/** What the commands say beside their output. */

export const EXIT_FAILED_CHECK = 1;
export const EXIT_BAD_USAGE = 2;

export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** Always one line, whatever a file's name holds. */
export function warn(message: string): void {
  const lines = message.split('\n').map((line) => line.trim());
  say(
    `dctgen: ${lines
      .filter(Boolean)
      .join(' ')
      .replace(/\p{Cc}/gu, '?')}`,
  );
}

export function complain(message: string, status: number): void {
  warn(message);
  process.exitCode = status;
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.join('\n')}\n`);
}

/** Does each item in turn, with a counter on a terminal and nothing in a log. */
export async function withProgress<T, Result>(
  items: readonly T[],
  label: (item: T) => string,
  work: (item: T) => Result | Promise<Result>,
): Promise<Result[]> {
  const { stderr } = process;
  const show = (text: string): void => {
    if (!stderr.isTTY || process.env.TERM === 'dumb') return;
    stderr.write(`\r\x1b[K${text.slice(0, (stderr.columns || 80) - 1)}`);
  };
  const results: Result[] = [];
  try {
    for (const [index, item] of items.entries()) {
      show(`[${index + 1}/${items.length}] ${label(item)}`);
      results.push(await work(item));
    }
  } finally {
    show('');
  }
  return results;
}
