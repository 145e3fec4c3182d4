/**
 * Everything in this folder decides output bits, and releases promise those. So nothing here may be
 * tuned, even where it began as an estimate of speed. A better choice needs a flag of its own.
 */
import { largestPrimeOf } from '../algebra/integers.js';

/** A transform this short is one step, even in loops, and one graph in compact code. */
export const LONGEST_STEP = 32;

/** A large prime factor is most of the work and has no steps, so loops would save little. */
export function isOneStep(period: number): boolean {
  return period <= LONGEST_STEP || largestPrimeOf(period) > LONGEST_STEP;
}

/** Whether these sides are too long to unroll. Such a block applies its scaling a side at a time. */
export function hasLongSide(sides: readonly number[]): boolean {
  return Math.max(...sides) > (sides.length === 1 ? 4096 : 256);
}

/** The largest block that is unrolled. No table, and no buffer on the stack, is larger. */
export const LARGEST_AREA = 256 * 256;

/** A block with a longer side is made of two 1-D kernels, which each have their own scaling. */
export const LONGEST_JOINT_SIDE = 1025;

/** A block of up to this many values is one graph, whose products merge across its rows and columns. */
export const LARGEST_MERGED_BLOCK = 64;

/** A prime factor p costs about p operations for each value, so above this size only small primes are unrolled. */
export const LONGEST_OF_ANY_SIZE = 256;
export const LARGEST_UNROLLED_PRIME = 13;

/** In compact code, a larger prime gets the butterfly that loops over its radix. */
export const LARGEST_UNROLLED_RADIX = 8;

/** A longer sum in a DFT is added in parts, so that its error grows only slowly with its length. */
export const LONGEST_CHAIN = 4;

/** The share of a word's range that a q31 value may fill. The rest is for rounding errors. */
export const MOST_FILLED = 0.999;
