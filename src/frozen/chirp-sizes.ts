/** Which sizes `chirp` serves, and the size of its convolution. */

/** Passes take time in proportion to a prime factor, so above this one only `chirp` is offered. */
export const LARGEST_PRIME_IN_PASSES = 251;

/** A size with a larger prime factor is awkward. Beside such a size, the others keep their passes. */
export const LARGEST_SMALL_PRIME = 31;

const SHORTEST_CONVOLUTION = 64;

/** The least size from 2n up that is 4, 5, 6 or 7 times a power of two. Passes run those about equally well. */
export function convolutionSizeOf(n: number): number {
  const least = Math.max(2 * n, SHORTEST_CONVOLUTION);
  const step = 2 ** (31 - Math.clz32(least) - 2);
  return step * Math.ceil(least / step);
}
