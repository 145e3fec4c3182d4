/** Judges each entry point by what its calls in a trial wrote. */
import { sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { largest, tabulate } from '../util/arrays.js';
import { type Call } from './call.js';
import { outputsOf } from './calls.js';
import type { Verdict } from './judge-run.js';
import type { Trial } from './judge-stored.js';

/** The results of running emitted code on a trial. */
export interface Outcome {
  /** The output buffer of each call. */
  readonly buffers: readonly Float64Array[];
  /** The code's own scale table. */
  readonly table?: readonly number[];
}

const STRAYED: Verdict = { ok: false, rmsError: NaN, detail: 'it wrote outside its output' };

/** For each entry point, the verdict on its first call that failed, or else on its first. */
export function verdictsOn(
  { program }: Kernel,
  { calls, inputs, judge }: Trial,
  { buffers, table }: Outcome,
): Map<Call['entry'], Verdict> {
  const blank = (length: number): number[][] => inputs.map(() => tabulate(length, () => NaN));
  // The first call gives every output. Those fill in what a cropped picture lacks.
  const whole = outputsOf(calls[0], buffers[0], blank(sizeOf(program.output)));
  const verdictOn = (index: number): Verdict => {
    const { stream } = calls[index];
    if (stream) {
      const errors = stream.truth.map((it, i) => Math.abs(buffers[index][i] - it));
      const detail = `at most ${largest(errors).toPrecision(3)} from the truth, over ${calls[index].invocations.length} frames`;
      return { ok: errors.every((it) => it <= stream.tolerance), rmsError: NaN, detail };
    }
    const isDecoded = calls[index].entry === 'to_float';
    const defaults = isDecoded
      ? blank(sizeOf(program.input))
      : (whole ?? blank(sizeOf(program.output)));
    const outputs = outputsOf(calls[index], buffers[index], defaults);
    return outputs ? judge[isDecoded ? 'decoded' : 'outputs'](outputs, table) : STRAYED;
  };
  const byEntry = new Map<Call['entry'], Verdict>();
  calls.forEach(({ entry }, index) => {
    const [earlier, verdict] = [byEntry.get(entry), verdictOn(index)];
    if (!earlier || (earlier.ok && !verdict.ok)) byEntry.set(entry, verdict);
  });
  return byEntry;
}
