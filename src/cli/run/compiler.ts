/** The user's compiler, as CC and CFLAGS name it, or RUSTC and RUSTFLAGS. No shell is involved. */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { UsageError } from '../../spec/usage-error.js';

export interface Compiler {
  readonly language: keyof typeof LANGUAGES;
  readonly command: readonly string[];
  readonly flags: readonly string[];
  readonly environment?: Readonly<Record<string, string>>;
}

const LANGUAGES = {
  c: {
    name: 'C',
    variable: 'CC',
    flags: 'CFLAGS',
    program: 'cc',
    known: 'gcc or clang',
    always: [],
    plain: '-O2',
    native: '-O2 -march=native',
  },
  // As under cargo, RUSTFLAGS adds to a release build.
  rust: {
    name: 'Rust',
    variable: 'RUSTC',
    flags: 'RUSTFLAGS',
    program: 'rustc',
    known: 'rustc',
    always: ['-O'],
    plain: '',
    native: '-C target-cpu=native',
  },
} as const;

/** @param build what it is for, unless the user has set its flags: any processor, or this one */
export function userCompiler(language: Compiler['language'], build: 'plain' | 'native'): Compiler {
  const own = LANGUAGES[language];
  const command = splitWords(process.env[own.variable]?.trim() || own.program);
  if (spawnSync(command[0], ['--version']).error) {
    throw new UsageError(
      `cannot run the ${own.name} compiler "${command[0]}"; install ${own.known}, set ${own.variable} to one, or use --target ts`,
    );
  }
  return {
    language,
    command,
    flags: [...own.always, ...splitWords(process.env[own.flags] ?? own[build])],
  };
}

/** Words, with quotes holding spaces together. A backslash is left alone, as Windows paths need. */
function splitWords(text: string): string[] {
  const words = text.match(/(?:[^\s"']|"[^"]*"|'[^']*')+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

export function describeCompiler({ command, flags, environment = {} }: Compiler): string {
  return [...Object.entries(environment).map((it) => it.join('=')), ...command, ...flags].join(' ');
}

/** Runs in the user's own folder, so that relative paths in CC and CFLAGS hold. */
export function compile(compiler: Compiler, args: readonly string[]): string {
  const [program, ...rest] = [...compiler.command, ...compiler.flags, ...args];
  const result = spawnSync(program, rest, {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
    env: { ...process.env, ...compiler.environment },
  });
  if (result.status === 0) return result.stdout;
  const { variable, flags } = LANGUAGES[compiler.language];
  throw new UsageError(
    `${describeCompiler(compiler)} could not build the kernel: ${causeOf(result)}; check ${variable} and ${flags}`,
  );
}

export function causeOf({ stderr, signal, status, error }: SpawnSyncReturns<string>): string {
  const lines = (stderr ?? '').split('\n').filter((line) => /\w/.test(line));
  const line = lines.find((it) => /error/i.test(it)) ?? lines[0];
  return (line ?? error?.message ?? signal ?? `exit status ${status}`).slice(0, 200);
}
