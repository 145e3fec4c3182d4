/** From a line's inputs to the first level, and from the last level to its outputs. */
import { Constant } from '../../algebra/constant.js';
import type { Builder } from '../../ir/builder.js';
import { type Edge, negate } from '../../ir/graph.js';
import { FINISH, runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { isSynthesis } from '../../spec/traits.js';
import { tabulate } from '../../util/arrays.js';
import { graphOf } from '../mixed/problem.js';
import { endWeight, normWeight } from '../weights.js';
import { slot } from './slots.js';
import { type Cell, down, type Sweep, symmetryOf, up } from './symmetry.js';

export interface Ends {
  /** Its unit is the period, or half of that for an mdct's samples. Its one slot is the scale. */
  readonly load: Sweep;
  /** The same for j = 0, where there is one. */
  readonly loadFirst?: Sweep;
  /** The outputs at κ = 0 and κ = N that have a weight of their own. */
  readonly weighted: readonly { readonly isLast: boolean; readonly weight: Constant }[];
  /** An inverse mdct's unit is half of the period. */
  readonly store: Sweep;
}

export function endsOf(spec: Spec, isScaled: boolean): Ends {
  const { isSine, hasHalfPlaces, hasHalfProblems } = symmetryOf(spec);
  const [n] = spec.sides;
  const flat = normWeight(spec, n, true).over(normWeight(spec, n, false));
  const [ofInput, ofOutput] = isSynthesis(spec) ? [flat, endWeight(spec)] : [endWeight(spec), flat];
  // Which of 0 and N are among whole places or frequencies.
  const axes = (isOtherHalf: boolean): boolean[] =>
    isOtherHalf ? [isSine] : isSine ? [] : [false, true];

  /** From x[j] and x[N − j], or nothing for a 0. */
  const loading = (
    reads: Cell[],
    pair: (builder: Builder, x: Edge[]) => (Edge | undefined)[],
  ): Sweep => {
    const graph = graphOf(reads.length, (builder, x) => {
      const zero = builder.zero();
      const [a, b] = pair(builder, x).map((it) =>
        it === undefined ? zero : isScaled ? builder.mul(slot(0), it) : it,
      );
      if (hasHalfProblems) return isSine ? [b, negate(a)] : [a, negate(b)];
      const [sum, gap] = reads.length > 0 ? [builder.add(a, b), builder.sub(a, b)] : [zero, zero];
      return isSine ? [zero, negate(gap), zero, negate(sum)] : [sum, zero, gap, zero];
    });
    const writes = tabulate(graph.outputs.length, (i) => up(i >> 1, i % 2));
    return { graph: runPasses(graph, FINISH), reads, writes };
  };
  const present = axes(hasHalfProblems);
  const isFolded = spec.type === 'mdct' && !spec.inverse;
  return {
    // For x in quarters a, b, c, d: mdct(x) = dct4(−rev c − d, a − rev b)
    load: isFolded
      ? loading([down(0), up(1), down(2), up(3)], (builder, [a, b, c, d]) => [
          negate(builder.add(c, d)),
          builder.sub(a, b),
        ])
      : loading([up(0), down(0)], (_, x) => x),
    loadFirst: hasHalfPlaces
      ? undefined
      : loading(
          present.map((isLast) => (isLast ? down(0) : up(0))),
          (builder, x) =>
            [false, true].map((isLast) => {
              const [own, weight] = [x[present.indexOf(isLast)], ofInput.times(Constant.TWO)];
              return own === undefined || weight.isOne ? own : builder.mul(weight, own);
            }),
        ),
    weighted: (hasHalfProblems || ofOutput.isOne ? [] : axes(hasHalfPlaces)).map((isLast) => ({
      isLast,
      weight: ofOutput,
    })),
    store:
      spec.type === 'mdct' && spec.inverse
        ? {
            graph: graphOf(2, (_, [low, high]) => [high, negate(high), negate(low), negate(low)]),
            reads: [up(0), up(1)],
            writes: [up(0), down(1), down(2), up(3)],
          }
        : { graph: graphOf(1, (_, x) => x), reads: [up(0)], writes: [up(0)] },
  };
}
