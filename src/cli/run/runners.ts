/**
 * Builds a kernel's emitted code in a temporary folder, and runs it in a process of its own.
 *
 * A driver reads and writes files of doubles. For each call it gets three lengths, whether to work in
 * place and whether to time it, five numbers for each use, and the input. It gives the output and the
 * nanoseconds, and after the last call any scale table.
 */
import { spawnSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import type { ts } from 'ts-morph';
import type { Call } from '../../audit/call.js';
import type { Outcome } from '../../audit/judge-calls.js';
import type { Trial } from '../../audit/judge-stored.js';
import type { Kernel } from '../../kernel/kernel.js';
import { targetOf } from '../../spec/targets.js';
import { tabulate } from '../../util/arrays.js';
import { inTemporaryFolder } from '../files.js';
import { causeOf, compile, type Compiler, describeCompiler } from './compiler.js';

export interface RunResult extends Outcome {
  /** For each call, the nanoseconds that it took if it was timed. */
  readonly times: readonly number[];
  /** Why the program gave no results, if it gave none. */
  readonly crash?: string;
}

export interface RunOptions {
  /** Without a compiler, Node runs the kernel. */
  readonly compiler?: Compiler;
  /** For --simd wasm: whether the buffers come from `k_buffers`. */
  readonly isShared?: boolean;
  readonly timed?: readonly Call[];
}

export function describeRunner(compiler: Compiler | undefined): string {
  return compiler ? describeCompiler(compiler) : `Node ${process.version}`;
}

export function runKernel(kernel: Kernel, trial: Trial, setting: RunOptions): Promise<RunResult> {
  return withDriver(kernel, trial, setting, (run) => run());
}

/** Builds the driver once. `use` may run it any number of times. */
export function withDriver<T>(
  kernel: Kernel,
  trial: Trial,
  setting: RunOptions,
  use: (run: () => RunResult) => T | Promise<T>,
): Promise<T> {
  const { timed = [] } = setting;
  const named = { ...kernel, spec: { ...kernel.spec, name: 'k' } };
  return inTemporaryFolder(async (folder) => {
    const [program, ...args] = await build(named, trial, setting, folder);
    const [from, to] = [join(folder, 'input'), join(folder, 'output')];
    for (const call of trial.calls) {
      const uses = call.invocations.flatMap((use) => tabulate(5, (i) => use[i] ?? 0));
      const switches = [call.isInPlace, timed.includes(call)].map(Number);
      const head = [call.input.length, call.outputs, uses.length, ...switches, ...uses];
      for (const { buffer } of [Float64Array.from(head), call.input])
        appendFileSync(from, new Uint8Array(buffer));
    }
    return use(() => {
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
  });
}

/** Writes and compiles the kernel and its driver, and returns the command that runs the driver. */
async function build(
  kernel: Kernel,
  trial: Trial,
  { compiler, isShared = false }: RunOptions,
  folder: string,
): Promise<string[]> {
  const target = targetOf(kernel.spec);
  const runner = await target.runner!();
  const emitter = runner.emitter ?? (await target.emitter());
  const file = await emitter.emit([{ kernel, accuracy: [] }], {});
  const sources = runner.sourcesOf(file, kernel, trial, isShared);
  const pathOf = (name: string): string => join(folder, name);
  for (const [name, content] of Object.entries(sources)) {
    if (name.endsWith('.ts'))
      writeFileSync(pathOf(name.replace(/ts$/, 'mjs')), await stripTypes(content as string));
    else writeFileSync(pathOf(name), content);
  }
  if (!compiler) return [process.execPath, pathOf('driver.mjs')];
  compile(compiler, [...compiler.toolchain.argumentsFor(pathOf), '-o', pathOf('driver.exe')]);
  return [pathOf('driver.exe')];
}

/** Uses the TypeScript compiler of the user's project, or else the copy inside ts-morph. */
async function stripTypes(code: string): Promise<string> {
  let compiler: Partial<typeof ts> = {};
  try {
    compiler = createRequire(resolve('package.json'))('typescript') as typeof ts;
  } catch {
    // The project has no TypeScript installed.
  }
  const { transpileModule, ModuleKind, ScriptTarget } = compiler.transpileModule
    ? (compiler as typeof ts)
    : (await import('ts-morph')).ts;
  const compilerOptions = { module: ModuleKind.ES2020, target: ScriptTarget.ES2020 };
  return transpileModule(code, { compilerOptions }).outputText;
}
