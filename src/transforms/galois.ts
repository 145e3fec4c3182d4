/**
 * The tower in the paper's own basis, the Chebyshev polynomials V. It has the fewest
 * multiplications. But it is nearly singular where r is near 0 or 1, so its error grows as √n.
 */
import { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import type { Factor } from '../ir/factor.js';
import { type Edge, negate } from '../ir/graph.js';
import { type Basis, perLane, type SkewProblem, reversed } from './tower.js';

export const galois: Basis = {
  span: 2,
  reduce,
  // The upper vector lies reversed against the lower.
  reduceTwoVectors: (builder, problem, group) =>
    reduce(builder, problem, [reversed(builder, problem.x[1], group)]),
  scale: (r) => Constant.cos(r.div(2)),
};

/**
 * The change of basis, row by row as the paper first writes it:
 *
 *     B = [I, aI − J; I, −aI − J] with a = 2cos(rπ/2),    and for dct2  B = [I, J; I, −J]
 */
function reduce(
  builder: Builder,
  problem: SkewProblem,
  upperHalf: readonly Edge[] = problem.x.slice(problem.x.length / 2),
): [Edge[], Edge[]] {
  const { x } = problem;
  const a = perLane(problem, Constant.ZERO, (r) => Constant.twoCos(r.div(2)));
  const signOfJ = perLane(problem, Constant.ONE, () => Constant.ONE.negate());
  const half = (diagonal: Factor, mirror: (edge: Edge) => Edge): Edge[] =>
    upperHalf
      .map((edge) => builder.mul(diagonal, edge))
      .map((product, l) => builder.sum([x[l], product, mirror(x[x.length - 1 - l])]));
  return [half(a, (edge) => builder.mul(signOfJ, edge)), half(a.negate(), negate)];
}
