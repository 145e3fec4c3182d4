/** For q31: how far a line's inputs are scaled down, so that no value of any pass overflows. */
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { LARGEST_UNROLLED_RADIX } from '../../frozen/thresholds.js';
import { headroomBits, peakAmong, peakOf } from '../../integer/headroom.js';
import { columnsOf, withEveryOutput } from '../../integer/sensitivity.js';
import type { Graph } from '../../ir/graph.js';
import type { Spec } from '../../spec/spec.js';
import { chunk, largest, range, sum } from '../../util/arrays.js';
import { gainOf, type Pass } from './graphs/butterflies.js';
import { firstPass, storeOf } from './graphs/ends.js';
import { filled } from '../../ir/slots.js';
import { symmetryOf } from './graphs/symmetry.js';
import type { Plan } from './plan.js';

/**
 * The plans with their scales adjusted, so that they compute the transform divided by 2^bits. No scale then
 * exceeds ½, the limit for an entry of a table.
 */
export function withHeadroom(spec: Spec, plans: readonly Plan[]): { plans: Plan[]; bits: number } {
  const symmetry = symmetryOf(spec);
  const weight = largest([1, ...storeOf(spec).weighted.map((it) => Math.ceil(it.weight.double))]);
  const scales = plans.map(({ scale, levels: [{ pass }, ...rest] }) => {
    const { rest: main, atZero } = firstPass(spec, pass.radix, false);
    const graphs = [main, ...(atZero ? [atZero] : [])].map(({ graph }) => graph);
    // No later pass lets |S| grow beyond its largest value after the first pass.
    const modulus = largest(graphs.map(largestModulus));
    const peaks = [
      2,
      modulus * weight,
      ...graphs.map(peakOf),
      ...rest.map((it) => modulus * growthIn(spec, it.pass)),
    ];
    const gains = rest.map(({ pass }) => gainOf(symmetry, pass.radix, pass.isLast));
    const restored = gains.reduce((total, gain) => total.over(gain), scale);
    return { restored, headroom: headroomBits(largest(peaks) * Math.abs(restored.double)) };
  });
  // All sizes share the shift at the output.
  const headroom = Math.min(...scales.map((it) => it.headroom));
  return {
    bits: -headroom,
    plans: plans.map((it, i) => ({ ...it, scale: scales[i].restored.times(powerOfTwo(headroom)) })),
  };
}

/** The largest modulus of a graph's complex outputs, for real inputs up to 1. It is reached with every input at ±1. */
function largestModulus(graph: Graph): number {
  const columns = columnsOf(graph);
  const ofPairs = chunk(range(graph.outputs.length), 2).map(([re, im]) => {
    const terms = columns.map((it) => [it[re], it[im]]);
    // The best signs change only at directions that are perpendicular to a term.
    const angles = terms.map(([x, y]) => Math.atan2(x, -y) + 1e-6);
    return angles.map((angle) => {
      const signs = terms.map(([x, y]) => Math.sign(x * Math.cos(angle) + y * Math.sin(angle)));
      return Math.hypot(...[0, 1].map((part) => sum(terms.map((it, i) => signs[i] * it[part]))));
    });
  });
  return largest(ofPairs.flat());
}

/** The largest magnitude of a value within the pass, if no |S| exceeds 1. Twiddle angles do not affect the bound. */
function growthIn(spec: Spec, pass: Pass): number {
  if (pass.radix > LARGEST_UNROLLED_RADIX) return 1;
  const gain = gainOf(symmetryOf(spec), pass.radix, pass.isLast);
  const twiddles = pass.angles.flatMap(() => [[gain], [Constant.ZERO]]);
  const graph = filled(pass.graph, twiddles);
  const pairs = chunk(columnsOf(withEveryOutput(graph)), 2);
  const sizes = graph.nodes.map((_, id) =>
    sum(pairs.map(([re, im]) => Math.hypot(re[id], im[id]))),
  );
  return peakAmong(graph, sizes);
}
