/** --gain: a rational number, perhaps over n, perhaps under a square root. */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { fromDecimal, FRACTION_BITS, Precise } from '../algebra/precise.js';
import { UsageError } from './usage-error.js';
import { formatRational, readGain, textOf } from './values.js';

/** A gain as the user states it. */
export interface StatedGain {
  readonly factor: Fraction;
  readonly isOverSize: boolean;
  readonly isRoot: boolean;
}

export const UNIT_GAIN: StatedGain = { factor: new Fraction(1), isOverSize: false, isRoot: false };

/** Beyond these, a root would take long to factor, or need too large a field in proofs. */
const [LARGEST_FACTORED, LARGEST_SURD] = [2n ** 44n, 255];

export function readStatedGain(value: unknown): StatedGain {
  const [, inBrackets, afterSign] = /^(?:sqrt|√)\s*\((.*)\)$|^√(.*)$/i.exec(textOf(value)) ?? [];
  const radicand = (inBrackets ?? afterSign)?.trim();
  const [, numerator] = /^(.+?)\s*\/\s*n$/.exec(radicand ?? textOf(value)) ?? [];
  // Without brackets, a reader could not tell whether the divisor is under the root.
  if (afterSign?.includes('/') || /sqrt|√/i.test(radicand ?? textOf(value)))
    throw new UsageError('is not one square root; put all of it under the root, as in "sqrt(2/n)"');
  const factor = readGain(numerator ?? radicand ?? value);
  if (radicand && factor.s < 0n)
    throw new UsageError('is the root of a negative number; write it like "sqrt(2/n)"');
  return { factor, isOverSize: numerator !== undefined, isRoot: radicand !== undefined };
}

/** The same gain for one size, in its simplest spelling. */
export function atSize(gain: StatedGain, n: number): StatedGain {
  const value = gainAt(gain, n);
  const factor = gain.isOverSize ? gain.factor.div(n) : gain.factor;
  const isSquare = gain.isRoot && value.isRational && value.rational.pow(2).equals(factor);
  return isSquare
    ? { ...UNIT_GAIN, factor: value.rational }
    : { ...gain, factor, isOverSize: false };
}

export function gainAt({ factor, isOverSize, isRoot }: StatedGain, n: number): Constant {
  const value = isOverSize ? factor.div(n) : factor;
  return isRoot ? rootOf(value) : Constant.of(value);
}

/** The root is exact where that is cheap. Otherwise it has 60 digits, far more than any constant is rounded to. */
function rootOf(value: Fraction): Constant {
  const exact = value.n * value.d <= LARGEST_FACTORED ? Constant.sqrt(value) : undefined;
  if (exact && exact.surd <= LARGEST_SURD) return exact;
  const root = fromDecimal(new Precise(String(value.n * value.d)).sqrt());
  return Constant.of(new Fraction(root, value.d << FRACTION_BITS));
}

/** The gain as an argument for a shell. */
export function formatGain({ factor, isOverSize, isRoot }: StatedGain): string {
  const text = formatRational(factor) + (isOverSize ? '/n' : '');
  return isRoot ? `"sqrt(${text})"` : text;
}
