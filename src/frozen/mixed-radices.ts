/** The radices of a size that is no power of two. Every layout uses the same radices, and so rounds alike. */
import { divisorsOf, largestPrimeOf, primeFactors } from '../algebra/integers.js';
import { cheapest, product } from '../util/arrays.js';
import { isOneStep, LONGEST_STEP } from './thresholds.js';

/** The first step holds twice this many values. */
const LARGEST_FIRST = 16;
const LARGEST_LATER = 8;
const SMALLEST_FOR_LANES = 64;
const WIDTHS = [4, 8, 16];

/** The radix p of each split. The sub-problems of the last split are solved in one step. */
export function radicesOf(n: number): number[] {
  if (isOneStep(n)) return [];
  const choices = divisorsOf(n, LARGEST_FIRST);
  // An odd factor in the first step has no rotations to pay for. At a small size that is worth more
  // than filling the lanes, as long as there are lanes.
  const withLanes = choices.filter((p) => fitsLanes(p, n / p, WIDTHS[0]));
  const first =
    n < SMALLEST_FOR_LANES && withLanes.length > 0
      ? cheapest(withLanes, (p) => -product(primeFactors(p).filter((prime) => prime > 2)))
      : cheapest(choices, (p) => timeOnVectors(p, n / p));
  const rest = n / first;
  return [first, ...inFewSteps(rest / lastSizeOf(rest))];
}

/** Whether p sub-problems of m values can run in vectors. Five values are the fewest with two mirrored pairs. */
function fitsLanes(p: number, m: number, width: number): boolean {
  return p >= width && m >= Math.max(width, 5);
}

/** The first step runs along the vectors, and the later ones with a sub-problem in each lane. */
function timeOnVectors(p: number, m: number): number {
  const share = (count: number, width: number): number => Math.ceil(count / width) / count;
  const times = [1, ...WIDTHS.filter((width) => fitsLanes(p, m, width))].map(
    (width) => share(p, width) + share(Math.floor(m / 2), width),
  );
  return Math.min(...times);
}

/** An odd factor costs least in the last step, where its DFT is a real one. */
function lastSizeOf(n: number): number {
  if (n <= LONGEST_STEP) return n;
  const sizes = divisorsOf(n, LONGEST_STEP);
  const odd = sizes.findLast((it) => it % 2 === 1) ?? 1;
  return sizes.findLast((it) => it % odd === 0 && it <= LONGEST_STEP / 2) ?? odd;
}

/** The fewest radices whose product is n. Of equally few, the largest radix is kept smallest. */
function inFewSteps(n: number): number[] {
  if (n === 1) return [];
  const prime = largestPrimeOf(n);
  const choices =
    prime > LARGEST_LATER ? [prime] : divisorsOf(n, LARGEST_LATER).filter((it) => it % prime === 0);
  const candidates = choices.map((p) => [p, ...inFewSteps(n / p)]);
  return cheapest(candidates, (radices) => radices.length * n + Math.max(...radices));
}
