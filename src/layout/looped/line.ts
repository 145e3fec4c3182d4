/** One line's transform as loops over short steps. The unrolled graph is never built. */
import { type Program, signalOf, type Step } from '../../ir/program.js';
import { passesFor } from '../../kernel/passes.js';
import type { SweepPlan } from '../../kernel/scaling.js';
import { runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { targetOf } from '../../spec/targets.js';
import { isSynthesis } from '../../spec/traits.js';
import { lengthOf } from '../../spec/values.js';
import { reductionOf } from '../../transforms/reductions.js';
import { tabulate } from '../../util/arrays.js';
import { STEP_VALUES } from '../machines.js';
import { TowerPasses, WORK } from './passes.js';
import { fromInput, toOutput } from './reorder.js';
import { reroll } from './reroll.js';

/** With vectors, each lane takes a sub-problem. That needs n ≥ 2 · width². */
export function loopedLine(spec: Spec, plan: SweepPlan, width = 1): Program {
  const n = spec.sides[plan.side];
  const tower = new TowerPasses(spec, plan, width);
  const stepValues = (width === 1 && targetOf(spec).platform?.stepValues) || STEP_VALUES;
  const inLanes = levelsOfPasses(n / width, stepValues);
  const [first, ...middle] = width > 1 ? [Math.log2(width), ...inLanes] : inLanes;
  tower.first(first);
  for (const levels of middle) tower.middle(levels);
  tower.last();

  const isBackward = isSynthesis(spec);
  const opposite: Record<string, string> = { input: 'output', output: 'input', [WORK]: WORK };
  const optimise = ({ graph, from, to }: Step): Step => {
    const [source, target] = isBackward
      ? [to, from].map((port) => ({ ...port, buffer: opposite[port.buffer] }))
      : [from, to];
    return { graph: runPasses(graph, passesFor(spec)), from: source, to: target };
  };
  const stages = tower.passes.map((pass) => reroll(pass, spec, optimise));
  if (tower.positions.length > 0)
    stages.push(reroll((isBackward ? fromInput : toOutput)(tower.positions, width), spec));
  const ends = [reductionOf(spec, n).samples, lengthOf(spec.keep[plan.side])].map(signalOf);
  const [input, output] = isBackward ? ends.reverse() : ends;
  const body = isBackward ? stages.reverse() : stages;
  return { input, output, scratch: { [WORK]: signalOf(n) }, body };
}

/** How many levels each pass before the last takes, shared out as evenly as possible. */
function levelsOfPasses(size: number, stepValues: number): number[] {
  const levels = Math.log2(size / Math.min(size, stepValues));
  const passes = Math.ceil(levels / Math.log2(stepValues / 2));
  return tabulate(passes, (pass) => Math.floor((levels + pass) / passes));
}
