/**
 * The arithmetic of --precision q31. Sums are exact. A product keeps the high half of 64 bits, rounded with ties
 * upward, which is Cortex-M4's smmulr. Its multiplier is even, so that NEON's sqrdmulh agrees on half of it.
 */
import Fraction from 'fraction.js';
import { Constant } from './constant.js';

const WORD = 2 ** 32;
const LARGEST_MULTIPLIER = 2 ** 31 - 2;

/** The multiplier of a constant from −½ to ½. Every constant in a table lies in that range. */
export function multiplierOf(constant: number): number {
  const even = 2 * Math.round((Math.abs(constant) * WORD) / 2);
  // Adding 0 turns −0 into 0.
  return Math.sign(constant) * Math.min(LARGEST_MULTIPLIER, even) + 0;
}

/** Any constant is a whole number plus multiplier / 2³². */
export function splitConstant(constant: number): { whole: number; multiplier: number } {
  const whole = Math.sign(constant) * Math.ceil(Math.abs(constant) - 1 / 2) + 0;
  return { whole, multiplier: multiplierOf(constant - whole) };
}

/** The rounded high half of a product. It is computed in two pieces, as a double cannot hold 64 bits. */
export function highProduct(value: number, multiplier: number): number {
  const low = Math.floor(((value & 0xffff) * multiplier + 2 ** 31) / 2 ** 16);
  return Math.floor(((value >> 16) * multiplier + low) / 2 ** 16);
}

/** The most by which a product can be off, for a value of at most this size. */
export function productError(constant: number, size: number): number {
  const { whole, multiplier } = splitConstant(constant);
  // The last term is the double's own error in the constant.
  const off = Math.abs(constant - whole - multiplier / WORD) + Math.abs(constant) * 2 ** -53;
  return Number.isInteger(constant) ? 0 : (multiplier === 0 ? 0 : 1 / 2) + off * size;
}

/** A kernel's last step: value · 2^bits, rounded and not yet saturated. No multiplier is exactly ½. */
export function shifted(value: number, bits: number): number {
  if (bits >= 0) return value * 2 ** bits;
  return bits === -1
    ? (value + ((value >> 1) & 1)) >> 1
    : highProduct(value, multiplierOf(2 ** bits));
}

export function saturated(value: number): number {
  return Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value));
}

export function powerOfTwo(bits: number): Constant {
  return Constant.of(new Fraction(2).pow(bits));
}

/** The most bits by which block floating point shifts its inputs up. */
export const MOST_SPARE_BITS = 30;

/** By how many bits all these words can be shifted left. */
export function spareBitsOf(values: readonly number[]): number {
  const top = values.reduce((most, it) => Math.max(most, it, -1 - it), 0);
  return Math.min(MOST_SPARE_BITS, Math.clz32(top) - 1);
}

/** As `shifted`, where the number of bits is known only at run time. Ties go upward. */
export function shiftedAtRunTime(value: number, bits: number): number {
  return bits >= 0 ? value * 2 ** bits : ((value >> Math.min(31, -1 - bits)) + 1) >> 1;
}
