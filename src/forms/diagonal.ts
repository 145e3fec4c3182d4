/** The scaling of a kernel whose lines leave it out. */
import { Constant } from '../algebra/constant.js';
import { graphOf } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { loopOver, moving, type Program } from '../ir/program.js';
import type { Spec } from '../spec/spec.js';
import { coefficientCount, isSynthesis } from '../spec/traits.js';

/**
 * The programs, with the product of each coefficient by its entry in the diagonal before or after them.
 *
 * @param sweeps the programs from which the coefficients take their shape
 */
export function withWeighting(
  spec: Spec,
  diagonal: readonly Constant[] | undefined,
  programs: readonly Program[],
  sweeps = programs,
): Program[] {
  if (!diagonal) return [...programs];
  const shape = isSynthesis(spec) ? sweeps[0].input : sweeps.at(-1)!.output;
  const graph = graphOf(1, (builder, [x]) => [builder.mul(Factor.ofProblems(diagonal), x)]);
  const [from, to] = ['input', 'output'].map((buffer) => ({ buffer, places: [moving(0, 1)] }));
  const body = [[loopOver('problem', coefficientCount(spec), 1, { graph, from, to })]];
  const weighting = { input: shape, output: shape, scratch: {}, body };
  return isSynthesis(spec) ? [weighting, ...programs] : [...programs, weighting];
}
