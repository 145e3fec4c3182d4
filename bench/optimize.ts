/**
 * `npm run bench:optimize -- speed|size [PATTERN]`: holds the choice of --optimize against every other method.
 * Speed is that of `k` and `k_batch` under the default build, and size is that of gcc's -Os.
 */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { measureError } from '../src/audit/error.js';
import { compilerFor } from '../src/cli/run/compiler.js';
import { type Times, withTimer } from '../src/cli/run/timing.js';
import { buildKernel } from '../src/forms/index.js';
import type { KernelOptions } from '../src/index.js';
import { chooseMethod, methodsFor } from '../src/request/optimize.js';
import type { Spec } from '../src/spec/spec.js';
import { isFloating } from '../src/spec/traits.js';
import { tabulate } from '../src/util/arrays.js';
import { markdownTable, type TableCell } from '../src/util/table.js';
import { FOLDER, writeKernel } from './native.js';

const [goal, pattern = ''] = process.argv.slice(2) as ['speed' | 'size', string?];

const ROUNDS = Number(process.env.ROUNDS ?? 5);
/** A method counts as accurate up to this many times the error of the most accurate. */
const NEAR = 1.5;
/** A longer graph takes minutes to compile, and is never the best. */
const MOST_UNROLLED_VALUES = 1024;

const each = (sizes: (number | string)[], options: KernelOptions = {}): KernelOptions[] =>
  sizes.map((n) => ({ n, target: 'c', ...options }));

const SPEED: KernelOptions[] = [
  ...each([8, 16, 32, 64, 128, 256, 512, 4096, 12, 40, 61, 120, 240, 960]),
  ...each([16, 64, 512], { type: 'dct4' }),
  ...each([64, 256], { type: 'dct3', precision: 'f64' }),
  ...each([18, 128, 480], { type: 'mdct', inverse: true }),
  ...each([63, 255], { type: 'dst1' }),
  ...each(['4x4', '8x8', '16x16', '32x32', '64x64', '48x80']),
  ...each(['32x32'], { keep: '8x8' }),
  ...each([128], { keep: 13 }),
  ...each([32, '8x8'], { precision: 'i32', norm: 'ortho' }),
  ...each([32, 256, '16x16'], { target: 'rust' }),
  ...each([8, 32, 64, 128, 512, 120, '8x8', '64x64'], { target: 'ts', precision: 'f32' }),
  ...each([16, 128], { target: 'ts' }),
  ...each([64, 256], { target: 'wasm' }),
];

const SIZE: KernelOptions[] = [
  ...each([4, 8, 16, 32, 64, 128, 1024, 12, 23, 40, 61, 120, '4x4', '8x8', '16x16', '64x64']),
  ...each([8, 32, 64], { type: 'dct4', entries: 'one' }),
  ...each([18, 64, 480], { type: 'mdct', inverse: true, window: 'sine', entries: 'stream' }),
  ...each([26, 40, 128], { keep: 13, entries: 'one' }),
  ...each([16, 23], { precision: 'q31', entries: 'one' }),
  ...each([16, '8x8'], { precision: 'i32', norm: 'ortho', entries: 'one' }),
  ...each(['32x32'], { keep: '8x8', entries: 'one' }),
];

function methodOf({ algorithm, loops, compact, nested, simd }: Spec): KernelOptions {
  return { algorithm, loops: loops || undefined, compact, nested, simd };
}

function describe(options: object): string {
  const shown = Object.entries(options).filter(([, value]) => value && value !== 'auto');
  return shown.map(([key, value]) => (value === true ? key : value)).join(' ');
}

async function bytesOf(options: KernelOptions): Promise<number[]> {
  await writeKernel('k', options);
  const flags = ['-Os', '-fno-asynchronous-unwind-tables', '-c', 'k.c'];
  execFileSync('gcc', flags, { cwd: FOLDER });
  const sizes = execFileSync('size', [join(FOLDER, 'k.o')], { encoding: 'utf8' });
  return [Number(sizes.split('\n')[1].trim().split(/\s+/)[3])];
}

/** Builds every method, and then times them in turn. Other load only adds time, so each keeps its least. */
async function timesOf(
  [spec, ...rest]: readonly Spec[],
  timers: (() => Times)[] = [],
): Promise<number[][]> {
  if (spec) {
    const compiler = await compilerFor(spec, 'plain');
    return withTimer(buildKernel(spec), compiler, (it) => timesOf(rest, [...timers, it]));
  }
  const rounds = tabulate(ROUNDS, () => timers.map((time) => time()));
  const fault = rounds.flat().find((it) => it.fault)?.fault;
  if (fault) throw new Error(fault);
  return timers.map((_, i) =>
    (['single', 'batch'] as const).map((key) => Math.min(...rounds.map((it) => it[i][key]!))),
  );
}

async function rowOf(options: KernelOptions): Promise<TableCell[]> {
  const chosen = chooseMethod(goal, options);
  const values = chosen.sides.length === 1 ? chosen.sides[0] : 0;
  const all = methodsFor(options, () => [chosen.simd]).filter(
    (it) =>
      it.loops || it.compact || (values <= MOST_UNROLLED_VALUES && !(it.nested && it.sides[0] > 8)),
  );
  const errors = all.map((it) => measureError(buildKernel(it)).rmsError);
  const isChosen = (it: Spec): boolean => describe(methodOf(it)) === describe(methodOf(chosen));
  const rivals = all.filter(
    (it, i) =>
      goal === 'size' || isChosen(it) || !isFloating(it) || errors[i] <= NEAR * Math.min(...errors),
  );
  const figures = goal === 'speed' ? await timesOf(rivals) : [];
  for (const spec of goal === 'size' ? rivals : [])
    figures.push(await bytesOf({ ...options, ...methodOf(spec) }));
  const own = figures[rivals.findIndex(isChosen)];
  const ratios = own.map((it, i) =>
    (it / Math.min(...figures.map((other) => other[i]))).toFixed(2),
  );
  const others = rivals.map(
    (it, i) =>
      `${describe({ ...methodOf(it), simd: undefined })} ${figures[i].map((x) => Number(x.toPrecision(3))).join('/')}`,
  );
  console.error(`${describe(options)}: ${ratios.join(' ')}; ${others.join(', ')}`);
  return [describe(options), describe(methodOf(chosen)), ...ratios];
}

const rows: TableCell[][] = [];
for (const options of goal === 'speed' ? SPEED : SIZE)
  if (new RegExp(pattern).test(describe(options))) rows.push(await rowOf(options));
const headings = goal === 'speed' ? ['k, over the best', 'k_batch'] : ['Bytes, over the least'];
console.log(markdownTable([['Kernel', 'Chosen', ...headings], ...rows]).join('\n'));
