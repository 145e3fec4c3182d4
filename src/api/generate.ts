/** The library's `generate`, and the two steps that it shares with the commands. */
import { describeAccuracy, type Report, reportOn } from '../audit/report.js';
import type { EmittedFile, FileOptions } from '../emit/backend.js';
import type { AuditedKernel } from '../emit/header.js';
import { buildKernel } from '../forms/index.js';
import { OUTPUT_OPTIONS, resolveJob } from '../request/job.js';
import { KERNEL_OPTIONS, type KernelOptions } from '../request/options.js';
import { parseOptions } from '../spec/options.js';
import type { Spec } from '../spec/spec.js';
import { type Target, targetOf } from '../spec/targets.js';

export interface GenerateOptions extends KernelOptions, FileOptions {
  target: Target;
}

export interface Generated extends EmittedFile {
  report: Report;
}

export interface Compiled extends AuditedKernel {
  readonly report: Report;
}

/** Writes one kernel as source text. Rejects with a UsageError if the options make no kernel. */
export async function generate(options: GenerateOptions): Promise<Generated> {
  const { prettier, commonjs, packageName, ...jobOptions } = options;
  // Only the commands take output files and budgets, so the library refuses those keys.
  parseOptions({ ...KERNEL_OPTIONS, headerOnly: OUTPUT_OPTIONS.headerOnly }, jobOptions);
  const { spec, target, headerOnly } = resolveJob(jobOptions);
  const compiled = compile(spec);
  const file = await emitFile([compiled], target, { headerOnly, commonjs, prettier, packageName });
  return { ...file, report: compiled.report };
}

export function compile(spec: Spec): Compiled {
  const kernel = buildKernel(spec);
  const report = reportOn(kernel);
  return { kernel, report, accuracy: describeAccuracy(report) };
}

/** One file that holds all of these kernels. */
export async function emitFile(
  kernels: readonly AuditedKernel[],
  target: Target,
  options: FileOptions = {},
): Promise<EmittedFile> {
  return (await targetOf({ target }).emitter()).emit(kernels, options);
}
