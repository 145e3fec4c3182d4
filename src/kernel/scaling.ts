/** Which sweeps a kernel has, and which of them applies its diagonal. */
import type { Constant } from '../algebra/constant.js';
import { primeFactors } from '../algebra/integers.js';
import { hasLongSide, LARGEST_AREA } from '../frozen/thresholds.js';
import { allSidesHalve } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { isShader } from '../spec/targets.js';
import { hasTable, isPruned, leavesScale } from '../spec/traits.js';
import { userWeight } from '../transforms/weights.js';
import { cheapest, chunk, combinations, transposedMatrix, product, sum } from '../util/arrays.js';
import type { Lines } from './sweep.js';

/** The transform along one side, from samples to coefficients, after pruning. */
interface SideTransform {
  readonly inputs: number;
  /** The scale of each output. */
  readonly scale: readonly Constant[];
}

export interface SweepPlan extends Lines {
  /** An index into the spec's sides. */
  readonly side: number;
  /** What the sweep multiplies each output by: one constant, or one for each line. */
  readonly weights?: readonly (readonly Constant[])[];
}

export interface Scaling {
  /** The orders of sweeps to choose from: rows first, or for a pruned block columns first. All start at the samples. */
  readonly orders: readonly (readonly SweepPlan[])[];
  /** The scale of each kept coefficient. A block that is scaled a side at a time has none. */
  readonly scale?: readonly Constant[];
}

/** One more product for each value spares a table as large as the block, which a shader must copy. */
function scalesBySide(spec: Spec): boolean {
  // A block that halves keeps its table up to a larger area, because its operation counts are promised.
  const most = LARGEST_AREA / (allSidesHalve(spec) ? 2 : 4);
  return hasLongSide(spec.sides) || (isShader(spec) && product(spec.sides) > most);
}

export function planScaling(spec: Spec, sides: readonly SideTransform[]): Scaling {
  const isSeparate =
    sides.length === 2 && scalesBySide(spec) && !leavesScale(spec) && !hasTable(spec);
  const scale = isSeparate
    ? undefined
    : combinations(sides.map((side) => side.scale)).map((weights, index) =>
        weights.reduce((total, weight) => total.times(weight), userWeight(spec, index)),
      );
  const applied = leavesScale(spec) ? undefined : scale;
  if (sides.length === 1) {
    const weights = applied && chunk(applied, 1);
    return { orders: [[{ side: 0, axis: 'columns', lines: 1, weights }]], scale };
  }

  const weightsOf = (side: number, isLast: boolean): SweepPlan['weights'] => {
    if (isSeparate)
      return sides[side].scale.map((it) => [isLast ? it.times(userWeight(spec, 0)) : it]);
    if (!applied || !isLast) return undefined;
    const byRow = chunk(applied, sides[1].scale.length);
    return side === 0 ? byRow : transposedMatrix(byRow);
  };
  const sweepOf = (side: number, lines: number, isLast: boolean): SweepPlan => {
    const axis = side === 0 ? 'columns' : 'rows';
    return { side, axis, lines, weights: weightsOf(side, isLast) };
  };
  const inOrder = (first: number, second: number): SweepPlan[] => [
    sweepOf(first, sides[second].inputs, false),
    sweepOf(second, sides[first].scale.length, true),
  ];
  // The second sweep runs only on what the first keeps, so pruning makes the order matter.
  const orders = [inOrder(1, 0), ...(isPruned(spec) ? [inOrder(0, 1)] : [])];
  // Where loops may do more than the unrolled graph, their counts could pick different orders.
  const countsAgree = allSidesHalve(spec) && !spec.weights;
  return { orders: countsAgree ? orders : [cheapest(orders, (it) => roughCost(spec, it))], scale };
}

function roughCost({ sides }: Spec, plans: readonly SweepPlan[]): number {
  const [first, second] = plans;
  if (first.lines * second.lines > LARGEST_AREA) return Infinity;
  return sum(plans.map(({ side, lines }) => lines * sides[side] * sum(primeFactors(sides[side]))));
}
