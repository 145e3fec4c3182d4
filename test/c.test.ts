import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { runC, SANITIZE, STRICT, suite } from './support/c.js';
import { fileOf, scriptOf } from './support/kernels.js';
import { inputsFor } from './support/reference.js';
import { cpuHas, has, run, scratch } from './support/tools.js';

// Between them these take every layout: lanes, short and ragged rows, packed, blocks, parts.
const KERNELS = [
  { n: 2 },
  { n: 4, precision: 'f64', fma: true },
  { n: 8, scaled: true },
  { n: 8, type: 'mdct', inverse: true, precision: 'f64' },
  { n: 16, algorithm: 'tangent', fma: true },
  { n: 32, keep: 13, norm: 'ortho' },
  { n: 8, keep: '1..3', inverse: true },
  { n: 64, type: 'dst2', precision: 'f64' },
  { n: 64, type: 'dct3', fma: true },
  { n: 256, type: 'dct4', skew: '3/8' },
  { n: '8x8', norm: 'ortho' },
  { n: '2x4', inverse: true },
  { n: '16x16', precision: 'f64', inverse: true, fma: true },
  { n: '16x16', keep: '5x1..9' },
  { n: 8, precision: 'i32' },
  { n: '8x8', precision: 'i32', norm: 'ortho', inverse: true },
];
const check = await suite(KERNELS, 53);
const AVX2 = cpuHas('avx2') && cpuHas('fma') ? ['-mavx2', '-mfma'] : ['-DDCTGEN_VECTOR_BYTES=32'];
// Without the processor, the compiler runs the same 64-byte code on narrower registers.
const AVX512 = cpuHas('avx512f')
  ? ['-mavx512f', '-mfma']
  : [...AVX2.filter((it) => it.startsWith('-m')), '-DDCTGEN_VECTOR_BYTES=64'];

describe.skipIf(!has('gcc'))('gcc', () => {
  test.each([
    ['scalar C99', ['-std=c99', '-O1', '-DDCTGEN_VECTOR_BYTES=0']],
    ['the default vectors', ['-std=c99', '-O2']],
    ['AVX2 with FMA', ['-O2', ...AVX2]],
    ['ASan and UBSan', ['-O0', ...AVX2, ...SANITIZE]],
  ])('%s', (_, flags) => check(['gcc', ...flags]));

  test('a batch long enough to prefetch', async () => {
    (await suite([{ n: 8 }, { n: 32, keep: 13 }, { n: 64 }, { n: 128, loops: true }], 2100))([
      'gcc',
      '-O1',
      ...AVX2,
      ...SANITIZE,
    ]);
  });

  test('--simd off is plain C99', async () => {
    const list = [{ n: 16 }, { n: 64, scaled: true }, { n: '16x16' }].map((it) => ({
      ...it,
      simd: 'off',
    }));
    expect((await fileOf(list, 'c')).code).not.toMatch(/vector_size|VECTOR_BYTES|shuffle/i);
    (await suite(list, 5))(['gcc', '-std=c99', '-O1']);
  });

  test('another compiler gets scalar code, and nothing needs libm or the heap', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'k.c'), (await fileOf(KERNELS.slice(0, 11), 'c')).code);
    expect(
      run('gcc', ['-std=c99', '-U__GNUC__', '-E', 'k.c'], { cwd }).split('void k0(')[1],
    ).not.toMatch(/__builtin|__attribute__/);
    for (const flags of [['-U__GNUC__', '-Wno-unused'], ['-O1']]) {
      run('gcc', ['-std=c99', '-fno-stack-protector', ...STRICT, ...flags, '-c', 'k.c'], { cwd });
      expect(
        run('nm', ['-u', 'k.o'], { cwd }).replace(/.*(memcpy|_GLOBAL_OFFSET_TABLE_)\n/g, ''),
      ).toBe('');
    }
  });

  test('the linker drops an entry point that is not called', async () => {
    const cwd = scratch();
    writeFileSync(
      join(cwd, 'k.c'),
      (await fileOf([{ n: 16, scaled: true }, { n: 256 }], 'c')).code,
    );
    writeFileSync(
      join(cwd, 'main.c'),
      'void k0(float *, float *);\nint main(int n, char **v) { k0((float *)v[n], (float *)v[0]); }',
    );
    run(
      'gcc',
      [
        '-O2',
        '-ffunction-sections',
        '-fdata-sections',
        '-Wl,--gc-sections',
        'k.c',
        'main.c',
        '-o',
        'main',
      ],
      { cwd },
    );
    expect(run('nm', ['main'], { cwd }).match(/\bk\d\w*/g)).toEqual(['k0']);
  });

  test('without contraction, C and TypeScript agree bit for bit at every vector width', async () => {
    const list = [
      { n: 32, norm: 'ortho' },
      { n: 64, type: 'dct4', algorithm: 'tangent' },
      { n: 128 },
      { n: 64, inverse: true },
      { n: 64, inverse: true, algorithm: 'rotation' },
      { n: 64, type: 'mdct', inverse: true },
      { n: '32x32', keep: '8x8' },
      { n: '8x8', norm: 'ortho' },
    ].map((options) => ({ ...options, precision: 'f64' }));
    list.push({ n: 16, precision: 'f32' }, { n: 64, type: 'dct4', precision: 'f32' });
    const file = await fileOf(list, 'c');
    const inputs = file.kernels.map(({ report }) => inputsFor(report, 9));
    const expected = await Promise.all(
      list.map(async (it, i) => (await scriptOf(it)).transform(inputs[i])),
    );
    for (const flags of [['-DDCTGEN_VECTOR_BYTES=0'], [], AVX2]) {
      runC(file, inputs, ['gcc', '-O1', '-ffp-contract=off', ...flags]).forEach((ways, i) => {
        for (const output of ways)
          expect(output, `${file.kernels[i].report.flags} ${flags}`).toEqual(expected[i]);
      });
    }
  });

  test('kernels in separate files can be included together', async () => {
    const cwd = scratch();
    const options = [
      { n: 8, fma: true },
      { n: 4, precision: 'f64', fma: true },
      { n: 4, name: 'fixed', precision: 'i32' },
    ];
    const files = await Promise.all(
      options.map((it) => generate({ ...it, target: 'c', headerOnly: true })),
    );
    writeFileSync(join(cwd, 'all.c'), [...files, ...files].map(({ code }) => code).join(''));
    run('gcc', [...STRICT, '-c', 'all.c'], { cwd });
    expect(readFileSync(join(cwd, 'all.c'), 'utf8')).not.toMatch(/^void /m);
  });
});

describe.skipIf(!has('clang'))('clang', () => {
  test('AVX2 with FMA', () => check(['clang', '-std=c99', '-O2', ...AVX2]));
  test('AVX-512', () => check(['clang', '-O1', ...AVX512]));
  test('header-only', async () =>
    (await suite(KERNELS.slice(0, 4), 21, { headerOnly: true }))(['clang', '-std=c99']));
});

test.skipIf(!has('gcc') || process.arch !== 'x64')(
  'gcc builds the AVX-512 code with its instructions',
  async () => {
    const cwd = scratch();
    writeFileSync(
      join(cwd, 'k.c'),
      (await fileOf([KERNELS[1], KERNELS[4], KERNELS[9], KERNELS[12]], 'c')).code,
    );
    expect(
      run('gcc', [...STRICT, '-O1', '-mavx512f', '-mfma', '-S', 'k.c', '-o', '-'], { cwd }),
    ).toMatch(/vfmadd\w+p[sd].*%zmm/);
  },
);

test.skipIf(!has('g++'))('C++', () => check(['g++', '-xc++', '-std=c++11', '-O0']));

test.skipIf(!has('aarch64-linux-gnu-gcc', 'qemu-aarch64'))('NEON', () => {
  expect(
    run('aarch64-linux-gnu-gcc', [
      '-dM',
      '-E',
      '-xc',
      '-include',
      'generated/c/dct2_8.c',
      '/dev/null',
    ]),
  ).toContain('DCTGEN_VECTOR_BYTES 16');
  check(['aarch64-linux-gnu-gcc', '-O2', '-static'], ['qemu-aarch64']);
});
