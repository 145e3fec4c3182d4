/** A size as a short list of shared passes. Which lanes it then runs on decides only its speed. */
import type { Constant } from '../../algebra/constant.js';
import { compactRadicesOf } from '../../frozen/compact-radices.js';
import type { Spec } from '../../spec/spec.js';
import { periodOf } from '../../spec/transform-types.js';
import { normWeight, userWeight } from '../../transforms/weights.js';
import { cheapest, product, range, sum } from '../../util/arrays.js';
import { NUMBERS, pitchOf, placesOf, problemsOf } from './addressing.js';
import { type Pass, passOf } from './graphs/butterflies.js';
import { type Symmetry, symmetryOf } from './graphs/symmetry.js';

export interface Level {
  readonly pass: Pass;
  /** How many sub-problems it splits, and the size of those that it leaves. */
  readonly P: number;
  readonly m: number;
}

export interface Plan {
  readonly period: number;
  /** What the inputs are multiplied by. */
  readonly scale: Constant;
  /** The first takes the inputs themselves, and may have a radix of 1. */
  readonly levels: readonly Level[];
}

/** How a plan runs in vectors: `passesBefore` passes with places in the lanes, then the rest with sub-problems. */
export interface VectorPlan {
  readonly lanes: number;
  readonly passesBefore: number;
  readonly cost: number;
}

/** @param spec that of one line */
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

/** The cheapest way on vectors of one of these widths. A loop's last round overlaps the one before. */
export function vectorPlanOf(
  symmetry: Symmetry,
  radices: readonly number[],
  widths: readonly number[],
): VectorPlan {
  const costOf = (lanes: number, passesBefore: number): number =>
    sum(
      radices.map((radix, i) => {
        // The first pass takes j = 0 by itself.
        const apart = Number(i === 0 && !symmetry.hasHalfPlaces);
        const places = placesOf(NUMBERS, symmetry, product(radices.slice(i + 1))) - apart;
        const problems = problemsOf(NUMBERS, symmetry, product(radices.slice(0, i)));
        const [inLanes, others] =
          i < passesBefore ? [places, i === 0 ? 1 : problems] : [problems, places];
        return inLanes < lanes
          ? Infinity
          : Math.ceil(inLanes / lanes) * others * radix * (radix + 4);
      }),
    );
  const fits = widths.flatMap((lanes) =>
    range(radices.length - 1).map((i) => ({
      lanes,
      passesBefore: i + 1,
      cost: costOf(lanes, i + 1),
    })),
  );
  return cheapest([{ lanes: 1, passesBefore: 0, cost: costOf(1, 0) }, ...fits], ({ cost }) => cost);
}

/** The most values that a level holds, on its way through these vectors. */
export function scratchLengthOf(
  symmetry: Symmetry,
  { period, levels }: Plan,
  fit: Pick<VectorPlan, 'lanes' | 'passesBefore'> = { lanes: 1, passesBefore: 0 },
): number {
  const rooms = levels.map(
    ({ P, m, pass }, i) =>
      2 *
      pitchOf(NUMBERS, symmetry, P, i < fit.passesBefore ? 1 : fit.lanes) *
      placesOf(NUMBERS, symmetry, m * pass.radix),
  );
  return Math.max(...rooms.slice(1), period + 1);
}
