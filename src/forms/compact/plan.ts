/** A size as a short list of shared passes. The choice of lanes for a plan decides only speed, never bits. */
import type { Constant } from '../../algebra/constant.js';
import { compactRadicesOf } from '../../frozen/compact-radices.js';
import type { Spec } from '../../spec/spec.js';
import { periodOf } from '../../spec/transform-types.js';
import { normWeight, userWeight } from '../../transforms/weights.js';
import { cheapest, product, sum, tabulate } from '../../util/arrays.js';
import { NUMBERS, pitchOf, placesOf, problemsOf } from './addressing.js';
import { type Pass, passOf } from './graphs/butterflies.js';
import { type Symmetry, symmetryOf } from './graphs/symmetry.js';

export interface Level {
  readonly pass: Pass;
  /** The pass splits P sub-problems, into sub-problems of m values. */
  readonly P: number;
  readonly m: number;
}

export interface Plan {
  readonly period: number;
  /** What the inputs are multiplied by. */
  readonly scale: Constant;
  /** The first level reads the inputs themselves, and may have a radix of 1. */
  readonly levels: readonly Level[];
}

/** How a plan runs in vectors: `passesBefore` passes with places in the lanes, then the rest with sub-problems. */
export interface VectorPlan {
  readonly lanes: number;
  readonly passesBefore: number;
  readonly cost: number;
}

/** @param spec the spec of one line */
export function planOf(spec: Spec): Plan {
  const [n] = spec.sides;
  const symmetry = symmetryOf(spec);
  const period = periodOf(spec.type, n);
  const radices = compactRadicesOf(period, symmetry);
  const levels = radices.map((radix, i) => ({
    pass: passOf(symmetry, radix, i === radices.length - 1),
    P: product(radices.slice(0, i)),
    m: product(radices.slice(i + 1)),
  }));
  return { period, scale: normWeight(spec, n, false).times(userWeight(spec, 0)), levels };
}

/** The vector plan of lowest estimated cost, among these widths. A loop's last round overlaps the one before. */
export function vectorPlanOf(
  symmetry: Symmetry,
  radices: readonly number[],
  widths: readonly number[],
): VectorPlan {
  const planWith = (lanes: number, passesBefore: number): VectorPlan => {
    const costs = radices.map((radix, i) => {
      // The first pass takes j = 0 by itself.
      const apart = Number(i === 0 && !symmetry.hasHalfPlaces);
      const places = placesOf(NUMBERS, symmetry, product(radices.slice(i + 1))) - apart;
      const problems = problemsOf(NUMBERS, symmetry, product(radices.slice(0, i)));
      const [inLanes, others] =
        i < passesBefore ? [places, i === 0 ? 1 : problems] : [problems, places];
      return inLanes < lanes ? Infinity : Math.ceil(inLanes / lanes) * others * radix * (radix + 4);
    });
    return { lanes, passesBefore, cost: sum(costs) };
  };
  const inVectors = widths.flatMap((lanes) =>
    tabulate(radices.length - 1, (i) => planWith(lanes, i + 1)),
  );
  return cheapest([planWith(1, 0), ...inVectors], ({ cost }) => cost);
}

/** The most values that any level holds, under this vector plan. */
export function scratchLengthOf(
  symmetry: Symmetry,
  { period, levels }: Plan,
  vectors: Pick<VectorPlan, 'lanes' | 'passesBefore'> = { lanes: 1, passesBefore: 0 },
): number {
  const lengths = levels.map(({ P, m, pass }, i) => {
    const pitch = pitchOf(NUMBERS, symmetry, P, i < vectors.passesBefore ? 1 : vectors.lanes);
    return 2 * pitch * placesOf(NUMBERS, symmetry, m * pass.radix);
  });
  return Math.max(...lengths.slice(1), period + 1);
}
