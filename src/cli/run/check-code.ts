/** `verify --run`: every entry point, at every vector size that the processor has. */
import type { Check } from '../../audit/check.js';
import { hardInputs } from '../../audit/integer-checks.js';
import { verdictsOn } from '../../audit/judge-calls.js';
import type { Verdict } from '../../audit/judge-run.js';
import { trialOf } from '../../audit/judge-stored.js';
import { distinctVariants } from '../../forms/index.js';
import type { Kernel } from '../../kernel/kernel.js';
import { entryName } from '../../spec/entries.js';
import { isScript, isWasm } from '../../spec/targets.js';
import { type Compiler, vectorSupport, withVectorBytes } from './compiler.js';
import { describeRunner, runKernel, type RunOptions } from './runners.js';

export interface CodeChecks {
  readonly checks: Check[];
  /** For C and Rust: the vector sizes that ran, with 0 for scalar code, and those that could not. */
  readonly vectorBytes?: { run: number[]; notRun: number[] };
}

export async function checkEmittedCode(
  kernel: Kernel,
  compiler: Compiler | undefined,
  announce: (step: string) => void,
): Promise<CodeChecks> {
  const trial = trialOf(kernel, hardInputs(kernel));
  const { spec } = kernel;
  const check = async (form: string, setting: RunOptions): Promise<Check[]> => {
    announce(`running the code${form}`);
    const run = await runKernel(kernel, trial, setting);
    const checkOf = (name: string, { ok, detail }: Omit<Verdict, 'rmsError'>): Check => ({
      form: `${name}${form} under ${describeRunner(compiler)}`,
      method: 'test',
      ok,
      wrongOutputs: [],
      detail,
    });
    if (run.crash)
      return [checkOf(spec.name, { ok: false, detail: `the program stopped: ${run.crash}` })];
    const verdicts = [...verdictsOn(kernel, trial, run)];
    return verdicts.map(([entry, verdict]) => checkOf(entryName(spec, entry), verdict));
  };
  if (!compiler) {
    const checks = await check('', {});
    if (isScript(spec) && isWasm(spec))
      checks.push(...(await check(` on ${spec.name}_buffers`, { isShared: true })));
    return { checks };
  }

  const support = await vectorSupport(compiler);
  const sizes = [0, ...distinctVariants(kernel).map(({ bytes }) => bytes)];
  const run = sizes.filter((bytes) => bytes <= support.widest);
  const checks: Check[] = [];
  for (const bytes of run) {
    const form = bytes === 0 ? ' in scalar code' : ` in ${bytes}-byte vectors`;
    checks.push(...(await check(form, { compiler: withVectorBytes(compiler, support, bytes) })));
  }
  if (spec.simd === 'dispatch') checks.push(...(await check(' as dispatched', { compiler })));
  return { checks, vectorBytes: { run, notRun: sizes.slice(run.length) } };
}
