import { closest, distance } from 'fastest-levenshtein';

/** A request that cannot be met. The message is one line, with the cause and the mend. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';

  /** @param option the option at fault, in camelCase, where one is */
  constructor(
    message: string,
    readonly option?: string,
  ) {
    super(message);
  }
}

/** Puts a file's name, or a place in it, before whatever a reader finds wrong. */
export function located<T>(place: string | ((error: UsageError) => string), read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const prefix = typeof place === 'string' ? place : place(error);
    if (prefix === '') throw error;
    const joint = /^line \d/.test(error.message) ? ',' : ':';
    throw new UsageError(`${prefix}${joint} ${error.message}`, error.option);
  }
}

/** A user's value, fit for a one-line message. */
export function quote(value: unknown): string {
  const isCompound = typeof value === 'object' && value !== null;
  if (isCompound) return Array.isArray(value) ? '[...]' : '{...}';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  const visible = text.replace(/[\p{C}\u2028\u2029]/gu, '?');
  return visible.length > 40 ? `${visible.slice(0, 37)}...` : visible;
}

/** The result in a list, which is empty if the work was refused and `onRefusal` took the error. */
export function unlessRefused<T>(work: () => T, onRefusal?: (error: UsageError) => unknown): T[] {
  try {
    return [work()];
  } catch (error) {
    if (!onRefusal || !(error instanceof UsageError)) throw error;
    onRefusal(error);
    return [];
  }
}

/** "a, b or c". */
export function listOf(words: readonly (string | number)[]): string {
  const head = words.slice(0, -1).join(', ');
  return head ? `${head} or ${words.at(-1)}` : String(words[0]);
}

export function nearestWord(word: string, known: readonly string[]): string {
  const lowered = known.map((it) => it.toLowerCase());
  return known[lowered.indexOf(closest(word.slice(0, 40).toLowerCase(), lowered))];
}

/** "use a, b or c", with a guess in front when the word looks like a slip of the finger. */
export function suggest(word: string, known: readonly string[]): string {
  const typed = word.slice(0, 40).toLowerCase();
  const letters = (it: string): string => [...it].sort().join('');
  const nearest = known.find((it) => letters(it) === letters(typed)) ?? nearestWord(word, known);
  // Among short names, one other letter or digit names something else: dst7, mdst, f16, glsl.
  const isSlip =
    nearest.length <= 4
      ? letters(typed) === letters(nearest)
      : distance(typed, nearest) <= Math.min(2, word.length - 1);
  return `${isSlip ? `did you mean ${nearest}? Use` : 'use'} ${listOf(known)}`;
}

/** "inputBits" is "--input-bits". */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
