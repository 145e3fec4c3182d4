/** Times one call of a kernel and a batch of it, and checks their results. */
import { sampleInputs } from '../../audit/error.js';
import { verdictsOn } from '../../audit/judge-calls.js';
import { trialOf } from '../../audit/judge-stored.js';
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Compiler } from './compiler.js';
import { withDriver, type RunResult } from './runners.js';

/** A batch of about this many values stays in the L1 cache. */
const VALUES_TIMED = 2048;
/** A batch has enough transforms to fill the widest vectors, unless it would then overflow the L2 cache. */
const [LEAST_TRANSFORMS, MOST_VALUES_TIMED] = [16, 65536];

export interface Times {
  /** Nanoseconds for one transform. */
  single?: number;
  batch?: number;
  rmsError?: number;
  /** Why there are no times. */
  fault?: string;
}

/**
 * Builds the kernel once. `use` may time it any number of times.
 *
 * @param compiler absent where Node runs the kernel
 */
export function withTimer<T>(
  given: Kernel,
  compiler: Compiler | undefined,
  use: (time: () => Times) => T | Promise<T>,
): Promise<T> {
  // Only the two entry points that are timed are built, whatever --entries says.
  const kernel = { ...given, spec: { ...given.spec, entries: ['one', 'batch'] as const } };
  const size = sizeOf(given.program.input);
  const count = Math.max(VALUES_TIMED / size, Math.min(LEAST_TRANSFORMS, MOST_VALUES_TIMED / size));
  const trial = trialOf(kernel, sampleInputs(kernel, Math.ceil(count)));
  const timed = ['one', 'batch'].map((it) => trial.calls.find(({ entry }) => entry === it)!);
  const timesOf = (run: RunResult): Times => {
    if (run.crash) return { fault: run.crash };
    const verdicts = [...verdictsOn(kernel, trial, run).values()];
    if (!verdicts.every(({ ok }) => ok)) return { fault: 'its results are wrong' };
    const [single, batch] = timed.map(
      (it) => run.times[trial.calls.indexOf(it)] / trial.inputs.length,
    );
    return { single, batch, rmsError: verdicts[1].rmsError };
  };
  return withDriver(kernel, trial, { compiler, timed }, (run) => use(() => timesOf(run())));
}
