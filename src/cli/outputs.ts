/** Turns jobs into files on disk, for the main command and for `build`. */
import { basename, format, join, parse, relative, resolve } from 'node:path';
import type { Options as PrettierOptions } from 'prettier';
import { type Compiled, emitFile } from '../api/generate.js';
import { checkBudget } from '../audit/budget.js';
import type { Report } from '../audit/report.js';
import type { Job } from '../request/job.js';
import { type Budget, switched } from '../spec/options.js';
import { targetOf } from '../spec/targets.js';
import { UsageError } from '../spec/usage-error.js';
import { groupBy, unique } from '../util/arrays.js';
import { checkWritable, destinationOf, isCurrent, type OutputFile, writeFiles } from './files.js';
import { type Flags, readFlags } from './flags.js';
import { complain, EXIT_FAILED_CHECK } from './terminal.js';

export const WRITE_OPTIONS = {
  check: switched('write nothing; exit 1 if a file is not up to date'),
  force: switched('replace a file that dctgen did not write'),
};

/** Refuses a path that could not be written, before any work is done. Returns whether --check is set. */
export function prepareToWrite(paths: string[], flags: Flags, makeFolders = false): boolean {
  const { check = false, force = false } = readFlags(WRITE_OPTIONS, flags);
  if (check && paths.length === 0) throw new UsageError('--check compares a file; add --out FILE');
  if (!check) for (const path of paths) checkWritable(path, force, makeFolders);
  const distinct = unique(paths.map((it) => relative('.', it)));
  for (const [first, second] of groupBy(distinct, destinationOf).values()) {
    if (second) throw new UsageError(`${first} and ${second} are one file; remove the link`);
  }
  return check;
}

const packageNameOf = (folder: string): string => basename(resolve(folder));

/** The files that a job writes: `out` and any header beside it, or those within the folder `out`. */
export function pathsOf(job: Job, out: string): string[] {
  const inFolder = targetOf(job).pathsIn?.(packageNameOf(out));
  if (inFolder) return inFolder.map((path) => join(out, path));
  return job.header ? [out, format({ ...parse(out), base: undefined, ext: '.h' })] : [out];
}

/** The files for kernels that share a destination. `job` may be the job of any of these kernels. */
export async function renderFiles(
  kernels: readonly Compiled[],
  job: Job,
  out: string,
): Promise<OutputFile[]> {
  const { target, headerOnly, commonjs } = job;
  const prettier = targetOf(job).usesPrettier ? await prettierStyleFor(out) : undefined;
  const options = { headerOnly, commonjs, prettier, packageName: packageNameOf(out) };
  const { code, header, binary, files } = await emitFile(kernels, target, options);
  if (files)
    return Object.entries(files).map(([path, content]) => ({ path: join(out, path), content }));
  const main = binary && /\.wasm$/i.test(out) ? binary : code;
  return pathsOf(job, out).map((path, index) => ({ path, content: index === 0 ? main : header! }));
}

async function prettierStyleFor(path: string): Promise<PrettierOptions> {
  const prettier = await import('prettier');
  try {
    const config = await prettier.resolveConfig(resolve(path), { editorconfig: true });
    const style = { ...config, requirePragma: false };
    // A bad value or a missing plugin shows only on use.
    await prettier.format('', { ...style, parser: 'babel-ts' });
    return style;
  } catch (error) {
    const [cause] = (error as Error).message.split('\n');
    throw new UsageError(`cannot use the prettier config for ${path}: ${cause}; mend that config`);
  }
}

/** Says what is over budget, and returns whether anything is. */
export function reportExcesses(kernels: readonly (readonly [Report, Budget])[]): boolean {
  const excesses = kernels.flatMap(([report, budget]) => checkBudget(report, budget));
  for (const excess of excesses) complain(excess, EXIT_FAILED_CHECK);
  return excesses.length > 0;
}

/** Writes the files that changed, or with `check` lists them. Returns those files. */
export function deliver(files: readonly OutputFile[], check: boolean): OutputFile[] {
  const stale = files.filter((file) => !isCurrent(file));
  if (!check) writeFiles(stale);
  for (const { path } of check ? stale : []) {
    complain(`${path} is stale or missing; run again without --check`, EXIT_FAILED_CHECK);
  }
  return stale;
}
