/** A small kernel as a plain loop over its matrix, where that is smaller than its graph. */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { countOperations } from '../../ir/counts.js';
import { Factor } from '../../ir/factor.js';
import { loopOver, portOf, type Program, sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { periodOf } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { coefficientsOf, isSynthesis, leavesScale, samplesOf } from '../../spec/traits.js';
import { graphOf } from '../../transforms/mixed/problem.js';
import { endWeight, normWeights, userWeight } from '../../transforms/weights.js';
import { range, tabulate } from '../../util/arrays.js';
import { elementBytes } from '../machines.js';

/** On a Cortex-M4: an operation with its share of spills and constants, and a term of the loop. */
const [OPERATION_BYTES, TERM_BYTES] = [8, 12];

/** The kernel's weight for sample l in its kept coefficient `index`. */
function entryOf(spec: Spec, weights: readonly Constant[], index: number, l: number): Constant {
  const {
    type,
    sides: [n],
  } = spec;
  const k = coefficientsOf(spec)[0].first + index;
  const isSine = type.startsWith('dst');
  const frequency = 2 * k + (type === 'mdct' || type.endsWith('4') ? 1 : isSine ? 2 : 0);
  const place = 2 * l + (type === 'mdct' ? n + 1 : type === 'dct1' ? 0 : type === 'dst1' ? 2 : 1);
  const angle = new Fraction(frequency * place, 4 * periodOf(type, n));
  return (isSine ? Constant.sin(angle) : Constant.cos(angle))
    .times(weights[k].times(userWeight(spec, index)))
    .times(l === 0 || l === n - 1 ? endWeight(spec) : Constant.ONE);
}

export function asMatrixIfSmaller(kernel: Kernel): Kernel {
  const {
    spec,
    program: { input, output },
  } = kernel;
  const [inputs, outputs] = [sizeOf(input), sizeOf(output)];
  const bytes = inputs * (outputs * elementBytes(spec) + TERM_BYTES);
  if (leavesScale(spec) || bytes >= OPERATION_BYTES * countOperations(kernel.program).flops)
    return kernel;

  const [weights, [{ first }]] = [normWeights(spec, spec.sides[0]), samplesOf(spec)];
  const entry = (from: number, to: number): Constant =>
    isSynthesis(spec)
      ? entryOf(spec, weights, from, first + to)
      : entryOf(spec, weights, to, first + from);
  const column = (from: number): Factor =>
    Factor.perProblem(tabulate(outputs, (to) => Factor.of(entry(from, to))));
  const sum = graphOf(inputs, (builder, x) => [
    x
      .slice(1)
      .reduce(
        (total, it, i) => builder.add(total, builder.mul(column(i + 1), it)),
        builder.mul(column(0), x[0]),
      ),
  ]);
  const each = (buffer: string): ReturnType<typeof portOf> =>
    portOf(buffer, [0], { counter: 'problem', times: 1 });
  // The sums wait, so that the two buffers may be the same.
  const body: Program['body'] = [
    { graph: sum, from: portOf('input', range(inputs)), to: each('sums') },
    { graph: graphOf(1, (_, x) => x), from: each('sums'), to: each('output') },
  ].map((step) => [loopOver('problem', outputs, 1, step)]);
  return { spec, sweeps: [], program: { input, output, scratch: { sums: output }, body } };
}
