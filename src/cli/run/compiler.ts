/** The user's compiler, as CC and CFLAGS name it, or RUSTC and RUSTFLAGS. No shell is involved. */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Toolchain, VectorSupport } from '../../emit/backend.js';
import type { Spec } from '../../spec/spec.js';
import { targetOf, targetsThat } from '../../spec/targets.js';
import { UsageError } from '../../spec/usage-error.js';
import { inTemporaryFolder } from '../files.js';

export interface Compiler {
  readonly toolchain: Toolchain;
  readonly command: readonly string[];
  readonly flags: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
}

/**
 * The compiler that builds this spec's code, or nothing where Node runs it.
 *
 * @param build picks the default flags: `plain` for any processor, `native` for this one
 */
export async function compilerFor(
  spec: Spec,
  build: 'plain' | 'native',
): Promise<Compiler | undefined> {
  const target = targetOf(spec);
  if (!target.runner)
    throw new UsageError(
      `dctgen cannot run ${spec.target} code itself; use ${targetsThat((it) => 'runner' in it)}`,
    );
  const { toolchain } = await target.runner();
  if (!toolchain) return undefined;
  const [compiler, flags] = toolchain.variables;
  const command = splitWords(process.env[compiler]?.trim() || toolchain.program);
  if (spawnSync(command[0], ['--version']).error) {
    throw new UsageError(
      `cannot run the ${target.title} compiler "${command[0]}"; install ${toolchain.suggested}, set ${compiler} to one, or use --target ts`,
    );
  }
  const chosen = process.env[flags] ?? toolchain.flags[build];
  return { toolchain, command, flags: splitWords(`${toolchain.flags.always} ${chosen}`) };
}

/** Which register sizes the compiler and the processor can run. */
export async function vectorSupport(compiler: Compiler): Promise<VectorSupport> {
  return compiler.toolchain.vectorSupport({
    ask: (...args) => compile(compiler, args),
    run: (name, source) =>
      inTemporaryFolder((folder) => {
        const [path, program] = [name, 'probe.exe'].map((it) => join(folder, it));
        writeFileSync(path, source);
        compile(compiler, [path, '-o', program]);
        const { stdout, status, signal } = spawnSync(program, { encoding: 'utf8' });
        // A signal would stop the kernel too, and that run says why.
        if (status === 0 || signal) return stdout;
        throw new UsageError(
          `${describeCompiler(compiler)} builds programs that this machine cannot run; set ${compiler.toolchain.variables[0]} to a native compiler`,
        );
      }),
  });
}

/** The compiler, told to build for this register size, with the instructions that it needs. */
export function withVectorBytes(
  compiler: Compiler,
  { isX86, chosen }: VectorSupport,
  bytes: number,
): Compiler {
  const { flags, environment } = compiler.toolchain.forRegisters(bytes, isX86 && bytes > chosen);
  return { ...compiler, flags: [...compiler.flags, ...flags], environment };
}

/** Splits at spaces outside quotes. A backslash is left alone, as Windows paths need. */
function splitWords(text: string): string[] {
  const words = text.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

export function describeCompiler({ command, flags, environment = {} }: Compiler): string {
  return [...Object.entries(environment).map((it) => it.join('=')), ...command, ...flags].join(' ');
}

/** The compiler runs in the user's working folder, so that relative paths in CC and CFLAGS hold. */
export function compile(compiler: Compiler, args: readonly string[]): string {
  const [program, ...rest] = [...compiler.command, ...compiler.flags, ...args];
  const result = spawnSync(program, rest, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    env: { ...process.env, ...compiler.environment },
  });
  if (result.status === 0) return result.stdout;
  throw new UsageError(
    `${describeCompiler(compiler)} could not build the kernel: ${causeOf(result)}; check ${compiler.toolchain.variables.join(' and ')}`,
  );
}

export function causeOf({ stderr, signal, status, error }: SpawnSyncReturns<string>): string {
  const lines = (stderr ?? '').split('\n').filter((line) => /\w/.test(line));
  const line = lines.find((it) => /error/i.test(it)) ?? lines[0];
  return (line ?? error?.message ?? signal ?? `exit status ${status}`).slice(0, 200);
}
