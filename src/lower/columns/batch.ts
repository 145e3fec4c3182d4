/** Runs a batch with a transform in each lane, at the sizes where one transform would leave most lanes idle. */
import { at, atLeast, callWith, equal, minus, repeat, times, when } from '../../code/build.js';
import { stackOf } from '../../code/stack.js';
import type { Buffer, Statement, Variable } from '../../code/tree.js';
import { lengthsOverSize } from '../../kernel/kernel.js';
import { OWN } from '../ends.js';
import type { ModuleContext } from '../transform-code.js';
import { columnSweepsOf, laneCountsOf } from './sweeps.js';

/** The lanes must exceed a single transform's vector speedup by this factor, to pay for a round's transposes. */
const LEAST_SPEEDUP_RATIO = 1.5;
/** Lanes multiply the stack. Every such kernel has `k_batch`, so it must stay within that of a small thread. */
const MOST_ROUND_STACK_BYTES = 80 * 1024;

/** The loops over whole rounds. They advance the counter `i`, and leave the rest to a tail loop. */
export function roundsInLanes(
  context: ModuleContext,
  ends: readonly Buffer[],
  [i, count]: readonly Variable[],
): Statement[] {
  const { kernel, spec, variant, code, prepared } = context;
  const speedups = code.poorSpeedups?.(variant.bytes) ?? [];
  if (speedups.length === 0 || !code.routineInLanes) return [];
  const sweeps = columnSweepsOf(context);
  const widths = laneCountsOf(context);
  return speedups.flatMap(({ n, speedup }) => {
    const fits = (lanes: number): boolean =>
      n <= (sweeps.largestSizeFor(lanes) ?? 0) &&
      stackOf(sweeps.batchRound(lanes)) <= MOST_ROUND_STACK_BYTES;
    const lanes = widths.findLast(fits) ?? 1;
    if (lanes < LEAST_SPEEDUP_RATIO * speedup) return [];
    const lengths = lengthsOverSize(kernel).map((it) => Math.round(it * n));
    const [from, to] = ends.map((it, end) => at(it, times(i, lengths[end])));
    const args = { in: from, out: to, table: prepared[0], n: OWN.size, plan: OWN.plan };
    const round = callWith(sweeps.batchRound(lanes), args);
    const loop = repeat(i, atLeast(minus(count, i), lanes), lanes, [round]);
    return spec.family ? when(equal(OWN.size, n), loop) : loop;
  });
}
