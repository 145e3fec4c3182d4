/**
 * High-precision values and their correct rounding. Math.cos differs between engines.
 *
 * A value is held as a whole multiple of 2⁻²⁵⁶. The smallest constant that the options allow keeps
 * over 100 bits in that.
 */
import { Decimal } from 'decimal.js';
import { remember } from '../util/arrays.js';
import type { Angle } from './cosines.js';

export const FRACTION_BITS = 256n;
const UNIT = 2 ** Number(FRACTION_BITS);

/** The recurrence below loses up to 25 digits at the finest angles, which leaves 35. */
export const Precise = Decimal.clone({ precision: 60 });

const PI = Precise.acos(-1);
const twoCosines = new Map<number, Map<number, bigint>>();

/** By 2cos(α + β) = 2cos α · 2cos β − 2cos(α − β), a cosine takes one product, where a series takes dozens. */
export function preciseTwoCos({ turn, over }: Angle): bigint {
  const cache = remember(twoCosines, over, () => new Map<number, bigint>());
  const at = (multiple: number): bigint =>
    remember(cache, multiple, () => {
      if (multiple <= 1) return fromDecimal(PI.times(multiple).div(over).cos().times(2));
      const half = Math.floor(multiple / 2);
      return ((at(half) * at(multiple - half)) >> FRACTION_BITS) - at(multiple % 2);
    });
  return at(turn);
}

const roots = new Map([[1, 1n << FRACTION_BITS]]);

export function preciseSqrt(value: number): bigint {
  return remember(roots, value, () => fromDecimal(Precise.sqrt(value)));
}

export function fromDecimal(value: Decimal): bigint {
  return BigInt(value.times(String(1n << FRACTION_BITS)).toFixed(0));
}

export function toDecimal(value: bigint): Decimal {
  return new Precise(String(value)).div(String(1n << FRACTION_BITS));
}

export function nearestDouble(value: bigint): number {
  return Number(value) / UNIT;
}

/** The value less its nearest f64. */
export function remainderOf(value: bigint): number {
  return nearestDouble(value - BigInt(Number(value)));
}

/** The nearest f32. Math.fround alone would round twice. */
export function nearestFloat(value: bigint): number {
  const double = nearestDouble(value);
  const float = Math.fround(double);
  const other = 2 * double - float;
  const isTie = other !== float && Math.fround(other) === other;
  return isTie && Math.sign(remainderOf(value)) === Math.sign(other - float) ? other : float;
}
