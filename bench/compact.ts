/** `npm run bench:compact [-- PATTERN]`: compact code's time over that of the kernel made for its one size, on x86. */
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import type { KernelOptions } from '../src/index.js';
import { type TableCell, markdownTable } from '../src/util/table.js';
import { compiler, FOLDER, measure, writeKernel } from './native.js';

interface Row {
  readonly work: string;
  readonly options: KernelOptions;
  /** Without one, the kernel is compact at its own size. */
  readonly family?: string;
}

const VALUES_IN_A_SAMPLE = 49152;
const TOLERANCE = 1e-6;
const host = compiler(['-dM', '-E', '-xc', '/dev/null']);
const BUILDS = [
  { name: 'SSE2', macro: '__SSE2__', flags: ['-march=x86-64'] },
  { name: 'AVX2', macro: '__AVX2__', flags: ['-mno-avx512f'] },
  { name: 'AVX-512', macro: '__AVX512F__', flags: [] },
].filter(({ macro }) => host.includes(macro));

function inFamily(
  work: string,
  family: string,
  sizes: number[],
  options: Omit<KernelOptions, 'n'>,
): Row[] {
  return sizes.map((n) => ({
    work: `${work}, ${n} of ${family}`,
    family,
    options: { ...options, n },
  }));
}

const IMDCT = { type: 'mdct', inverse: true } as const;
const ROWS: readonly Row[] = [
  ...inFamily('dct4', '32..4096', [256, 1024, 4096], { type: 'dct4' }),
  ...inFamily('imdct', '32..4096', [128, 256, 1024, 4096], IMDCT),
  ...inFamily('imdct', '120..960', [120, 480, 960], IMDCT),
  ...inFamily('dct3', '32..4096', [256, 1024], { type: 'dct3' }),
  ...inFamily('dct2', '32..4096', [256, 1024], {}),
  { work: 'ortho 8x8', options: { n: '8x8', norm: 'ortho' } },
  { work: 'dst1 255x255', options: { n: '255x255', type: 'dst1' } },
];

async function ratiosOf({ work, options, family }: Row): Promise<TableCell[]> {
  const { inputs, outputs } = await writeKernel('rival', {
    ...options,
    algorithm: 'rotation',
    loops: true,
    entries: 'one',
  });
  await writeKernel('k', { ...options, n: family ?? options.n, compact: true, entries: 'one' });
  // The harness makes batches, here of one call.
  for (const [name, size] of [
    ['k', family ? `${options.n}, ` : ''],
    ['rival', ''],
  ])
    appendFileSync(
      join(FOLDER, `${name}.h`),
      `#define ${name}_batch(in, out, count) ${name}(${size}in, out)\n`,
    );
  const values = Math.max(inputs, outputs);
  const ratios = BUILDS.map(({ flags }) => {
    const args = [1, values, 0, 1, Math.ceil(VALUES_IN_A_SAMPLE / values)];
    const { ours, peer, ourError } = measure(
      'rival.c',
      [...flags, 'rival.c', '-DVALUE=float'],
      args,
    );
    if (!(ourError <= TOLERANCE)) throw new Error(`${work} differs from its peer by ${ourError}`);
    return (ours / peer).toFixed(2);
  });
  return [work, ...ratios];
}

const rows: TableCell[][] = [];
for (const row of ROWS.filter(({ work }) => new RegExp(process.argv[2] ?? '').test(work)))
  rows.push(await ratiosOf(row));
console.log(markdownTable([['Work', ...BUILDS.map(({ name }) => name)], ...rows]).join('\n'));
