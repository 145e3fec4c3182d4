/**
 * Readers for option values as people write them. Each takes a flag's text or a config's JSON
 * value, and throws a UsageError whose message continues "--flag value …".
 */
import Fraction from 'fraction.js';
import { suggest, UsageError } from './usage-error.js';

export type Reader<T> = (value: unknown) => T;

/** The indices from `first` to `last`, inclusive. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

/** The integers from `low` to `high`. */
export interface Bounds {
  readonly low: number;
  readonly high: number;
}

export function clamp(value: number, limits?: Bounds): number {
  return limits ? Math.min(Math.max(value, limits.low), limits.high) : value;
}

export function lengthOf({ first, last }: Span): number {
  return last - first + 1;
}

export function wholeSpans(sides: readonly number[]): Span[] {
  return sides.map((n) => ({ first: 0, last: n - 1 }));
}

export function within<T>(items: readonly T[], { first, last }: Span): T[] {
  return items.slice(first, last + 1);
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/;

/** The value as trimmed, lower-case text. A list or an object gives "", which no reader accepts. */
export function textOf(value: unknown): string {
  const isScalar = ['string', 'number', 'boolean'].includes(typeof value);
  return isScalar ? String(value).trim().toLowerCase() : '';
}

function sidesOf(value: unknown): string[] {
  const isPair = Array.isArray(value) && value.length === 2;
  return isPair ? value.map(textOf) : textOf(value).split(/[x×*]/).map(textOf);
}

export function readSwitch(value: unknown): boolean {
  if (['true', 'yes', 'on', '1'].includes(textOf(value))) return true;
  if (['false', 'no', 'off', '0'].includes(textOf(value))) return false;
  throw new UsageError('is not a switch; use true or false');
}

export function readText(value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new UsageError('is not a name; give some text');
}

export function oneOf<T extends string>(
  choices: readonly T[],
  aliases: Readonly<Record<string, T>> = {},
): Reader<T> {
  return (value) => {
    const text = textOf(value);
    if (Object.hasOwn(aliases, text)) return aliases[text];
    const choice = choices.find((it) => it === text);
    if (choice) return choice;
    throw new UsageError(`is not known; ${suggest(text, choices)}`);
  };
}

export function wholeNumber(least: number, most = Infinity): Reader<number> {
  return (value) => {
    const number = DECIMAL.test(textOf(value)) ? Number(value) : NaN;
    if (Number.isInteger(number) && number >= least && number <= most) return number;
    const limits = most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`;
    throw new UsageError(`is out of range; use a whole number ${limits}`);
  };
}

export function readTolerance(value: unknown): number {
  if (DECIMAL.test(textOf(value)) && Number(value) >= 0) return Number(value);
  throw new UsageError('is not an error limit; use a number such as 1e-6');
}

/** Reads "0.1", "1e-3" or "2/3" exactly. */
export function parseRational(text: string): Fraction | undefined {
  const parts = text.toLowerCase().split('/');
  if (parts.length > 2 || text.length > 100) return undefined;
  const [numerator, denominator] = [parts[0], parts[1] ?? '1'].map((part) => {
    const [, sign, whole, decimals = '', exponent] = DECIMAL.exec(part.trim()) ?? [];
    if (sign === undefined) return undefined;
    const digits = new Fraction(BigInt(`${sign}${whole}${decimals}`));
    return digits.mul(new Fraction(10).pow(Number(exponent ?? 0) - decimals.length));
  });
  return denominator?.n ? numerator?.div(denominator) : undefined;
}

/** The limits keep every constant a normal f32, whatever norm and quantiser join the gain. */
export function readGain(value: unknown): Fraction {
  const gain = parseRational(textOf(value));
  if (!gain) throw new UsageError('is not a number; write it like 2, 0.125 or 1/3');
  if (gain.abs().mul(1e12).gte(1) && gain.abs().lte(1e12)) return gain;
  throw new UsageError('is out of range; use a magnitude from 1e-12 to 1e12');
}

export function readSkew(value: unknown): Fraction {
  const skew = parseRational(textOf(value));
  if (!skew || skew.lte(0) || skew.gte(1)) {
    throw new UsageError('is not a fraction between 0 and 1; write it like 3/8');
  }
  if (skew.d > 1024n) throw new UsageError('is too fine; use a denominator up to 1024');
  return skew;
}

const [LONGEST_SIGNAL, LONGEST_SIDE] = [65536, 8192];

/** [n], or [rows, columns]. */
export function readSides(value: unknown): number[] {
  const texts = sidesOf(value);
  if (texts.length > 2 || !texts.every((text) => DECIMAL.test(text) && !(Number(text) % 1))) {
    throw new UsageError('is not a size; use a whole number such as 16, or a block such as 8x8');
  }
  const most = texts.length === 1 ? LONGEST_SIGNAL : LONGEST_SIDE;
  const noun = texts.length === 1 ? 'size' : 'side';
  return texts.map(Number).map((side) => {
    if (side < 2) throw new UsageError(`is too small; the smallest ${noun} is 2`);
    if (side > most) throw new UsageError(`is too large; the largest ${noun} is ${most}`);
    return side;
  });
}

/** One span for each side. */
export function readKeep(value: unknown): Span[] {
  return sidesOf(value).map((text) => {
    const [, count, first, last] = /^(?:(\d+)|(\d+)\s*\.\.\s*(\d+))$/.exec(text) ?? [];
    const span = count ? { first: 0, last: +count - 1 } : { first: +first, last: +last };
    if (span.first <= span.last) return span;
    throw new UsageError('keeps nothing; use a count such as 13, a range such as 1..8, or 8x8');
  });
}

/** The exact value: a terminating decimal, or else a fraction. A short fraction such as 1/65536 beats a long decimal. */
export function formatRational(value: Fraction): string {
  const fraction = value.toFraction();
  // 80 places keep a flag within the length that `parseRational` accepts.
  const places = fraction.length > 12 ? 80 : 12;
  return 10n ** BigInt(places) % value.d === 0n ? value.toString(places) : fraction;
}
