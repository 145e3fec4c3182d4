/** `npm run bench:rust [-- PATTERN]`: Rust's time over that of unfused C, both with --simd dispatch, on x86. */
import { execFileSync } from 'node:child_process';
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { C_TYPES } from '../src/emit/c/syntax.js';
import { generate, type KernelOptions } from '../src/index.js';
import { type TableCell, markdownTable } from '../src/util/table.js';
import { compiler, FOLDER, measure, writeKernel } from './native.js';

interface Row {
  readonly work: string;
  readonly options: KernelOptions;
  /** The transforms in one call, and the values in each. */
  readonly shape: readonly [count: number, size: number];
  /** The call in each language, on `input`, `output` and `table`. */
  readonly c: string;
  readonly rust?: string;
}

const VALUES_IN_A_SAMPLE = 49152;
const host = compiler(['-dM', '-E', '-xc', '/dev/null']);
const BUILDS = [
  {
    name: 'SSE2',
    bytes: 16,
    macro: '__SSE2__',
    flags: ['-march=x86-64', '-DDCTGEN_VECTOR_BYTES=16'],
  },
  {
    name: 'AVX2',
    bytes: 32,
    macro: '__AVX2__',
    flags: ['-march=x86-64-v3', '-DDCTGEN_VECTOR_BYTES=32'],
  },
  { name: 'AVX-512', bytes: 64, macro: '__AVX512F__', flags: ['-march=x86-64'] },
].filter(({ macro }) => host.includes(macro));

const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true, entries: 'image' } as const;
const PICTURE = { shape: [128, 64], c: 'k_image(input, output, 512, 16, 512, table)' } as const;
const ONE = 'k(input, output)';
const inFamily = (n: number): Row => ({
  work: `dct4, ${n} of 32..4096`,
  options: { n: '32..4096', type: 'dct4' },
  shape: [1, n],
  c: `k(${n}, input, output)`,
});
const ROWS: readonly Row[] = [
  {
    work: 'dct4 1024, looped',
    options: { n: 1024, type: 'dct4', algorithm: 'rotation', loops: true },
    shape: [1, 1024],
    c: ONE,
  },
  { work: '32x32', options: { n: '32x32' }, shape: [1, 1024], c: ONE },
  {
    work: 'batch of 16',
    options: { n: 16 },
    shape: [128, 16],
    c: 'k_batch(input, output, 128)',
    rust: 'k_batch(input, output)',
  },
  {
    work: 'JPEG decode',
    options: { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' },
    ...PICTURE,
  },
  { work: 'JPEG encode', options: { ...JPEG, inType: 'u8', outType: 'i16' }, ...PICTURE },
  ...[128, 1024].map(inFamily),
];

async function ratiosOf({
  work,
  options,
  shape: [count, size],
  c,
  rust = c,
}: Row): Promise<TableCell[]> {
  const { inType = 'f32', outType = 'f32' } = options;
  const [kernel, values] = [{ ...options, simd: 'dispatch', name: 'k' } as const, count * size];
  await writeKernel('k', kernel);
  appendFileSync(
    join(FOLDER, 'k.h'),
    `#define IN ${C_TYPES[inType]}\n#define OUT ${C_TYPES[outType]}\n#define IN_C(input, output, table) ${c}\nvoid in_rust(const IN *, OUT *, const float *);\n`,
  );
  writeFileSync(join(FOLDER, 'k.rs'), (await generate({ ...kernel, target: 'rust' })).code);
  // The kernel is a crate of its own, so that it cannot know the lengths of this one call.
  writeFileSync(
    join(FOLDER, 'caller.rs'),
    `#[no_mangle] pub extern "C" fn in_rust(input: &[${inType}; ${values}], output: &mut [${outType}; ${values}], table: &[f32; 64]) {
  let (input, output) = std::hint::black_box((input, output)); let _ = table; k::${rust}; }`,
  );
  let seconds = 0;
  const ratios = BUILDS.map(({ bytes, flags }) => {
    const rustc = (...args: string[]): unknown =>
      execFileSync('rustc', ['--edition=2021', '-Copt-level=3', ...args], {
        cwd: FOLDER,
        env: { ...process.env, DCTGEN_VECTOR_BYTES: String(bytes) },
      });
    const start = performance.now();
    rustc('--crate-type=lib', 'k.rs');
    seconds = (performance.now() - start) / 1000;
    rustc('--crate-type=staticlib', '--extern=k=libk.rlib', 'caller.rs');
    const args = [1, size, 0, count, Math.ceil(VALUES_IN_A_SAMPLE / values)];
    const { ours, peer, ourError } = measure(
      'twin.c',
      [...flags, '-ffp-contract=off', 'libcaller.a'],
      args,
    );
    if (ourError !== 0) throw new Error(`${work} has other bits in Rust than in C`);
    return `${(ours / peer).toFixed(2)} (${ours.toFixed(ours < 100 ? 1 : 0)} ns)`;
  });
  return [work, ...ratios, `${seconds.toFixed(1)} s`];
}

const rows: TableCell[][] = [];
for (const row of ROWS.filter(({ work }) => new RegExp(process.argv[2] ?? '').test(work)))
  rows.push(await ratiosOf(row));
console.log(
  markdownTable([['Work', ...BUILDS.map(({ name }) => name), 'Compiles in'], ...rows]).join('\n'),
);
