/** One-line hints, printed where another flag would serve the user much better. */
import type { Compiled } from '../api/generate.js';
import type { Report } from '../audit/report.js';
import { stackByEntry, variantsOf } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { asShader, planWorkgroup } from '../layout/workgroup.js';
import { type Job } from '../request/job.js';
import { goalOf, impliedBy, tryResolveRequest } from '../request/resolve.js';
import { ABILITIES, algorithmsThat } from '../spec/algorithms.js';
import { FILE_KEYS, fractionBitsOf } from '../spec/coefficients.js';
import { formatGain, readStatedGain } from '../spec/gain.js';
import { findWindowFault } from '../spec/reconstruction.js';
import { hasSteps, isShortLine } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { isNarrow, outputLimits } from '../spec/storage.js';
import { isScript, isShader, isWasm, targetOf } from '../spec/targets.js';
import { isFloating, isPruned } from '../spec/traits.js';
import { listOf, quote } from '../spec/usage-error.js';
import { formatRational } from '../spec/values.js';
import { isWindowed } from '../spec/window.js';
import { applying } from '../util/arrays.js';

/** Half a step of 16-bit audio. */
const LARGE_ERROR = 2 ** -16;
/** About four times an FFT's RMS error. Below this, a large error on a tone is mostly the rounding of its peak. */
const LARGE_RMS_ERROR = 5e-7;
/** An integer error is large if it is over this many steps, and over what f32 would lose at full scale. */
const [MANY_STEPS, F32_ROUNDOFF] = [2, 2 ** -24];
/** Outputs below this have fewer than four bits. */
const FEW_STEPS = 8;
const SMALL_STACK = 128 * 1024;
const LARGE_FILE_BYTES = 500_000;
const MANY_OPERATIONS = 3000;
/** Operations in one thread. SwiftShader runs 5,000, and crashes on 17,000 in fixed point. */
const MANY_SHADER_OPERATIONS = 10_000;

const [STABLE_AND_UNIFORM] = algorithmsThat('isStable', 'isUniform');

/** A line of advice, or nothing. */
type Hint = string | undefined;

export function adviseOnKernel({ kernel, report }: Compiled): string[] {
  const { spec } = kernel;
  const hints = [
    ...describeChosenTables(spec),
    adviseOnError(spec, report),
    adviseOnIntegerError(spec, report),
    adviseOnSpeed(kernel, report),
    adviseOnWindow(spec),
    adviseOnShader(kernel, report),
    adviseOnStack(kernel),
    adviseOnPrecision(spec),
  ];
  return hints.filter(Boolean).map((hint) => `${spec.name}: ${hint}`);
}

function adviseOnWindow({ window }: Spec): Hint {
  if (!window?.values) return undefined;
  const { values, slopes, format } = window;
  return findWindowFault(values.map(Number), slopes!.rise.length, fractionBitsOf(format));
}

function describeChosenTables(spec: Spec): string[] {
  return FILE_KEYS.flatMap((key) => {
    const { file, table, isChosen } = spec[key] ?? {};
    return isChosen
      ? `${quote(file)} holds several tables, and the one that fits was taken, as by --${key}-table ${table}`
      : [];
  });
}

function adviseOnStack(kernel: Kernel): Hint {
  const { spec } = kernel;
  const { threadStack } = targetOf(spec);
  const deep = threadStack ? [...stackByEntry(kernel)].filter(([, it]) => it > SMALL_STACK) : [];
  if (deep.length === 0) return undefined;
  const most = Math.ceil(Math.max(...deep.map(([, bytes]) => bytes)) / 1024);
  const names = deep.map(([name]) => name);
  return `a call of ${listOf(names)} takes up to ${most} KiB of stack, and a thread on musl has ${SMALL_STACK / 1024}; give yours enough with ${threadStack}`;
}

/** An f32 holds a narrow output with bits to spare. */
function adviseOnPrecision({ simd, precision, inType, outType }: Spec): Hint {
  if (simd !== 'wasm' || precision !== 'f64' || ![inType, outType].some(isNarrow)) return undefined;
  return `a vector holds only two f64 values; --precision f32 is about twice as fast, and enough for ${isNarrow(outType) ? outType : inType}`;
}

function adviseOnError(spec: Spec, { rmsError, signalError, worstError }: Report): Hint {
  const largest = Math.max(signalError, worstError);
  const hasChoice = !ABILITIES[spec.algorithm].isStable && !spec.skew && isFloating(spec);
  if (!hasChoice || largest < LARGE_ERROR || rmsError < LARGE_RMS_ERROR) return undefined;
  return `errors of up to ${largest.toExponential(1)} of the RMS output were seen; --optimize speed, or --algorithm ${STABLE_AND_UNIFORM}, is far more accurate`;
}

/** A long unrolled graph is slow unless it has a vector layout. */
function adviseOnSpeed(kernel: Kernel, { flops }: Report): Hint {
  const { spec, form } = kernel;
  if (form.kind !== 'unrolled' || flops < MANY_OPERATIONS || !isFloating(spec)) return undefined;
  if (!targetOf(spec).platform || spec.simd === 'off' || spec.skew) return undefined;
  if ((!isScript(spec) || isWasm(spec)) && variantsOf(kernel).some(({ single }) => single))
    return undefined;
  return `one call is ${flops} operations of scalar code; --optimize speed, in place of any flags for the method, is several times as fast`;
}

function adviseOnIntegerError(spec: Spec, { integer, rmsError }: Report): Hint {
  // In block floating point the error follows each input's own peak.
  if (!integer?.errorBound || spec.isBlockFloat) return undefined;
  const { inputBits, inverse, scaled } = spec;
  const [quieter, louder] = inverse ? ['larger', 'smaller'] : ['smaller', 'larger'];
  if (integer.outputMax < FEW_STEPS) {
    const remedy = scaled ? 'wider inputs' : `a ${louder} --gain`;
    return `no output is over ${integer.outputMax}, so rounding it to an integer loses most of it; use ${remedy}, or --precision f32`;
  }
  const fullScale = Math.min(integer.outputMax, outputLimits(spec)?.high ?? Infinity);
  if (rmsError <= Math.max(MANY_STEPS, fullScale * F32_ROUNDOFF)) return undefined;
  const fitting = inputBits - Math.ceil(Math.log2(2 * rmsError));
  const remedy =
    fitting > 1
      ? `if yours are narrower, say so, as with --input-bits ${fitting}`
      : `use a ${quieter} --gain, or --precision f32`;
  return `the RMS error is ${rmsError} in outputs of up to ${fullScale}, as the kernel leaves room for ${inputBits}-bit inputs; ${remedy}`;
}

function adviseOnShader(kernel: Kernel, report: Report): Hint {
  const { spec } = kernel;
  const shader = asShader(kernel);
  if (!shader || planWorkgroup(shader).threadsPerTransform > 1) return undefined;
  const operations = report.flops + report.shift;
  if (operations < MANY_SHADER_OPERATIONS) return undefined;
  const remedy = spec.nested
    ? 'drop --nested'
    : isWindowed(spec)
      ? `drop --${spec.window ? 'window' : 'half'}, and do that in your own shader`
      : `take --precision f32 with --optimize speed, or with --algorithm ${STABLE_AND_UNIFORM} --loops`;
  return `one thread runs all ${operations} operations, which is slow and can crash a software GPU; ${remedy}`;
}

/** A user may expect --gain to scale the transform that --like names. */
export function adviseOnGain({ spec, request }: Job): string[] {
  const { gain } = impliedBy({ ...request, gain: undefined });
  if (gain === undefined || request.gain === undefined) return [];
  const [preset, given] = [gain, request.gain].map(readStatedGain);
  const isMeant = given.factor.equals(1) || formatGain(given) === formatGain(preset);
  if (isMeant || given.isRoot || given.isOverSize) return [];
  const factor = preset.factor.mul(given.factor.abs().pow(preset.isRoot ? 2 : 1));
  return [
    `${spec.name}: --gain replaces the ${gain} of --like ${request.like}; to scale that transform by ${formatRational(given.factor.abs())}, give --gain ${formatGain({ ...preset, factor })}`,
  ];
}

/** @param jobs the kernels in one file */
export function adviseOnSize(jobs: readonly Job[], code: { readonly length: number }): string[] {
  if (code.length < LARGE_FILE_BYTES) return [];
  const hints = jobs.flatMap((job) => {
    const remedies = [...methodsToShrink(job), ...tablesToShrink(job)];
    return remedies.length > 0
      ? `${job.spec.name}: the file is ${(code.length / 1e6).toFixed(1)} MB; ${remedies.join(', and ')}`
      : [];
  });
  return hints.slice(0, 1);
}

function tablesToShrink({ spec }: Job): string[] {
  const isPossible =
    spec.compact &&
    !spec.window &&
    !spec.runtimeTables &&
    tryResolveRequest({ ...spec.options, runtimeTables: true });
  return isPossible ? ['--runtime-tables computes its tables at start-up instead'] : [];
}

function methodsToShrink({ spec, request }: Job): string[] {
  const goal = goalOf(request);
  if (spec.compact || !isFloating(spec) || goal === 'speed' || goal === 'size') return [];
  const { algorithm, loops, sides } = spec;
  const switching = ABILITIES[algorithm].isUniform ? '' : `--algorithm ${STABLE_AND_UNIFORM} `;
  const hasCompactForm =
    targetOf(spec).platform &&
    !spec.skew &&
    !(spec.inverse && isPruned(spec) && sides.some((n) => !isShortLine(spec, n)));
  const hasLoopedForm = !loops && hasSteps(spec) && !(isShader(spec) && isWindowed(spec));
  return applying([
    [hasLoopedForm, `--optimize speed, or ${switching}--loops, makes it far smaller`],
    [hasCompactForm, '--optimize size, or --compact, gives the smallest code'],
  ]);
}
