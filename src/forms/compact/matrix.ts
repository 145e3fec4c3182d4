/** A small kernel as a plain loop over its matrix, where that is smaller than its graph. */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { isMatrixSmaller } from '../../frozen/graph-or-matrix.js';
import { bitsSpare } from '../../integer/headroom.js';
import { q31Arithmetic, scaledDown, unitGainGraph } from '../../integer/q31.js';
import { type Builder, graphOf } from '../../ir/builder.js';
import { countOperations } from '../../ir/counts.js';
import { Factor } from '../../ir/factor.js';
import type { Edge, Graph } from '../../ir/graph.js';
import {
  loopOver,
  moving,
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
    const shift = 32 - spec.inputBits + bitsSpare(graph.inputs);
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

/** @param bits for q31: the power of two by which it first multiplies its inputs */
function matrixIfSmaller(spec: Spec, program: Program, bits = 0): Program | undefined {
  const { input, output } = program;
  const [inputs, outputs] = [sizeOf(input), sizeOf(output)];
  // Each row of these is even or odd, and so needs only the sums of mirrored inputs, or their differences.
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
  const raised = (builder: Builder, x: Edge): Edge =>
    bits === 0 ? x : builder.mul(powerOfTwo(bits), x);

  const each = (count: number, graph: Graph, from: Port, to: Port): Stage =>
    count > 0 ? [loopOver('problem', count, 1, { graph, from, to })] : [];

  // The inputs wait, so that the two buffers may be the same. Sums run up from the start, and differences down from the end.
  const pairs = isMirrored ? inputs >> 1 : 0;
  const ends = [moving(0, 1), moving(inputs - 1, -1)];
  const folding = graphOf(2, (builder, x) => {
    const [a, b] = x.map((it) => raised(builder, it));
    return [builder.add(a, b), builder.sub(a, b)];
  });
  const holding = [
    ...each(pairs, folding, { buffer: 'input', places: ends }, { buffer: 'held', places: ends }),
    ...each(
      inputs - 2 * pairs,
      graphOf(1, (builder, [x]) => [raised(builder, x)]),
      { buffer: 'input', places: [moving(pairs, 1)] },
      { buffer: 'held', places: [moving(pairs, 1)] },
    ),
  ];
  const pace = isMirrored ? 2 : 1;
  const summing = range(pace).flatMap((start) => {
    const rows = range(outputs).filter((it) => it % pace === start);
    const isOdd = isMirrored && (coefficientsOf(spec)[0].first + start) % 2 === 1;
    const terms = range(isOdd ? pairs : inputs - pairs);
    if (rows.length === 0) return [];
    const sum = graphOf(terms.length, (builder, x) => [
      x.reduce((total: Edge | undefined, it, l) => {
        const term = builder.mul(Factor.ofProblems(rows.map((to) => entry(l, to))), it);
        return total === undefined ? term : builder.add(total, term);
      }, undefined)!,
    ]);
    return each(
      rows.length,
      sum,
      portOf(
        'held',
        terms.map((l) => (isOdd ? inputs - 1 - l : l)),
      ),
      { buffer: 'output', places: [moving(start, pace)] },
    );
  });
  return { input, output, scratch: { held: input }, body: [holding, summing] };
}
