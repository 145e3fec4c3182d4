/** Families: kernels with one function for several sizes. */
import { isPowerOfTwo } from '../algebra/integers.js';
import { sum, tabulate, unique } from '../util/arrays.js';
import { gainAt } from './gain.js';
import type { Spec } from './spec.js';
import { UsageError } from './usage-error.js';
import { readSides, textOf, wholeSpans } from './values.js';

export interface Family {
  /** From the smallest up. */
  readonly sizes: readonly number[];
}

/** The number of sizes is limited because each has its own plan and twiddles, and is verified. */
const MOST_SIZES = 64;
/** Time and memory grow with the sum of the sizes. The limit is four times the sum of 2..65536. */
const LARGEST_TOTAL = 2 ** 19;

/** "2..16" is 2, 4, 8 and 16, and "4x4..16x16" doubles both sides. */
export function readRange(text: string): number[][] {
  const [first, last = first, extra] = text.split('..').map(readSides);
  const ratio = last[0] / first[0];
  const isProportional = last.join() === first.map((side) => side * ratio).join();
  if (extra || !isPowerOfTwo(ratio) || !isProportional) {
    throw new UsageError(
      'is not a range that doubles; write it like 2..64, 15..960 or 4x4..32x32, or list the sizes',
    );
  }
  return tabulate(Math.log2(ratio) + 1, (step) => first.map((side) => side << step));
}

/** Reads --n. For a family, `sides` holds the largest size. */
export function readSizes(value: unknown): { sides: number[]; family?: number[] } {
  if (!/,|\.\./.test(textOf(value))) return { sides: readSides(value) };
  const all = textOf(value).split(',').flatMap(readRange);
  if (all.some((sides) => sides.length > 1))
    throw new UsageError('lists blocks, and a family is 1-D; make a kernel for each block');
  const family = unique(all.flat()).sort((a, b) => a - b);
  if (family.length > MOST_SIZES)
    throw new UsageError(`has too many sizes; a family holds ${MOST_SIZES} at most`);
  if (sum(family) > LARGEST_TOTAL) {
    throw new UsageError(
      `has sizes that add up to ${sum(family)}, and a family's may add up to ${LARGEST_TOTAL}; split it into several`,
    );
  }
  return { sides: family.slice(-1), family: family.length > 1 ? family : undefined };
}

/** Gives "128,1024". Three or more sizes that double are written as a range, such as "32..4096". */
export function formatSizes(sizes: readonly number[]): string {
  const left = new Set(sizes);
  return sizes
    .flatMap((first) => {
      if (!left.has(first)) return [];
      const isRun = left.has(2 * first) && left.has(4 * first);
      let last = first;
      while (left.delete(last) && isRun && left.has(2 * last)) last *= 2;
      return isRun ? `${first}..${last}` : first;
    })
    .join();
}

/** The spec of a family at one of its sizes. */
export function memberAt(spec: Spec, n: number): Spec {
  return { ...spec, sides: [n], keep: wholeSpans([n]), gain: gainAt(spec.statedGain, n) };
}

/** A family's sizes, or else the one size of a signal. */
export function allSizesOf({ family, sides }: Spec): readonly number[] {
  return family?.sizes ?? sides;
}

/** A family at each of its sizes, or else the spec itself. */
export function membersOf(spec: Spec): Spec[] {
  return spec.family?.sizes.map((n) => memberAt(spec, n)) ?? [spec];
}
