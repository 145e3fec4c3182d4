/** For q31: how far a line's inputs are scaled down, so that no value of any pass overflows. */
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { LARGEST_UNROLLED_RADIX } from '../../frozen/thresholds.js';
import { bitsSpare, peakAmong, peakOf } from '../../integer/headroom.js';
import { columnsOf } from '../../integer/sensitivity.js';
import type { Graph } from '../../ir/graph.js';
import type { Spec } from '../../spec/spec.js';
import { chunk, largest, range, sum } from '../../util/arrays.js';
import { gainOf, type Pass } from './graphs/butterflies.js';
import { firstPass, storeOf } from './graphs/ends.js';
import { filled } from './graphs/slots.js';
import { symmetryOf } from './graphs/symmetry.js';
import type { Plan } from './plan.js';

/** No size's scale is then over ½, as an entry of a table must be. */
export function withHeadroom(spec: Spec, plans: readonly Plan[]): { plans: Plan[]; bits: number } {
  const symmetry = symmetryOf(spec);
  const weight = largest([1, ...storeOf(spec).weighted.map((it) => Math.ceil(it.weight.double))]);
  const scales = plans.map(({ scale, levels: [{ pass }, ...rest] }) => {
    const { rest: main, atZero } = firstPass(spec, pass.radix, false);
    const graphs = [main, ...(atZero ? [atZero] : [])].map(({ graph }) => graph);
    // No later pass lets the largest |S| of this one grow.
    const modulus = largest(graphs.map(largestModulus));
    const peaks = [
      2,
      modulus * weight,
      ...graphs.map(peakOf),
      ...rest.map((it) => modulus * growthIn(spec, it.pass)),
    ];
    const restored = rest.reduce((total, it) => total.over(gainOf(symmetry, it.pass)), scale);
    return { restored, spare: bitsSpare(largest(peaks) * Math.abs(restored.double)) };
  });
  // All sizes share the shift at the output.
  const spare = Math.min(...scales.map((it) => it.spare));
  return {
    bits: -spare,
    plans: plans.map((it, i) => ({ ...it, scale: scales[i].restored.times(powerOfTwo(spare)) })),
  };
}

/** Of a graph's complex outputs, for real inputs up to 1. Each input is then 1 or −1. */
function largestModulus(graph: Graph): number {
  const columns = columnsOf(graph, 0);
  const ofPairs = chunk(range(graph.outputs.length), 2).map(([re, im]) => {
    const terms = columns.map((it) => [it[re], it[im]]);
    // The best signs change only where a direction is square to a term.
    const turns = terms.map(([x, y]) => Math.atan2(x, -y) + 1e-6);
    return turns.map((turn) => {
      const signs = terms.map(([x, y]) => Math.sign(x * Math.cos(turn) + y * Math.sin(turn)));
      return Math.hypot(...[0, 1].map((part) => sum(terms.map((it, i) => signs[i] * it[part]))));
    });
  });
  return largest(ofPairs.flat());
}

/** The most that a value within the pass reaches, where no |S| is over 1. A twiddle only turns its term. */
function growthIn(spec: Spec, pass: Pass): number {
  if (pass.radix > LARGEST_UNROLLED_RADIX) return 1;
  const graph = filled(
    pass.graph,
    pass.angles.flatMap(() => [[gainOf(symmetryOf(spec), pass)], [Constant.ZERO]]),
  );
  const pairs = chunk(columnsOf({ ...graph, outputs: range(graph.nodes.length) }, 0), 2);
  const sizes = graph.nodes.map((_, id) =>
    sum(pairs.map(([re, im]) => Math.hypot(re[id], im[id]))),
  );
  return peakAmong(graph, sizes);
}
