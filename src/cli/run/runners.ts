/**
 * Builds a kernel's emitted code in a temporary folder, and runs it in a process of its own.
 *
 * A driver reads and writes files of doubles. For each call it gets three lengths, whether to work in
 * place and whether to time it, five numbers for each use, and the input. It gives the output and the
 * nanoseconds, and after the last call any scale table.
 */
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import { emitFile } from '../../api/generate.js';
import type { Call } from '../../audit/calls.js';
import type { Outcome } from '../../audit/judge-calls.js';
import type { Trial } from '../../audit/judge-stored.js';
import type { Described } from '../../emit/header.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Spec } from '../../spec/spec.js';
import { UsageError } from '../../spec/usage-error.js';
import { tabulate } from '../../util/arrays.js';
import { attempt } from '../files.js';
import { printCDriver } from './c-driver.js';
import { causeOf, compile, type Compiler, describeCompiler, userCompiler } from './compiler.js';
import { printRustDriver } from './rust-driver.js';
import { printScriptDriver } from './script-driver.js';

export interface Run extends Outcome {
  /** For each call, the nanoseconds that it took if it was timed. */
  readonly times: readonly number[];
  /** Why the program gave no results, if it gave none. */
  readonly crash?: string;
}

export interface Setting {
  /** Without one, Node runs the kernel. */
  readonly compiler?: Compiler;
  /** For --simd wasm: whether the buffers come from `k_buffers`. */
  readonly isShared?: boolean;
  readonly timed?: readonly Call[];
}

/** The compiler that runs this spec, or nothing where Node does. */
export function compilerFor(
  { target = 'c' }: Spec,
  build: 'plain' | 'native',
): Compiler | undefined {
  if (target === 'ts' || target === 'js' || target === 'wasm') return undefined;
  if (target === 'c' || target === 'rust') return userCompiler(target, build);
  throw new UsageError(`dctgen cannot run ${target} code itself; use --target c, rust, ts or wasm`);
}

export function describeRunner(compiler: Compiler | undefined): string {
  return compiler ? describeCompiler(compiler) : `Node ${process.version}`;
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T> | T): Promise<T> {
  const folder = attempt('write', tmpdir(), () => mkdtempSync(join(tmpdir(), 'dctgen-')));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function runKernel(kernel: Kernel, trial: Trial, setting: Setting): Promise<Run> {
  const { compiler, isShared = false, timed = [] } = setting;
  const named: Described = {
    kernel: { ...kernel, spec: { ...kernel.spec, name: 'k' } },
    accuracy: [],
  };
  return inTemporaryFolder(async (folder) => {
    const [program, ...args] = await (compiler
      ? (compiler.language === 'c' ? buildC : buildRust)(named, folder, compiler, trial)
      : buildScript(named, folder, trial, isShared));
    const [from, to] = [join(folder, 'input'), join(folder, 'output')];
    for (const call of trial.calls) {
      const uses = call.uses.flatMap((use) => tabulate(5, (i) => use[i] ?? 0));
      const switches = [call.isInPlace, timed.includes(call)].map(Number);
      const head = [call.input.length, call.outputs, uses.length, ...switches, ...uses];
      for (const { buffer } of [Float64Array.from(head), call.input])
        appendFileSync(from, new Uint8Array(buffer));
    }
    const result = spawnSync(program, [...args, from, to], { encoding: 'utf8' });
    if (result.status !== 0) return { buffers: [], times: [], crash: causeOf(result) };
    const values = new Float64Array(new Uint8Array(readFileSync(to)).buffer);
    let end = 0;
    const results = trial.calls.map(({ outputs }) => values.subarray(end, (end += outputs + 1)));
    return {
      buffers: results.map((it) => it.subarray(0, -1)),
      times: results.map((it) => it.at(-1)!),
      table: Array.from(values.subarray(end)),
    };
  });
}

async function buildC(
  described: Described,
  folder: string,
  compiler: Compiler,
  trial: Trial,
): Promise<string[]> {
  const { code, header } = await emitFile([described], 'c');
  const [source, driver, program] = ['k.c', 'driver.c', 'driver.exe'].map((it) => join(folder, it));
  writeFileSync(source, code);
  writeFileSync(join(folder, 'k.h'), header!);
  writeFileSync(driver, printCDriver(described.kernel, trial));
  compile(compiler, [source, driver, '-o', program]);
  return [program];
}

async function buildRust(
  described: Described,
  folder: string,
  compiler: Compiler,
  trial: Trial,
): Promise<string[]> {
  const [driver, program] = ['driver.rs', 'driver.exe'].map((it) => join(folder, it));
  writeFileSync(join(folder, 'k.rs'), (await emitFile([described], 'rust')).code);
  writeFileSync(driver, printRustDriver(described.kernel, trial));
  compile(compiler, ['--edition', '2021', driver, '-o', program]);
  return [program];
}

async function buildScript(
  described: Described,
  folder: string,
  trial: Trial,
  isShared: boolean,
): Promise<string[]> {
  const { target } = described.kernel.spec;
  const { code, binary } = await emitFile([described], target!);
  const driver = join(folder, 'driver.mjs');
  if (binary) writeFileSync(join(folder, 'k.wasm'), binary);
  else writeFileSync(join(folder, 'k.mjs'), target === 'ts' ? await stripTypes(code) : code);
  writeFileSync(driver, printScriptDriver(described.kernel, trial, isShared));
  return [process.execPath, driver];
}

/** With the project's own TypeScript where it has one, and else with the one inside ts-morph. */
async function stripTypes(code: string): Promise<string> {
  let compiler: Partial<typeof ts> = {};
  try {
    compiler = createRequire(resolve('package.json'))('typescript') as typeof ts;
  } catch {
    // The project has none.
  }
  const { transpileModule, ModuleKind, ScriptTarget } = compiler.transpileModule
    ? (compiler as typeof ts)
    : (await import('ts-morph')).ts;
  const compilerOptions = { module: ModuleKind.ES2020, target: ScriptTarget.ES2020 };
  return transpileModule(code, { compilerOptions }).outputText;
}
