/** The error for a request that dctgen refuses, and helpers that word its message. */
import { closest, distance } from 'fastest-levenshtein';

/** A request that cannot be met. The message is one line, with the cause and the remedy. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';

  /** @param option the option at fault, in camelCase, if any */
  constructor(
    message: string,
    readonly option?: string,
  ) {
    super(message);
  }
}

/** Runs `work`, and hands any UsageError to `onRefusal`. Other errors pass through. */
export function catchRefusal<T, U>(work: () => T, onRefusal: (error: UsageError) => U): T | U {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    return onRefusal(error);
  }
}

/** Puts a file's name, or a place in the file, before the message of any UsageError from `read`. */
export function located<T>(place: string | ((error: UsageError) => string), read: () => T): T {
  return catchRefusal(read, (error) => {
    const prefix = typeof place === 'string' ? place : place(error);
    if (prefix === '') throw error;
    const joint = /^line \d/.test(error.message) ? ',' : ':';
    throw new UsageError(`${prefix}${joint} ${error.message}`, error.option);
  });
}

/** A user's value, fit for a one-line message. */
export function quote(value: unknown): string {
  const isCompound = typeof value === 'object' && value !== null;
  if (isCompound) return Array.isArray(value) ? '[...]' : '{...}';
  const text = typeof value === 'string' ? JSON.stringify(value) : String(value);
  const visible = text.replace(/[\p{C}\u2028\u2029]/gu, '?');
  return visible.length > 40 ? `${visible.slice(0, 37)}...` : visible;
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

/** "use a, b or c", with a guess in front when the word looks like a typo. */
export function suggest(word: string, known: readonly string[]): string {
  const typed = word.slice(0, 40).toLowerCase();
  const letters = (it: string): string => [...it].sort().join('');
  const nearest = known.find((it) => letters(it) === letters(typed)) ?? nearestWord(word, known);
  // Among short names, one other letter or digit names something else: dst7, mdst, f16, glsl.
  const isTypo =
    nearest.length <= 4
      ? letters(typed) === letters(nearest)
      : distance(typed, nearest) <= Math.min(2, word.length - 1);
  return `${isTypo ? `did you mean ${nearest}? Use` : 'use'} ${listOf(known)}`;
}

/** "inputBits" is "--input-bits". */
export function flagOf(key: string): string {
  return `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
