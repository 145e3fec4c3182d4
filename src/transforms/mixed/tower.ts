/**
 * The tower for type 1, and for sizes that are no power of two, as levels of butterflies in place.
 * The unrolled graph, the loops and the vector code all run these same butterflies.
 */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { radicesOf } from '../../frozen/mixed-radices.js';
import { type Graph, negateIf } from '../../ir/graph.js';
import { transpose } from '../../passes/transpose.js';
import { periodOf } from '../../spec/transform-types.js';
import { product, tabulate } from '../../util/arrays.js';
import type { Core, Factorization, ScaledOutput } from '../factorization.js';
import type { Signed } from '../reductions.js';
import {
  type Butterfly,
  isSkew,
  type MixedProblem,
  runButterflies,
  slotCount,
  type SubProblem,
} from './problem.js';
import { radixOf, splitSkew } from './skew.js';
import { solve, splitTypeOne } from './type-one.js';

export interface MixedTower {
  /** The levels, in the order that they run. */
  readonly levels: readonly (readonly Butterfly[])[];
  /** For each slot: the input that it starts with, and the output that it ends with. */
  readonly inputs: readonly Signed[];
  readonly outputs: readonly Signed[];
  /** The level that splits the whole transform: the first, or in a transposed tower the last. */
  readonly top: number;
  /** The sub-problems of the top level. Every butterfly of another level stays within one of them. */
  readonly parts: readonly SubProblem[];
}

/**
 * A dct2 is the transpose of a dct3, which is a skew problem as it stands. So all of the dct3's
 * sub-problems share one graph, as those of the dct2 itself would not.
 */
export function rootOf({ type, n }: Core): MixedProblem {
  if (type === 'dct1' || type === 'dst1') return { kind: type, n: periodOf(type, n) };
  return { kind: type === 'dct4' ? 'half' : 'whole', n, r: new Fraction(1, 2), isAlone: true };
}

/** The middle term of a dct3 or dct4 is cos(nθ/2) = ±√½, where a skew problem has ±1. */
export function middleWeight({ type, n }: Core, end: 'input' | 'output', index: number): Constant {
  const isMiddle =
    end === 'input' ? type === 'dct4' && 2 * index + 1 === n : type === 'dct2' && 2 * index === n;
  return isMiddle ? Constant.SQRT_HALF : Constant.ONE;
}

export function mixedTower(core: Core): MixedTower {
  const root = rootOf(core);
  const radices = radicesOf(root.n);
  const levels = tabulate(radices.length + 1, (): Butterfly[] => []);
  const inOrder = tabulate(core.n, (index) => ({ index, isNegated: false }));
  const zeros = new Array<Signed>(core.n);
  const parts: SubProblem[] = [];
  const isTransposed = core.type === 'dct2';
  const oriented = (graph: Graph): Graph => (isTransposed ? transpose(graph) : graph);

  const descend = ({ problem, start, output }: SubProblem, level: number): void => {
    if (level === radices.length) {
      const slots = tabulate(slotCount(problem), (m) => start + m);
      slots.forEach((slot, m) => (zeros[slot] = output(m)));
      levels[level].push({ graph: oriented(solve(problem)), slots, rounds: 1 });
      return;
    }
    const p = radices[level];
    const split = isSkew(problem) ? splitSkew(problem, p) : splitTypeOne(problem, p);
    if (level === 0) parts.push(...split.parts);
    for (const { graph, slots, rounds } of split.butterflies)
      levels[level].push({ graph: oriented(graph), slots: slots.map((it) => start + it), rounds });
    for (const part of split.parts) {
      const rootOutput = (m: number): Signed => {
        const inner = part.output(m);
        const { index, isNegated } = output(inner.index);
        return { index, isNegated: isNegated !== inner.isNegated };
      };
      const shared = isSkew(part.problem) ? { ...part.problem, isAlone: false } : part.problem;
      descend({ problem: shared, start: start + part.start, output: rootOutput }, level + 1);
    }
  };
  descend({ problem: root, start: 0, output: (m) => inOrder[m] }, 0);

  if (!isTransposed) return { levels, inputs: inOrder, outputs: zeros, top: 0, parts };
  return { levels: levels.reverse(), inputs: zeros, outputs: inOrder, top: radices.length, parts };
}

/** The whole tower as one graph. Seams keep the passes within the steps that loops would have. */
export const unrolledMixed: Factorization = (builder, core, read) => {
  const { levels, inputs, outputs } = mixedTower(core);
  let x = inputs.map(({ index, isNegated }) => negateIf(isNegated, read([index])));
  levels.forEach((butterflies, level) => {
    if (level > 0) x = x.map((edge) => builder.seam(edge));
    runButterflies(builder, butterflies, x);
  });
  const y = new Array<ScaledOutput>(core.n);
  outputs.forEach(({ index, isNegated }, slot) => {
    const scale = middleWeight(core, 'output', index);
    y[index] = { edge: negateIf(isNegated, x[slot]), lane: 0, scale };
  });
  return y;
};

/** The radices, including those inside the last step. The odd factor of that step is one DFT, and so one radix. */
export function allRadicesOf(root: MixedProblem): number[] {
  const radices = radicesOf(root.n);
  const isAlone = radices.length === 0;
  for (let n = root.n / product(radices); n > 1; n /= radices.at(-1)!) {
    const r = isSkew(root) && isAlone ? root.r.div(root.n / n) : new Fraction(1, 2);
    radices.push(isSkew(root) ? radixOf({ ...root, n, r, isAlone }) : n % 2 === 0 ? 2 : n);
  }
  return radices;
}
