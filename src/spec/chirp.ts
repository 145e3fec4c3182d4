/** Where `chirp` is needed, and which of a kernel's sizes it serves. */
import { largestPrimeOf } from '../algebra/integers.js';
import {
  convolutionSizeOf,
  LARGEST_PRIME_IN_PASSES,
  LARGEST_SMALL_PRIME,
} from '../frozen/chirp-sizes.js';
import { LONGEST_OF_ANY_SIZE } from '../frozen/thresholds.js';
import type { Spec } from './spec.js';
import { periodOf } from './transform-types.js';

type Sized = Pick<Spec, 'type' | 'sides' | 'family'>;

export function isChirp({ algorithm }: { readonly algorithm?: string }): boolean {
  return algorithm === 'chirp';
}

export function primeAt({ type }: Sized, n: number): number {
  return largestPrimeOf(periodOf(type, n));
}

const sizesOf = ({ family, sides }: Sized): readonly number[] => family?.sizes ?? sides;

/** The first size or side that no other algorithm can take, if there is one. */
export function sizeOnlyChirpTakes(spec: Sized): number | undefined {
  return sizesOf(spec).find(
    (n) => n > LONGEST_OF_ANY_SIZE && primeAt(spec, n) > LARGEST_PRIME_IN_PASSES,
  );
}

/** The sizes or sides whose prime factor is so large that `chirp` may be the faster. */
export function awkwardSizesOf(spec: Sized): number[] {
  return sizesOf(spec).filter((n) => primeAt(spec, n) > LARGEST_SMALL_PRIME);
}

/** The longest convolution of a family's sizes up to n, or 0 if they have none. */
export function paddedSizeUpTo(spec: Sized, n: number): number {
  return Math.max(
    0,
    ...convolvedSizesOf(spec)
      .filter((it) => it <= n)
      .map(convolutionSizeOf),
  );
}

/** The sizes or sides that a `chirp` kernel convolves: its awkward ones, or all if it has none. */
export function convolvedSizesOf(spec: Sized): readonly number[] {
  const awkward = awkwardSizesOf(spec);
  return awkward.length > 0 ? awkward : sizesOf(spec);
}
