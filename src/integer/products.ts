/**
 * Multiplication by a real constant, from 32-bit integer operations alone.
 *
 * The multiplicand x is cut as high · 2^drop + low. A narrow product is high · first, and trades
 * the bits of x against those of the constant. A wide one adds back what that loses, as
 * (high · second + low · third) / 2^tail, and so is nearly as good as a 64-bit product.
 */
import { cheapest, largest, range } from '../util/arrays.js';

export const WORD_LIMIT = 2 ** 31;

export interface ProductRequest {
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

/** The narrow product that is best for a multiplicand at this fraction of its worst case. */
export function narrowProduct(request: ProductRequest, level: number): ProductPlan {
  const expected = { ...request, magnitudes: request.magnitudes.map((it) => it * level) };
  return planNarrow(
    request,
    cheapest(dropsFor(request), (drop) => worstOf(planNarrow(expected, drop))),
  );
}

export function wideProduct(request: ProductRequest): ProductPlan {
  const plans = dropsFor(request).flatMap((drop) => planWide(request, drop));
  return cheapest([narrowProduct(request, 1), ...plans], worstOf);
}

function dropsFor({ magnitudes }: ProductRequest): number[] {
  return range(Math.ceil(Math.log2(largest(magnitudes) + 2)));
}

function worstOf({ errors }: ProductPlan): number {
  return largest(errors);
}

function lowBound(drop: number): number {
  return drop === 0 ? 0 : 2 ** (drop - 1);
}

function highBound(magnitude: number, drop: number): number {
  return (magnitude + lowBound(drop)) / 2 ** drop;
}

function planNarrow({ constants, magnitudes }: ProductRequest, drop: number): ProductPlan {
  const first = constants.map((constant) => Math.round(constant * 2 ** drop));
  const errors = constants.map(
    (constant, line) =>
      Math.abs(constant) * lowBound(drop) +
      Math.abs(constant * 2 ** drop - first[line]) * highBound(magnitudes[line], drop),
  );
  return { drop, first, errors };
}

function planWide(request: ProductRequest, drop: number): ProductPlan[] {
  const { constants, magnitudes } = request;
  const { first } = planNarrow(request, drop);
  const rests = constants.map((constant, line) => constant * 2 ** drop - first[line]);
  const highs = magnitudes.map((magnitude) => highBound(magnitude, drop));
  const correctionSize = largest(
    rests.map(
      (rest, line) => Math.abs(rest) * highs[line] + Math.abs(constants[line]) * lowBound(drop),
    ),
  );
  const tail = Math.floor(Math.log2(WORD_LIMIT / 2 / (correctionSize + 1)));
  if (tail < 1) return [];
  const second = rests.map((rest) => Math.round(rest * 2 ** tail));
  const third = constants.map((constant) => Math.round(constant * 2 ** tail));
  const errors = highs.map((high) => 1 / 2 + (high + lowBound(drop)) / 2 ** (tail + 1));
  return [{ drop, first, correction: { tail, second, third }, errors }];
}
