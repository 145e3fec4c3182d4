/** --loops: a kernel as loops over short steps, with their constants in tables. */
import { isOneStep, LARGEST_AREA } from '../frozen/thresholds.js';
import { countOperations } from '../ir/counts.js';
import { type Program, sizeOf, straightLine } from '../ir/program.js';
import {
  FLOAT,
  type Kernel,
  linesOf,
  type Looped,
  type LoopedSweep,
  scaleForCaller,
} from '../kernel/kernel.js';
import { passesFor } from '../kernel/passes.js';
import { scaleOutputs, sideGraph } from '../kernel/recipe.js';
import { planScaling, type SweepPlan } from '../kernel/scaling.js';
import { chooseVariants } from '../layout/choose.js';
import { loopedProgram } from '../layout/looped/block.js';
import { LOOPED_BLOCK, LOOPED_PACKED } from '../layout/looped/index.js';
import { loopedLine } from '../layout/looped/line.js';
import { MIXED_PACKED } from '../layout/mixed/index.js';
import { mixedLine } from '../layout/mixed/line.js';
import { tasksOf, wholeTasks } from '../layout/mixed/tasks.js';
import { SHORT_PACKED } from '../layout/packed.js';
import { programCode } from '../lower/program-code.js';
import { runPasses } from '../passes/pipeline.js';
import { halves, isLooped } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { isPruned, isSynthesis } from '../spec/traits.js';
import { periodOf } from '../spec/transform-types.js';
import { within } from '../spec/values.js';
import { towerScale } from '../transforms/analysis.js';
import { reductionOf } from '../transforms/reductions.js';
import { cheapest } from '../util/arrays.js';
import type { FormModule } from './form.js';

export const LOOPED: FormModule<Looped> = {
  build: (spec) => (isLooped(spec) ? loopedKernel(spec) : undefined),
  variantsOf: (kernel) =>
    chooseVariants(kernel, {
      singles: [SHORT_PACKED, LOOPED_PACKED, LOOPED_BLOCK, MIXED_PACKED],
      rounds: [],
    }),
  lower: (context, kernel) => programCode(context, kernel, { lines: () => linesOf(kernel.form) }),
};

function loopedKernel(spec: Spec): Kernel<Looped> {
  const sides = spec.sides.map((n, side) => ({
    inputs: reductionOf(spec, n).samples,
    scale: within(towerScale(spec, n), spec.keep[side]),
  }));
  const { orders, scale } = planScaling(spec, sides);
  const candidates = orders.map((plans) => {
    const forward = plans.map((plan): LoopedSweep => ({ ...plan, line: lineOf(spec, plan) }));
    const sweeps = isSynthesis(spec) ? forward.reverse() : forward;
    return { form: { kind: 'looped', sweeps } as const, program: loopedProgram(sweeps, spec) };
  });
  const best = candidates.length === 1 ? candidates[0] : cheapest(candidates, costOf);
  return { spec, arithmetic: FLOAT, ...best, scale: scaleForCaller(spec, scale) };
}

/** With pruning, one order of a block's sweeps may need more scratch between them than the stack allows. */
function costOf({ program }: Pick<Kernel, 'program'>): number {
  return sizeOf(program.scratch.middle) > LARGEST_AREA ? Infinity : countOperations(program).flops;
}

function lineOf(spec: Spec, plan: SweepPlan): Program {
  const { side, weights } = plan;
  const n = spec.sides[side];
  if (isOneStep(periodOf(spec.type, n))) {
    const graph = scaleOutputs(sideGraph(spec, side).graph, weights);
    return straightLine(runPasses(graph, passesFor(spec)));
  }
  if (halves(spec.type, n)) return loopedLine(spec, plan);
  const isWhole = spec.sides.length === 1 && !isPruned(spec);
  return mixedLine(spec, isWhole ? wholeTasks(spec) : tasksOf(spec, n, spec.keep[side], weights));
}
