/**
 * The tower in an orthogonal basis: x[l] stands for cos((l + ½)θ), and x[n−1−l] for sin((l + ½)θ).
 * Every step is a rotation and a butterfly, so the error is that of a good FFT.
 */
import { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import { type Edge, negate } from '../ir/graph.js';
import { fromBothEnds, tabulate } from '../util/arrays.js';
import { type Basis, perLane, type SkewProblem, reversed, skewAt } from './tower.js';

export const rotation: Basis = {
  span: 4,
  reduce: (builder, problem) => (problem.x.length === 2 ? lastStep : step)(builder, problem),
  reduceTwoVectors,
  // The scale is the cosine that the last step leaves out. Both outputs of that step share it.
  scale: (r) => Constant.cos((2n * r.n <= r.d ? r : r.neg().add(1)).div(2)),
};

/**
 * With c, s = cos, sin(rπ/2), and for l < n/4:
 *
 *     g = c·x[m−1−l] + s·x[m+l]        u[l], w[l]         = x[l] ± g
 *     h = s·x[m−1−l] − c·x[m+l]        u[m−1−l], w[m−1−l] = h ± x[n−1−l]
 *
 * The butterflies of dct2 are c = 0 and s = 1, with x[m+l] and x[n−1−l] exchanged.
 */
function step(builder: Builder, problem: SkewProblem): [Edge[], Edge[]] {
  const { x } = problem;
  const [n, m] = [x.length, x.length / 2];
  const c = perLane(problem, Constant.ZERO, (r) => Constant.cos(r.div(2)));
  const s = perLane(problem, Constant.ONE, (r) => Constant.sin(r.div(2)));
  const unlessDct2 = (edge: Edge, other: Edge): Edge =>
    builder.gatherBy((lane) => ({ edge: skewAt(problem, lane).n === 0n ? other : edge, lane }));
  const quarters = tabulate(n / 4, (l) => {
    const [a, b] = [x[m - 1 - l], unlessDct2(x[m + l], x[n - 1 - l])];
    return {
      g: builder.add(builder.mul(s, b), builder.mul(c, a)),
      h: builder.sub(builder.mul(s, a), builder.mul(c, b)),
      last: unlessDct2(x[n - 1 - l], x[m + l]),
    };
  });
  const half = (sign: (edge: Edge) => Edge): Edge[] =>
    fromBothEnds(m, (l) => {
      const { g, h, last } = quarters[l];
      return [builder.add(x[l], sign(g)), builder.add(h, sign(last))];
    });
  return [half((edge) => edge), half(negate)];
}

/** The rotation by rπ/4, with its cosine taken out. */
function lastStep(builder: Builder, problem: SkewProblem): [Edge[], Edge[]] {
  const [a, b] = problem.x;
  const t = perLane(problem, Constant.ONE, (r) => Constant.tan(r.div(4)));
  return [[builder.add(a, builder.mul(t, b))], [builder.sub(builder.mul(t, a), b)]];
}

/** Each vector holds two quarters. Reversing it brings the inner one into the lower lanes too. */
function reduceTwoVectors(
  builder: Builder,
  { x, skews }: SkewProblem,
  group: number,
): [Edge[], Edge[]] {
  const quarters = [x[0], reversed(builder, x[0], group), reversed(builder, x[1], group), x[1]];
  const joined = ([front, back]: Edge[]): Edge[] => [
    builder.gatherBy((lane) =>
      lane % group < group / 2 ? { edge: front, lane } : { edge: back, lane: lane ^ (group - 1) },
    ),
  ];
  const [u, w] = step(builder, { x: quarters, skews });
  return [joined(u), joined(w)];
}
