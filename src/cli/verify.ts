/** `dctgen verify`. */
import { type Check, describeCheck } from '../audit/check.js';
import { type Verification, verifyKernel } from '../audit/verify.js';
import { buildKernel } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { tryResolveRequest } from '../request/resolve.js';
import { KERNEL_GROUPS } from '../request/options.js';
import { memberAt } from '../spec/family.js';
import { switched } from '../spec/options.js';
import type { CommandDefinition } from './command.js';
import { type Flags, kernelOptionsFrom, readFlags } from './flags.js';
import { forEachKernel } from './lists.js';
import { checkEmittedCode, type CodeChecks } from './run/check-code.js';
import { compilerFor } from './run/compiler.js';
import { complain, EXIT_FAILED_CHECK, printLines } from './terminal.js';

const VERIFY_OPTIONS = {
  run: switched(
    'also build the emitted C (with CC and CFLAGS), Rust (with RUSTC and RUSTFLAGS) or TypeScript, and run it',
  ),
  json: switched('print the checks as JSON'),
};

export const VERIFY: CommandDefinition = {
  summary: 'prove that a kernel computes its definition',
  description:
    'Proves in exact arithmetic that a kernel equals its defining matrix, up to 128 points. Above that it compares fingerprints. It takes lists, as audit does. A list of sizes is checked both as separate kernels and as a family, or with --compact as the family alone.',
  flags: { ...KERNEL_GROUPS, Checks: VERIFY_OPTIONS },
  examples: [
    'dctgen verify --n 8x8 --norm ortho',
    'dctgen verify --n 2..32 --type all --algorithm all',
    'CC=clang CFLAGS="-O3 -ffast-math" dctgen verify --n 256 --run',
  ],
  run: runVerify,
};

type Result = Verification & CodeChecks;

async function runVerify(flags: Flags): Promise<void> {
  const { run, json } = readFlags(VERIFY_OPTIONS, flags);
  const verifyOne = async (kernel: Kernel, announce: (step: string) => void): Promise<Result> => {
    const compiler = run ? await compilerFor(kernel.spec, 'plain') : undefined;
    const proved = verifyKernel(kernel, announce);
    const ran = run ? await checkEmittedCode(kernel, compiler, announce) : { checks: [] };
    return withChecks({ ...proved, ...ran, checks: proved.checks }, ran.checks);
  };
  const options = kernelOptionsFrom(flags);
  // Several sizes mean a family to the main command, and a list to `verify`, so both are checked.
  const spec = tryResolveRequest(options);
  const family = spec?.family && !options.compact && options.n ? spec : undefined;
  const results = await forEachKernel(options, async (kernel, announce) => {
    const alone = await verifyOne(kernel, announce);
    if (!family) return alone;
    const member = buildKernel(memberAt(family, kernel.spec.sides[0]));
    const { checks } = await verifyOne(member, announce);
    const named = checks.map((it) => ({ ...it, form: `in the family ${family.name}, ${it.form}` }));
    return withChecks(alone, named);
  });
  printLines(json ? [JSON.stringify(results, null, 2)] : results.flatMap(describeResult));
  for (const { name } of results.filter(({ ok }) => !ok)) {
    complain(`${name} failed a check; do not use it as built`, EXIT_FAILED_CHECK);
  }
}

function withChecks(result: Result, more: readonly Check[]): Result {
  const checks = [...result.checks, ...more];
  return { ...result, ok: checks.every(({ ok }) => ok), checks };
}

function describeResult({ name, flags, n, checks, vectorBytes }: Result): string[] {
  const sizes = (all: readonly number[]): string =>
    all.map((bytes) => (bytes ? `${bytes} bytes` : 'scalar')).join(', ');
  const lacking = vectorBytes?.notRun.length
    ? `; not run, as this processor or compiler lacks them: ${sizes(vectorBytes.notRun)}`
    : '';
  return [
    `${name} (${flags})${n ? ` at n = ${n}` : ''}`,
    ...checks.map((check) => `  ${check.form}: ${describeCheck(check)}`),
    ...(vectorBytes ? [`  vector sizes run: ${sizes(vectorBytes.run)}${lacking}`] : []),
  ];
}
