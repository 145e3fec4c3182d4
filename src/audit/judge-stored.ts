/** Trials of emitted code: inputs, calls and a judge. Most of the work is for kernels that convert their values. */
import { hasLongSide } from '../frozen/thresholds.js';
import { sizeOf } from '../ir/program.js';
import { exportedScale, type Kernel } from '../kernel/kernel.js';
import {
  coefficientEnd,
  conversionOf,
  type End,
  hasStorageOptions,
  STORED_LIMITS,
} from '../spec/storage.js';
import { coefficientCount, isQ31 } from '../spec/traits.js';
import { clamp } from '../spec/values.js';
import { largest, remember, sum, tabulate } from '../util/arrays.js';
import { seededRandom } from '../util/random.js';
import { arrangementOf, fromPlaces, toPlaces } from './arrangement.js';
import { type Call } from './call.js';
import { callsFor, withRepeatedEdges } from './calls.js';
import { type Claim, evaluateClaim, gainOfShifts } from './claim.js';
import { define } from './definition.js';
import { type Judge, judgeOf } from './judge-run.js';
import { plainSums } from './plain-sums.js';
import { F64 } from './rings.js';
import { relativeTolerance } from './tolerance.js';

export interface Trial {
  readonly inputs: number[][];
  readonly calls: readonly Call[];
  /** The argument of `k_prepare`. */
  readonly divisors?: readonly number[];
  readonly judge: Judge;
}

const SEED = 3;

function rmsOf(values: readonly number[]): number {
  return Math.sqrt(sum(values.map((it) => it * it)) / values.length);
}

export function storedTrial(kernel: Kernel, count: number): Trial {
  const { spec, program } = kernel;
  const { facts } = kernel.arithmetic;
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const [definition, arrangement] = [define(spec), arrangementOf(spec, program)];
  const size = coefficientCount(spec);
  const divisors = spec.runtimeQuant ? tabulate(size, (i) => 1 + ((5 * i) % 7)) : undefined;
  const scale = exportedScale(kernel);

  // Plain sums take n² steps. For a long side the program stands in for them, since verify checks it too.
  const claim: Claim = { form: '', program, scale: kernel.scale, gain: gainOfShifts(kernel) };
  const transform = (input: readonly number[]): number[] =>
    hasLongSide(spec.sides) ? evaluateClaim(claim, F64, input) : plainSums(definition, [input])[0];

  /** The transform's own outputs, and what each is divided by on its way out. */
  const truthOf = (stored: readonly number[], table?: readonly number[]): [number[], number[]] => {
    const divisorsAt = (end: End): readonly number[] =>
      (coefficientEnd(spec) === end && (divisors ?? (scale && table))) || [];
    const input = fromPlaces(stored, arrangement.input).map((value, i) => {
      const factor = divisorsAt('input')[i] ?? 1;
      const converted = clamp((value - (get?.level ?? 0)) * (divisors ? factor : 1), get?.limits);
      return divisors ? converted : converted / (factor || 1);
    });
    const output = transform(input);
    return [output, output.map((_, i) => divisorsAt('output')[i] ?? 1)];
  };

  const random = seededRandom(SEED);
  const limits = get
    ? STORED_LIMITS[get.stored]
    : facts && { low: facts.inputMin, high: facts.inputMax };
  const draw = (amplitude: number): number[] =>
    toPlaces(passedInputs(kernel), arrangement.input).map((isPassed) => {
      const value = isPassed
        ? clamp((get?.level ?? 0) + amplitude * (2 * random() - 1), limits)
        : 0;
      return limits ? Math.round(value) + 0 : spec.inType === 'f32' ? Math.fround(value) : value;
    });
  // Most trials fill an integer output's range. The first few go far beyond it.
  const loud = Math.min(limits?.high ?? Infinity, isQ31(spec) ? facts!.inputMax : 2 ** 15);
  const scaleTable = scale?.table.map(({ double }) => double);
  const [sample, sampleDivisors] = truthOf(draw(loud), scaleTable);
  const peak = largest(sample.map((it, i) => Math.abs(it / sampleDivisors[i]) || 0));
  const quiet = Math.max(2, loud * Math.min(1, (put?.limits?.high ?? Infinity) / 2 / peak));
  const isLoud = (trial: number): boolean => trial < count / 8;
  // Where inputs saturate, the first trial exceeds the input range too.
  const loudest = Math.max(loud, 4 * (get?.limits?.high ?? 0));
  const drawn = tabulate(count, (trial) =>
    draw(trial === 0 ? loudest : isLoud(trial) ? loud : quiet),
  );
  const inputs = withRepeatedEdges(spec, drawn);
  const cache = new Map<string, [number[], number[]][]>();

  const relative = relativeTolerance(kernel);
  const outputs: Judge['outputs'] = (actual, table) => {
    const truths = remember(cache, String(table), () => inputs.map((it) => truthOf(it, table)));
    // A few kept outputs may all be small by chance, while their errors follow the input.
    const [ofQuiet, ofLoud] = [false, true].map((it) =>
      rmsOf(truths.flatMap(([truth], trial) => (isLoud(trial) === it ? truth : []))),
    );
    const errors = truths.flatMap(([truth, divisor], trial) => {
      const rms = isLoud(trial) ? ofLoud : ofQuiet;
      return fromPlaces(actual[trial], arrangement.output).map((value, i) => {
        if (divisor[i] === 0) return { error: 0, allowed: 0 };
        const expected = clamp(truth[i] / divisor[i] + (put?.level ?? 0), put?.limits);
        const inFloats = relative * (rms / Math.abs(divisor[i]) + Math.abs(expected));
        const inIntegers = facts ? facts.errorBound / (divisors ? divisor[i] : 1) : 0;
        const rounds = facts ? put?.hasTable : put?.limits;
        const allowed = inFloats + inIntegers + (rounds ? 1 / 2 : 0);
        return { error: Math.abs(value - expected), allowed };
      });
    });
    const worst = largest(errors.map(({ error }) => error));
    return {
      ok: errors.every(({ error, allowed }) => error <= allowed),
      rmsError: rmsOf(errors.map(({ error }) => error)),
      detail: `at most ${worst.toPrecision(3)} from the truth`,
    };
  };
  const judge: Judge = { outputs, decoded: outputs };
  return { inputs, calls: callsFor(kernel, inputs), divisors, judge };
}

/** @param plain the inputs for a kernel that stores its values as it computes them */
export function trialOf(kernel: Kernel, plain: number[][]): Trial {
  if (hasStorageOptions(kernel.spec)) return storedTrial(kernel, Math.min(plain.length, 64));
  const isPassed = passedInputs(kernel);
  const passed = plain.map((input) => input.map((value, i) => (isPassed[i] ? value : 0)));
  const inputs = withRepeatedEdges(kernel.spec, passed);
  return { inputs, calls: callsFor(kernel, inputs), judge: judgeOf(kernel, inputs) };
}

/** Whether each input may be other than 0. A caller that scales the inputs passes 0 where the scale is 0. */
function passedInputs(kernel: Kernel): boolean[] {
  const scale = exportedScale(kernel);
  return tabulate(
    sizeOf(kernel.program.input),
    (i) => scale?.side !== 'input' || !scale.table[i].isZero,
  );
}
