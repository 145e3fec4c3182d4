/** A small kernel as a plain loop over its matrix, where that is smaller than its graph. */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { isMatrixSmaller } from '../../frozen/graph-or-matrix.js';
import { headroomBits } from '../../integer/headroom.js';
import { q31Arithmetic, scaledDown, unitGainGraph } from '../../integer/q31.js';
import { type Builder, graphOf } from '../../ir/builder.js';
import { countOperations } from '../../ir/counts.js';
import { Factor } from '../../ir/factor.js';
import type { Edge, Graph } from '../../ir/graph.js';
import {
  loopOver,
  moving,
  type Place,
  type Port,
  portOf,
  type Program,
  sizeOf,
  type Stage,
  straightLine,
} from '../../ir/program.js';
import { FLOAT } from '../../kernel/kernel.js';
import { programCode } from '../../lower/program-code.js';
import type { Spec } from '../../spec/spec.js';
import { STORED_BYTES, workingType } from '../../spec/storage.js';
import { coefficientsOf, isQ31, isSynthesis, leavesScale, samplesOf } from '../../spec/traits.js';
import { isLapped, periodOf, traitsOf } from '../../spec/transform-types.js';
import { endWeight, normWeights, userWeight } from '../../transforms/weights.js';
import { range } from '../../util/arrays.js';
import type { FormModule } from '../form.js';
import { realKernel } from '../unrolled.js';

export const MATRIX: FormModule = {
  build: (spec) => {
    if (!spec.compact) return undefined;
    const form = { kind: 'matrix' } as const;
    if (!isQ31(spec)) {
      const program = matrixIfSmaller(spec, realKernel(spec).program);
      return program && { spec, form, arithmetic: FLOAT, program };
    }
    const { graph, bits } = unitGainGraph(spec);
    // Entries of a table are at most ½, and a sum of all the inputs must fit its word.
    const shift = 32 - spec.inputBits + headroomBits(graph.inputs);
    const program = matrixIfSmaller(scaledDown(spec, bits + 1), straightLine(graph), shift);
    const shifts = { input: 0, output: bits + 1 - shift };
    return program && { spec, form, arithmetic: q31Arithmetic(spec, shifts, [program]), program };
  },
  variantsOf: () => [],
  lower: (context, kernel) => programCode(context, kernel),
};

/** The kernel's weight for sample l in its kept coefficient `index`. */
function entryOf(spec: Spec, weights: readonly Constant[], index: number, l: number): Constant {
  const { wave, alpha, beta } = traitsOf(spec);
  const [n] = spec.sides;
  const k = coefficientsOf(spec)[0].first + index;
  const place = l + beta + (isLapped(spec) ? n / 2 : 0);
  return Constant[wave](new Fraction(4 * (k + alpha) * place, 4 * periodOf(spec.type, n)))
    .times(weights[k].times(userWeight(spec, index)))
    .times(l === 0 || l === n - 1 ? endWeight(spec) : Constant.ONE);
}

/** @param bits for q31: the left shift that is first applied to the inputs */
function matrixIfSmaller(spec: Spec, program: Program, bits = 0): Program | undefined {
  const { input, output } = program;
  const [inputs, outputs] = [sizeOf(input), sizeOf(output)];
  // Where every row of the matrix is even or odd, a row needs only the sums of mirrored inputs, or their differences.
  const isMirrored = !isSynthesis(spec) && Number.isInteger(traitsOf(spec).alpha);
  const entryBytes = (inputs * outputs * STORED_BYTES[workingType(spec)]) / (isMirrored ? 2 : 1);
  if (leavesScale(spec) || !isMatrixSmaller(inputs, entryBytes, countOperations(program).flops))
    return undefined;

  const weights = normWeights(spec, spec.sides[0]);
  const [{ first }] = samplesOf(spec);
  const entry = (from: number, to: number): Constant =>
    isSynthesis(spec)
      ? entryOf(spec, weights, from, first + to)
      : entryOf(spec, weights, to, first + from);
  const shifted = (builder: Builder, x: Edge): Edge =>
    bits === 0 ? x : builder.mul(powerOfTwo(bits), x);

  const each = (count: number, graph: Graph, from: Port, to: Port): Stage =>
    count > 0 ? [loopOver('problem', count, 1, { graph, from, to })] : [];

  // The inputs are first copied to scratch, so that the kernel can run in place. Sums fill the scratch from
  // its start, and differences from its end.
  const pairs = isMirrored ? inputs >> 1 : 0;
  const ends = [moving(0, 1), moving(inputs - 1, -1)];
  const folding = graphOf(2, (builder, x) => {
    const [a, b] = x.map((it) => shifted(builder, it));
    return [builder.add(a, b), builder.sub(a, b)];
  });
  const copy = graphOf(1, (builder, [x]) => [shifted(builder, x)]);
  const toScratch = (count: number, graph: Graph, places: readonly Place[]): Stage =>
    each(count, graph, { buffer: 'input', places }, { buffer: 'held', places });
  const copying = [
    ...toScratch(pairs, folding, ends),
    ...toScratch(inputs - 2 * pairs, copy, [moving(pairs, 1)]),
  ];
  const stride = isMirrored ? 2 : 1;
  const summing = range(stride).flatMap((start) => {
    const rows = range(outputs).filter((it) => it % stride === start);
    const isOdd = isMirrored && (coefficientsOf(spec)[0].first + start) % 2 === 1;
    const terms = range(isOdd ? pairs : inputs - pairs);
    if (rows.length === 0) return [];
    const sum = graphOf(terms.length, (builder, x) => [
      x.reduce((total: Edge | undefined, it, l) => {
        const term = builder.mul(Factor.ofProblems(rows.map((row) => entry(l, row))), it);
        return total === undefined ? term : builder.add(total, term);
      }, undefined)!,
    ]);
    const offsets = terms.map((l) => (isOdd ? inputs - 1 - l : l));
    const to = { buffer: 'output', places: [moving(start, stride)] };
    return each(rows.length, sum, portOf('held', offsets), to);
  });
  return { input, output, scratch: { held: input }, body: [copying, summing] };
}
