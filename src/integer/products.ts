/**
 * Multiplication by a real constant, from 32-bit integer operations alone.
 *
 * The multiplicand x is cut as high · 2^drop + low. A narrow product is high · first, and trades
 * the bits of x against those of the constant. A wide one adds back what that loses, as
 * (high · second + low · third) / 2^tail, and so is nearly as good as a 64-bit product.
 */
import { cheapest, largest, range, tabulate } from '../util/arrays.js';

export const WORD_LIMIT = 2 ** 31;

interface ProductRequest {
  /** For each line: the constant times 2^(result's fraction bits − multiplicand's). */
  readonly constants: readonly number[];
  /** For each line: the largest magnitude of the multiplicand, as an integer. */
  readonly magnitudes: readonly number[];
}

export interface ProductPlan {
  readonly drop: number;
  readonly first: readonly number[];
  readonly correction?: {
    readonly tail: number;
    readonly second: readonly number[];
    readonly third: readonly number[];
  };
  /** For each line: the worst error, in units of the result's last place. */
  readonly errors: readonly number[];
}

const POWERS = tabulate(128, (i) => 2 ** (i - 64));

/** 2^bits from a table. Every drop is tried for every product, and `**` would take most of that time. */
export function twoTo(bits: number): number {
  return POWERS[bits + 64] ?? 2 ** bits;
}

/** The narrow product that is best for a multiplicand at this fraction of its worst case. */
export function narrowProduct(request: ProductRequest, typicalLevel: number): ProductPlan {
  const { constants, magnitudes } = request;
  const drop = cheapest(dropsFor(request), (it) => worstError(request, it, typicalLevel));
  return {
    drop,
    first: quantised(constants, drop),
    errors: constants.map((constant, line) => narrowError(constant, magnitudes[line], drop)),
  };
}

/** The most accurate product: a wide one, or else `narrow` if no correction improves on it. */
export function wideProduct(request: ProductRequest, narrow: ProductPlan): ProductPlan {
  const { constants, magnitudes } = request;
  const widest = largest(magnitudes);
  // The correction makes up the narrow product's error, with as many bits as a word has left.
  const tails = dropsFor(request).map((drop) =>
    Math.floor(Math.log2(WORD_LIMIT / 2 / (worstError(request, drop, 1) + 1))),
  );
  const errorOf = (magnitude: number, drop: number): number =>
    tails[drop] >= 1
      ? 1 / 2 + (highBound(magnitude, drop) + lowBound(drop)) / twoTo(tails[drop] + 1)
      : Infinity;
  const drop = cheapest(range(tails.length), (it) => errorOf(widest, it));
  if (largest(narrow.errors) <= errorOf(widest, drop)) return narrow;
  const tail = tails[drop];
  const residuals = constants.map((constant) => residualOf(constant, drop));
  return {
    drop,
    first: quantised(constants, drop),
    correction: { tail, second: quantised(residuals, tail), third: quantised(constants, tail) },
    errors: magnitudes.map((magnitude) => errorOf(magnitude, drop)),
  };
}

function dropsFor({ magnitudes }: ProductRequest): number[] {
  return range(Math.ceil(Math.log2(largest(magnitudes) + 2)));
}

function quantised(constants: readonly number[], bits: number): number[] {
  return constants.map((constant) => Math.round(constant * twoTo(bits)));
}

/** The largest error of a narrow product on any line, with multiplicands at this fraction of their worst case. */
function worstError(
  { constants, magnitudes }: ProductRequest,
  drop: number,
  level: number,
): number {
  return constants.reduce(
    (most, it, line) => Math.max(most, narrowError(it, magnitudes[line] * level, drop)),
    0,
  );
}

function lowBound(drop: number): number {
  return drop === 0 ? 0 : twoTo(drop - 1);
}

function highBound(magnitude: number, drop: number): number {
  return (magnitude + lowBound(drop)) / twoTo(drop);
}

/** The residual that is left when constant · 2^drop is rounded to `first`. */
function residualOf(constant: number, drop: number): number {
  return constant * twoTo(drop) - Math.round(constant * twoTo(drop));
}

function narrowError(constant: number, magnitude: number, drop: number): number {
  const residual = Math.abs(residualOf(constant, drop));
  return Math.abs(constant) * lowBound(drop) + residual * highBound(magnitude, drop);
}
