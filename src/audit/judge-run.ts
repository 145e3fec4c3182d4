/** Compares the outputs of emitted code with the definition, using that code's own scale table. */
import { saturated } from '../algebra/q31.js';
import { hasLongSide } from '../frozen/thresholds.js';
import { decoderOf, FLOAT, type Kernel } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import type { Spec } from '../spec/spec.js';
import { largest, remember, sum } from '../util/arrays.js';
import { define, spreadRows } from './definition.js';
import { rmsErrorOf, type Signals, simulate } from './error.js';
import { plainSums } from './plain-sums.js';
import { LEEWAY } from './tolerance.js';

export interface Verdict {
  readonly ok: boolean;
  readonly rmsError: number;
  readonly detail: string;
}

export interface Judge {
  outputs(outputs: Signals, table?: readonly number[]): Verdict;
  /** Judges the results of an exact kernel's `k_to_float`. */
  decoded(values: Signals, table?: readonly number[]): Verdict;
}

/** Plain sums take n² steps, so only some rows of a long side are summed. All rows are compared with the graph. */
function sampledDefinition(spec: Spec): ReturnType<typeof spreadRows> {
  const most = !hasLongSide(spec.sides) ? Infinity : spec.sides.length === 1 ? 256 : 32;
  return spreadRows(define(spec), most);
}

export function judgeOf(kernel: Kernel, inputs: Signals): Judge {
  const { spec, scale } = kernel;
  const { facts } = kernel.arithmetic;
  const decoder = decoderOf(kernel);
  const simulated = facts ? simulate(kernel, inputs) : [];
  const definition = sampledDefinition(spec);
  const truths = new Map<string, Signals>();
  const truthFor = (table?: readonly number[]): Signals => {
    const divisors = scale?.side === 'input' ? table! : [];
    const unscaled = inputs.map((input) => input.map((value, i) => value / (divisors[i] || 1)));
    return remember(truths, divisors.join(), () => plainSums(definition, unscaled));
  };
  const weightsOf = (table?: readonly number[]): readonly number[] =>
    scale?.side === 'output' ? table! : [];

  /** @param rounding the kernel whose own rounding error, on these inputs, sets the limit */
  const inFloats = (rounding: Kernel, itsInputs: Signals): Judge['outputs'] => {
    const roundoff = rounding.spec.precision === 'f32' ? 2 ** -24 : 2 ** -53;
    const limit = LEEWAY * Math.max(rmsErrorOf(rounding, itsInputs), roundoff);
    return (outputs, table) => {
      const [truth, weights] = [truthFor(table), weightsOf(table)];
      const energy = (term: (value: number, i: number, trial: number) => number): number =>
        sum(
          truth.map((values, trial) =>
            sum(values.map((it, i) => term(it, definition.outputs[i], trial) ** 2)),
          ),
        );
      const noise = energy((value, i, trial) => outputs[trial][i] * (weights[i] ?? 1) - value);
      const fromTruth = Number(Math.sqrt(noise / energy((value) => value)).toPrecision(3));
      const fromGraph = hasLongSide(spec.sides) ? rmsErrorOf(rounding, itsInputs, outputs) : 0;
      const rmsError = Math.max(fromTruth, fromGraph);
      return { ok: rmsError <= limit, rmsError, detail: `RMS error ${rmsError.toExponential(1)}` };
    };
  };

  const inIntegers: Judge['outputs'] = (outputs, table) => {
    const rmsError = rmsErrorOf(kernel, inputs, outputs);
    if (simulated.join() !== outputs.join()) {
      return { ok: false, rmsError, detail: 'not the bits that the graph gives' };
    }
    // Exact coordinates are compared with the definition only after `k_to_float`.
    if (spec.precision === 'exact') return { ok: true, rmsError, detail: 'bit for bit' };
    const weights = weightsOf(table);
    const worst = largest(
      truthFor(table).flatMap((values, trial) =>
        values.map((value, i) => {
          const at = definition.outputs[i];
          const weight = weights[at] ?? 1;
          return weight === 0 ? 0 : Math.abs(outputs[trial][at] - saturated(value / weight));
        }),
      ),
    );
    // A bound of 0 must allow for the rounding of the definition.
    const ok = worst <= facts!.errorBound + 2 ** -44 * facts!.outputMax;
    const detail = `bit for bit, and at most ${worst.toPrecision(3)} from the truth`;
    return { ok, rmsError, detail };
  };

  const outputs = facts ? inIntegers : inFloats(kernel, inputs);
  if (!decoder) return { outputs, decoded: outputs };
  const decoding: Kernel = {
    spec: { ...spec, precision: 'f64' },
    form: { kind: 'unrolled', sweeps: [decoder] },
    arithmetic: FLOAT,
    program: programOf([decoder]),
    scale,
  };
  return { outputs, decoded: inFloats(decoding, simulated) };
}
