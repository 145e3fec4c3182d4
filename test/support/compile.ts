// Compiles C and Rust through a cache, since many tests build the same text with the same flags.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
} from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

const CACHE = join(import.meta.dirname, '../../node_modules/.cache/dctgen-builds');
const MOST_AGE_MS = 24 * 3600 * 1000;
// With -march=native, the processor decides the code too.
const PROCESSOR = cpus()[0]?.model;

export interface Build {
  readonly cwd: string;
  /** Every file of `cwd` that the compiler reads. */
  readonly sources: readonly string[];
  readonly output: string;
  /** Variables that the source reads as it is compiled. */
  readonly environment?: Readonly<Record<string, string>>;
}

const versions = new Map<string, string>();

function keyOf(compiler: string, args: string[], { cwd, sources, environment }: Build): string {
  if (!versions.has(compiler))
    versions.set(compiler, spawnSync(compiler, ['--version'], { encoding: 'utf8' }).stdout);
  const digest = (data) => createHash('sha256').update(data).digest('hex');
  const files = sources.map((name) => [name, digest(readFileSync(join(cwd, name)))]);
  const tool = [compiler, versions.get(compiler), PROCESSOR, process.env.DCTGEN_VECTOR_BYTES];
  return digest(JSON.stringify([tool, args, environment, files]));
}

/** Makes `output`, or throws what the compiler said. A failure is never cached. */
export function compileCached(compiler: string, args: string[], build: Build): void {
  const { cwd, output, environment } = build;
  const cached = join(CACHE, keyOf(compiler, args, build));
  if (existsSync(cached)) return copyFileSync(cached, join(cwd, output));
  const env = { ...process.env, ...environment };
  const { status, stderr, error } = spawnSync(compiler, [...args, '-o', output], {
    cwd,
    env,
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  if (status !== 0)
    throw new Error(`${compiler} ${args.join(' ')}: ${error ?? status}\n${stderr?.slice(0, 3000)}`);
  // Another worker must never see half a file.
  mkdirSync(CACHE, { recursive: true });
  copyFileSync(join(cwd, output), `${cached}.${process.pid}`);
  renameSync(`${cached}.${process.pid}`, cached);
}

/** Each change to the generator leaves builds that nothing asks for again. */
export function dropOldBuilds(): void {
  for (const name of existsSync(CACHE) ? readdirSync(CACHE) : []) {
    const made = statSync(join(CACHE, name), { throwIfNoEntry: false })?.mtimeMs;
    if (Date.now() - made > MOST_AGE_MS) rmSync(join(CACHE, name), { force: true });
  }
}
