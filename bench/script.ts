/** The TypeScript kernel against a DCT built on fft.js. Each size gets its own process. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { generate, type KernelOptions } from '../src/index.js';
import { tabulate } from '../src/util/arrays.js';
import { FOLDER } from './native.js';
import type { Result } from './results.js';

export interface ScriptCase {
  readonly work: string;
  readonly kernel: KernelOptions & { n: number };
  /** Times the first calls, before V8 has optimised, and not the steady state. */
  readonly isCold?: boolean;
  readonly job?: string;
}

export const SCRIPT_CASES: readonly ScriptCase[] = [
  ...[8, 16, 32, 64, 128, 256, 1024].map((n) => ({
    work: `TypeScript dct2, n = ${n}`,
    kernel: { n },
    job: n === 32 ? 'TypeScript, n = 32' : undefined,
  })),
  ...[false, true].flatMap((isCold) =>
    [256, 1024].map((n): ScriptCase => ({
      work: `TypeScript looped, n = ${n}${isCold ? ', first calls' : ''}`,
      kernel: { n, algorithm: 'rotation', loops: true },
      isCold,
    })),
  ),
];

const COLD_STARTS = 9;

export async function runScript({ work, kernel, isCold, job }: ScriptCase): Promise<Result> {
  const path = join(FOLDER, 'k.mjs');
  mkdirSync(FOLDER, { recursive: true });
  const { code, report } = await generate({ ...kernel, name: 'k', target: 'js' });
  writeFileSync(path, code);
  const time = (...side: string[]): number[] => {
    const args = [join(import.meta.dirname, 'time-script.js'), path, String(kernel.n), ...side];
    return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' })) as number[];
  };
  const starts = tabulate(isCold ? COLD_STARTS : 0, () => [...time('0'), ...time('1')]);
  const median = (side: number): number =>
    starts.map((times) => times[side]).sort((a, b) => a - b)[COLD_STARTS >> 1];
  const [ourTime, peerTime] = isCold ? [median(0), median(1)] : time();
  const { version } = createRequire(import.meta.url)('fft.js/package.json') as { version: string };
  return {
    work,
    peer: 'fft.js',
    version,
    ourTime,
    peerTime,
    job,
    error: report.rmsError.toExponential(1),
  };
}
