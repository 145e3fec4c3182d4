/** The operation counts after each pass, for --passes. */
import { hasLongSide } from '../frozen/thresholds.js';
import { countOperations, type Counts, mostLive } from '../ir/counts.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { programOf } from '../kernel/sweep.js';
import { isFloating } from '../spec/traits.js';
import { UsageError } from '../spec/usage-error.js';
import { isWindowed } from '../spec/window.js';

export interface PassCounts extends Counts {
  pass: string;
  maxLive: number;
}

/** The first row counts the graph as written, and the last row counts the finished kernel. */
export function countAfterEachPass({ spec, program, form }: Kernel): PassCounts[] {
  if (spec.compact || isWindowed(spec))
    throw new UsageError('--passes counts one unrolled graph, which this kernel is not; drop it');
  if (hasLongSide(spec.sides)) {
    throw new UsageError(
      '--passes counts the unrolled graph; drop it, or use an --n up to 4096 or 256x256',
    );
  }
  const row = (pass: string, stage: Program): PassCounts => ({
    pass,
    ...countOperations(stage),
    maxLive: mostLive(stage),
  });
  const recipe = writeRecipe(spec);
  let { sweeps } = recipe;
  const rows = [row('as written', programOf(sweeps))];
  for (const pass of recipe.passes) {
    sweeps = followRecipe({ sweeps, passes: [pass] });
    rows.push(row(pass, programOf(sweeps)));
  }
  if (form.kind === 'looped') return [...rows, row('loop', program)];
  if (!isFloating(spec)) return [...rows, row(`lower to ${spec.precision}`, program)];
  return sweeps.length > program.body.length ? [...rows, row('unroll', program)] : rows;
}
