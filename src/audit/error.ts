/** Measures a kernel's rounding error, on seeded random input and on test signals. */
import { saturated, shifted, shiftedAtRunTime, spareBitsOf } from '../algebra/q31.js';
import { LARGEST_AREA } from '../frozen/thresholds.js';
import { countOperations } from '../ir/counts.js';
import { evaluate } from '../ir/evaluate.js';
import { sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { hasSeparateSides } from '../spec/separate-sides.js';
import { type Spec } from '../spec/spec.js';
import { largest, product, tabulate } from '../util/arrays.js';
import { seededRandom } from '../util/random.js';
import { F64, I32 } from './rings.js';
import { type CompensatedValues, roundingRunner, type Simulator } from './rounding.js';
import { testSignals } from './signals.js';

/** Floating-point errors are relative to the RMS output. Integer errors are in units of the output. */
export interface MeasuredError {
  rmsError: number;
  /** The largest seen on random input. */
  worstError: number;
  /** The largest seen on impulses, ramps and tones. */
  signalError: number;
}

export type Signals = readonly (readonly number[])[];

const SEED = 1;
/** These limits bound the time that the test signals take. */
const [MOST_SIGNAL_VALUES, MOST_SIGNAL_OPERATIONS] = [2 ** 20, 2 ** 26];

/** Random inputs, uniform in [−½, ½) or over the range of an integer kernel. */
export function sampleInputs(kernel: Kernel, count: number): number[][] {
  const { program, arithmetic } = kernel;
  if (arithmetic.kind === 'exact inverse')
    return simulate(arithmetic.forward, sampleInputs(arithmetic.forward, count));
  const { facts } = arithmetic;
  const random = seededRandom(SEED);
  const draw = (i: number): number =>
    facts
      ? facts.inputMin + Math.floor(random() * (facts.inputMax - facts.inputMin + 1))
      : asInput(kernel, random() - 0.5, i);
  return tabulate(count, () => tabulate(sizeOf(program.input), draw));
}

/** What the caller passes for this value. */
function asInput({ spec, scale, arithmetic: { facts } }: Kernel, value: number, i: number): number {
  if (facts) return Math.round(value * facts.inputMax) + 0;
  const scaled = scale?.side === 'input' ? value * scale.table[i].double : value;
  return spec.precision === 'f32' ? Math.fround(scaled) : scaled;
}

export function runnerOf({ spec, program, arithmetic }: Kernel): Simulator {
  if (arithmetic.kind === 'q31') {
    const { shifts } = arithmetic;
    const run = roundingRunner(program, spec.precision);
    return (input) => {
      const spare = spec.isBlockFloat ? spareBitsOf(input) : 0;
      const inner = run(input.map((it) => it * 2 ** (shifts.input + spare)));
      const shift = spec.isBlockFloat ? shiftedAtRunTime : shifted;
      const values = inner.values.map((it) => shift(it, shifts.output - spare));
      // Saturation does not count as error.
      const lost = values.map(
        (it, i) => (inner.values[i] + inner.lost[i]) * 2 ** (shifts.output - spare) - it,
      );
      return { values: values.map((it) => saturated(it) + 0), lost };
    };
  }
  if (arithmetic.kind === 'float') return roundingRunner(program, spec.precision);
  return (input) => {
    const values = Float64Array.from(evaluate(program, I32, input));
    const truth =
      arithmetic.kind === 'i32' ? evaluate(arithmetic.real.program, F64, input) : values;
    return { values, lost: values.map((value, i) => truth[i] - value) };
  };
}

/** What the scalar code gives, bit for bit, where the compiler fuses nothing. */
export function simulate(kernel: Kernel, inputs: Signals): number[][] {
  if (!['float', 'q31'].includes(kernel.arithmetic.kind))
    return inputs.map((input) => evaluate(kernel.program, I32, input));
  const run = runnerOf(kernel);
  return inputs.map((input) => Array.from(run(input).values));
}

const rounded = (error: number): number => Number(error.toPrecision(3));

/** Whether the kernel is too large to simulate, so that its error is estimated from that of its sides. */
export function isErrorEstimated(spec: Spec): boolean {
  return hasSeparateSides(spec) && product(spec.sides) > LARGEST_AREA;
}

/** The two sweeps round independently. A tone's error is raised by the other sweep, as its peak is. */
function errorFromSides(lines: readonly Kernel[]): MeasuredError {
  const errors = lines.map(measureError);
  const combined = (errorOf: (error: MeasuredError, side: number) => number): number =>
    rounded(Math.hypot(...errors.map(errorOf)));
  return {
    rmsError: combined((it) => it.rmsError),
    worstError: combined((it) => it.worstError),
    signalError: combined((it, side) => it.signalError * Math.sqrt(lines[1 - side].spec.sides[0])),
  };
}

export function measureError(kernel: Kernel): MeasuredError {
  if (kernel.form.kind === 'separate sides' && isErrorEstimated(kernel.spec))
    return errorFromSides(kernel.form.lines);
  const { program, spec } = kernel;
  const { facts } = kernel.arithmetic;
  const run = runnerOf(kernel);
  // Two digits need 1024 values. Several trials are run, since a few outputs hold most of the error.
  const size = sizeOf(program.input);
  const inputs = sampleInputs(kernel, Math.ceil(Math.max(1024, Math.min(16 * size, 16384)) / size));
  const random = summarise(kernel, inputs.map(run));
  const unit = facts ? 1 : random.output;

  // Pruning may leave nothing of a signal, so errors are relative to the output for noise of equal power.
  const affordable = Math.max(1, MOST_SIGNAL_OPERATIONS / countOperations(program).flops);
  const signals =
    spec.precision === 'exact'
      ? []
      : testSignals(program.input, Math.min(MOST_SIGNAL_VALUES / size, affordable));
  const errors = signals.map((signal) => {
    const { worst } = summarise(kernel, [run(signal.map((value, i) => asInput(kernel, value, i)))]);
    const power = signal.reduce((total, value) => total + value * value, 0) / size;
    return facts ? worst : worst / (unit * Math.sqrt(12 * power));
  });
  return {
    rmsError: rounded(random.rms / unit),
    worstError: rounded(random.worst / unit),
    signalError: rounded(largest([0, ...errors])),
  };
}

/** The RMS error of the outputs against the program's unrounded results. They default to the simulated outputs. */
export function rmsErrorOf(kernel: Kernel, inputs: Signals, outputs?: Signals): number {
  const results = inputs.map(runnerOf(kernel)).map(({ values, lost }, trial) => {
    if (!outputs) return { values, lost };
    return { values, lost: lost.map((it, i) => values[i] - outputs[trial][i] + it) };
  });
  const { rms, output } = summarise(kernel, results);
  return rounded(kernel.arithmetic.facts ? rms : rms / output);
}

/** The RMS and largest errors, and the RMS output. In floating point, they are weighted by any output scale. */
function summarise(
  { scale, arithmetic: { facts } }: Kernel,
  results: readonly CompensatedValues[],
): Record<'rms' | 'worst' | 'output', number> {
  const weights = scale?.side === 'output' && !facts ? scale.table : undefined;
  let [count, signal, noise, worst] = [0, 0, 0, 0];
  for (const { values, lost } of results) {
    for (let i = 0; i < values.length; i++, count++) {
      const weight = weights?.[i].double ?? 1;
      signal += (values[i] * weight) ** 2;
      noise += (lost[i] * weight) ** 2;
      worst = Math.max(worst, Math.abs(lost[i] * weight));
    }
  }
  return { rms: Math.sqrt(noise / count), worst, output: Math.sqrt(signal / count) };
}
