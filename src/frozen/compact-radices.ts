/** The radices of a compact kernel's passes. Every vector width uses the same radices, and so rounds alike. */
import { primeFactors } from '../algebra/integers.js';
import { cheapest, product, range, sum, tabulate, unique } from '../util/arrays.js';
import { LARGEST_UNROLLED_RADIX } from './thresholds.js';

export interface Parities {
  /** Whether j, the index of an input, is half-odd. */
  readonly hasHalfPlaces: boolean;
  /** Whether κ, which ends as the frequency of an output, is half-odd. */
  readonly hasHalfProblems: boolean;
}

const USUAL_WIDTHS = [4, 8, 16];

/** The first pass takes the inputs themselves, and may have a radix of 1. */
export function compactRadicesOf(period: number, parities: Parities): number[] {
  return cheapest(radixOrders(period), (radices) =>
    sum(USUAL_WIDTHS.map((width) => width * workOf(radices, parities, width))),
  );
}

/** The candidates. Factors of two go into passes of radix 4, and the last pass takes the 2, 4 or 8 that is left. */
function radixOrders(period: number): number[][] {
  const odd = primeFactors(period).filter((it) => it > 2);
  const twos = Math.log2(period / product(odd));
  const lastIfOdd = (): number => (odd[0] < LARGEST_UNROLLED_RADIX ? odd.shift()! : 1);
  const last = twos > 0 ? 2 ** Math.min(twos, 2 + (twos % 2)) : lastIfOdd();
  const fours = tabulate(Math.max(0, (twos >> 1) - 1), () => 4);
  return ordersOf([...fours, ...odd]).map((order) =>
    order[0] < LARGEST_UNROLLED_RADIX ? [...order, last] : [1, ...order, last],
  );
}

function ordersOf(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return unique(items).flatMap((first) =>
    ordersOf(items.toSpliced(items.indexOf(first), 1)).map((rest) => [first, ...rest]),
  );
}

/**
 * The least work on vectors of up to this width, wherever the data is transposed. The estimate that picks
 * the lanes is like this one, but is kept apart so that it stays free to change.
 */
function workOf(radices: readonly number[], parities: Parities, widest: number): number {
  const { hasHalfPlaces, hasHalfProblems } = parities;
  const workWith = (lanes: number, transposedAt: number): number =>
    sum(
      radices.map((radix, i) => {
        const m = product(radices.slice(i + 1));
        const places = hasHalfPlaces ? (m + 1) >> 1 : (m >> 1) + Number(i > 0);
        const problems = product(radices.slice(0, i)) + Number(!hasHalfProblems);
        const [inLanes, others] =
          i < transposedAt ? [places, i === 0 ? 1 : problems] : [problems, places];
        return inLanes < lanes
          ? Infinity
          : Math.ceil(inLanes / lanes) * others * radix * (radix + 4);
      }),
    );
  const onVectors = USUAL_WIDTHS.filter((lanes) => lanes <= widest).flatMap((lanes) =>
    range(radices.length - 1).map((i) => workWith(lanes, i + 1)),
  );
  return Math.min(workWith(1, 0), ...onVectors);
}
