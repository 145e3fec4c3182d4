import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hardInputs } from '../../src/audit/integer-checks.js';
import { verdictsOn } from '../../src/audit/judge-calls.js';
import { trialOf } from '../../src/audit/judge-stored.js';
import { runKernel } from '../../src/cli/run/runners.js';
import { toolchain as C_TOOLCHAIN } from '../../src/emit/c/runner.js';
import { toolchain as RUST_TOOLCHAIN } from '../../src/emit/rust/runner.js';
import { expect } from 'vitest';
import { compileCached } from './compile.js';
import { emulated } from './emulated.js';
import { kernelOf } from './kernels.js';
import { ARM_RUST, RUSTC } from './optional-tools.js';
import { run, scratch } from './tools.js';

/** The linker then need not copy the standard library's debug sections. */
const QUICK_LINK = '-Cstrip=debuginfo';

/** Unoptimised, it checks every sum for overflow, and compiles soonest. */
export const rustAt = (bytes: number, ...flags: string[]) => ({
  toolchain: RUST_TOOLCHAIN,
  command: [RUSTC],
  flags: [QUICK_LINK, ...flags],
  environment: { DCTGEN_VECTOR_BYTES: String(bytes) },
});

export function rustOnNeon() {
  const flags = `--target aarch64-unknown-linux-gnu ${ARM_RUST.join(' ')} -C linker=aarch64-linux-gnu-gcc -C target-feature=+crt-static`;
  return { ...rustAt(16), command: emulated(`${RUSTC} ${flags}`, 'qemu-aarch64') };
}

const SCALAR_C = {
  toolchain: C_TOOLCHAIN,
  command: ['gcc'],
  flags: ['-ffp-contract=off', '-DDCTGEN_VECTOR_BYTES=0'],
};

/** Every entry point is right, and unless it is fused, has the bits of C. */
export async function checkRust(options, compiler) {
  const kernel = kernelOf({ ...options, target: 'rust' });
  const trial = trialOf(kernel, hardInputs(kernel).slice(-37));
  const ours = await runKernel(kernel, trial, { compiler });
  expect(ours.crash, JSON.stringify(options)).toBeUndefined();
  expect(
    [...verdictsOn(kernel, trial, ours)].filter(([, { ok }]) => !ok),
    JSON.stringify(options),
  ).toEqual([]);
  if (options.fma) return;
  const theirs = await runKernel(kernelOf({ ...options, simd: 'off', target: 'c' }), trial, {
    compiler: SCALAR_C,
  });
  const differs = (buffer, call) => buffer.some((value, i) => value !== theirs.buffers[call][i]);
  expect(ours.buffers.findIndex(differs), JSON.stringify(options)).toBe(-1);
}

/** Builds and runs a main.rs beside the kernel k.rs. */
export function runRust(code: string, main: string, ...flags: string[]) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'k.rs'), code);
  writeFileSync(join(cwd, 'main.rs'), `mod k;\n${main}`);
  const build = { cwd, sources: ['main.rs', 'k.rs'], output: 'main' };
  compileCached(RUSTC, ['--edition=2021', QUICK_LINK, ...flags, 'main.rs'], build);
  return run('./main', [], { cwd });
}
