// --runtime-window, --runtime-tables, --input-bits auto, shared tables and old toolchains.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { fileOf, load, scriptOf } from '../support/kernels.js';
import { randomValues, reference, times } from '../support/reference.js';
import { statedStack } from '../support/stack.js';
import { dctgen, has, run, scratch } from '../support/tools.js';

const FRAME = '--type mdct --runtime-window';
const AUTO = '--precision q31 --input-bits auto';

test
  .skipIf(!has('gcc', 'rustc'))
  .each([
    `--n 64 ${FRAME} --inverse --simd 128 --keep 40`,
    `--n 16 ${FRAME} --in-type i16 --out-type i16 --level 3 --target rust --simd 128`,
    `--n 6,40 --compact ${FRAME} --target wasm`,
    `--n 6,40 --compact ${FRAME} --inverse --target ts`,
    `--n 40 ${FRAME} --inverse --precision q31 --simd 128`,
    `--n 40 ${FRAME} --precision q31 --gain 2/n --target wasm`,
    `--n 40 ${FRAME} --inverse ${AUTO} --gain 2/n --target rust --simd off`,
    `--n 12 ${FRAME} ${AUTO} --target js`,
    `--n 16 ${AUTO} --out-type i16 --gain 1/65536 --entries all --simd 128`,
    `--n 40,64 --compact --type mdct --inverse ${AUTO} --target wasm`,
    '--n 8 --runtime-tables --simd off',
    `--n 32,128 --compact ${FRAME} --inverse --runtime-tables --simd 128`,
    '--n 22,120 --compact --runtime-tables --precision f64 --entries all --target rust --simd off',
    '--n 22,120 --compact --type dst3 --runtime-tables --precision q31 --target wasm',
    '--n 8,37,41 --compact --algorithm chirp --type dct1 --norm ortho --runtime-tables --simd off',
    '--n 32,64 --compact --type mdct --window vorbis --runtime-tables --precision f32 --target js',
  ])('the code of %s runs rightly', (flags) => {
  const env = {
    ...process.env,
    CC: 'gcc',
    CFLAGS: '-O1 -Wall -Wextra -Werror -fsanitize=address,undefined -fno-sanitize-recover=all',
  };
  const { status, stdout, stderr } = dctgen(`verify ${flags} --run`, { env });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/under .*test passed/);
});

test("frames with the caller's window have the bits of the stream with the same window", async () => {
  const [n, frames] = [64, 4];
  const options = { n, type: 'mdct', inverse: true, compact: true, precision: 'f32' };
  const slope = Float32Array.from(times(n, (l) => Math.sin((Math.PI * (l + 0.5)) / (2 * n))));
  const { k } = await scriptOf({ ...options, runtimeWindow: true });
  const { k_stream, k_state } = await scriptOf({ ...options, window: 'sine' });
  const input = Float32Array.from(randomValues(n * frames));
  const [signal, streamed, state] = [
    new Float32Array(n * (frames + 1)),
    new Float32Array(n * frames),
    k_state(),
  ];
  for (let at = 0; at < input.length; at += n) {
    k(input, 1, signal, at + n / 2, slope, n, at);
    k_stream(input, streamed, state, at, at);
  }
  expect(signal.slice(0, n * frames)).toEqual(streamed);
  expect(() => k(input, 1, signal, 3, slope, 8)).toThrow(
    /start must be at least half the length of slope/,
  );
});

describe('--runtime-tables', () => {
  test.each([
    { n: '32..256', type: 'dct4' },
    { n: '32..256', precision: 'f32', gain: '2/n' },
    { n: 74, precision: 'q31', type: 'dct3' },
    { n: '64,257', precision: 'f32' },
  ])('%j has the bits of the compact kernel', async (options) => {
    const sizes = String(options.n).split(/\D+/).map(Number);
    const [n, size] = [sizes.at(-1), sizes.slice(1)];
    const printed = await scriptOf({ ...options, compact: true });
    const { k, k_init, code } = await scriptOf({ ...options, runtimeTables: true });
    const input = randomValues(n).map((it) => Math.round(it * 1e6));
    const [expected, actual] = [new Float64Array(n), new Float64Array(n)];
    printed.k(...size, input, expected);
    k(k_init(n), ...size, input, actual);
    expect(actual).toEqual(expected);
    expect(code).not.toMatch(/k_\w*(twiddles|chirp_\w+_table) =/);
  });

  test('a context for smaller sizes is smaller, and refuses the others', async () => {
    const { k, k_init } = await scriptOf({ n: '32..256', runtimeTables: true });
    const valuesIn = (context) =>
      Object.values<Float64Array>(context).reduce((total, it) => total + (it.length ?? 0), 0);
    expect(valuesIn(k_init(32))).toBeLessThan(valuesIn(k_init(256)) / 4);
    expect(() => k(k_init(32), 64, new Float64Array(64), new Float64Array(64))).toThrow(
      /largest size of the context/,
    );
    expect(() => k_init(48)).toThrow(RangeError);
  });

  test.each([
    ['off', 17_500],
    ['dispatch', 45_000],
  ])(
    "a decoder's family with --simd %s is under %i bytes, and takes little stack",
    async (simd, bytes) => {
      const options = {
        n: '32..4096',
        type: 'mdct',
        inverse: true,
        gain: '2/n',
        name: 'k',
        target: 'c',
      } as const;
      const { code } = await generate({
        ...options,
        runtimeWindow: true,
        runtimeTables: true,
        simd,
      });
      expect(code.length).toBeLessThan(bytes);
      expect(statedStack(code).k).toBeLessThanOrEqual(simd === 'off' ? 4096 : 8192);
    },
  );
});

describe('--input-bits auto', () => {
  const OPTIONS = { n: 480, type: 'mdct', gain: '2/n' };
  const BLOCK_FLOAT = { precision: 'q31', inputBits: 'auto' };

  test.each([
    [100, false],
    [100, true],
    [2 ** 25, false],
    [2 ** 25, true],
  ])('a frame with a peak of %i is accurate; inverse: %s', async (peak, inverse) => {
    const { transform } = await scriptOf({ ...OPTIONS, ...BLOCK_FLOAT, inverse });
    const samples = randomValues(960).map((it) => Math.round(it * peak));
    const input = inverse ? reference(OPTIONS)(samples).map(Math.round) : samples;
    const [actual, truth] = [transform(input), reference({ ...OPTIONS, inverse })(input)];
    const rms = Math.sqrt(
      truth.reduce((total, it, i) => total + (it - actual[i]) ** 2, 0) / truth.length,
    );
    expect(rms).toBeLessThan(Math.max(0.4, peak * 2 ** -23));
  });

  test('silence stays silence, and the most negative word saturates', async () => {
    const { transform } = await scriptOf({ n: 4, ...BLOCK_FLOAT });
    expect(transform([0, 0, 0, 0])).toEqual([0, 0, 0, 0]);
    expect(transform(times(4, () => -(2 ** 31)))[0]).toBe(-(2 ** 31));
  });
});

describe('a forward and an inverse in one file', () => {
  const PAIR = [false, true].map((inverse) => ({
    n: 1024,
    type: 'mdct',
    gain: '2/n',
    window: 'sine',
    compact: true,
    inverse,
  }));
  const lengthOf = async (list, target) => (await fileOf(list, target)).code.length;

  test.each(['c', 'rust', 'js', 'wasm'])('share their tables in %s', async (target) => {
    const specs = PAIR.map((it) => ({ ...it, simd: 'off' }));
    const apart =
      (await lengthOf(specs.slice(0, 1), target)) + (await lengthOf(specs.slice(1), target));
    expect(await lengthOf(specs, target)).toBeLessThan(apart - 25_000);
  });

  test('and still undo each other', async () => {
    const module = load((await fileOf(PAIR, 'js')).code);
    const [input, output] = [randomValues(2048), new Float64Array(2048)];
    const states = [module.k0_state(), module.k1_state()];
    for (const at of [0, 1024]) {
      module.k0_stream(input, output, states[0], at, at);
      module.k1_stream(output, output, states[1], at, at);
    }
    expect(Math.max(...times(1024, (i) => Math.abs(output[1024 + i] - input[i])))).toBeLessThan(
      1e-14,
    );
  });
});

describe('old toolchains', () => {
  const KERNELS = [
    { n: 8 },
    { n: '8x8', inverse: true, inType: 'i16', outType: 'u8', runtimeQuant: true, level: 128 },
    { n: '4x4', precision: 'i32', runtimeQuant: true },
    { n: 64, loops: true, entries: 'all', fma: true },
    { n: '32..256', type: 'mdct', window: 'vorbis' },
    { n: '32..256', type: 'mdct', window: 'vorbis', inverse: true },
    {
      n: '40,60',
      type: 'mdct',
      runtimeWindow: true,
      runtimeTables: true,
      precision: 'q31',
      inputBits: 'auto',
    },
    { n: 37, algorithm: 'chirp', runtimeTables: true },
  ].map((it) => ({ ...it, simd: 'off' }));

  test.skipIf(!has('rust-1.63'))(
    'Rust 1.63 builds scalar code in every edition, with no unsafe and no warning',
    async () => {
      const cwd = scratch();
      writeFileSync(join(cwd, 'k.rs'), (await fileOf(KERNELS, 'rust')).code);
      const usr = join(process.env.OLD_RUST, 'usr');
      const libraries = ['x86_64', 'aarch64'].map((it) => join(usr, `lib/${it}-linux-gnu`));
      const env = { ...process.env, LD_LIBRARY_PATH: libraries.join(':') };
      const rustc = (...args) =>
        run(join(usr, 'bin/rustc'), ['--sysroot', usr, ...args], { cwd, env });
      expect(rustc('--version')).toMatch(/^rustc 1\.63/);
      for (const [edition, head] of [
        ['2015', ''],
        ['2015', '#![no_std]'],
        ['2018', ''],
        ['2021', '#![no_std]'],
      ]) {
        writeFileSync(join(cwd, 'lib.rs'), `${head}\n#![forbid(unsafe_code)]\npub mod k;\n`);
        rustc('--edition', edition, '--crate-type=lib', '--emit=metadata', '-Dwarnings', 'lib.rs');
      }
    },
  );

  test.skipIf(!has('gcc', 'clang')).each(['off', 'dispatch'])(
    'C with --simd %s is C99, and its header serves gnu89',
    async (simd) => {
      const cwd = scratch();
      const { code, header } = await fileOf(
        KERNELS.map((it) => ({ ...it, simd })),
        'c',
      );
      writeFileSync(join(cwd, 'k.c'), code);
      writeFileSync(join(cwd, 'k.h'), header);
      for (const compiler of ['gcc', 'clang']) {
        const check = (...args) =>
          run(compiler, ['-fsyntax-only', '-Wall', '-Wextra', '-Werror', ...args], { cwd });
        expect(check('-std=c99', '-pedantic-errors', '-include', 'k.h', 'k.c')).toBe('');
        expect(check('-std=gnu89', '-x', 'c', 'k.h')).toBe('');
        expect(check('-std=c++11', '-x', 'c++', 'k.c')).toBe('');
      }
    },
  );
});

test.each([
  [{ n: 16, type: 'dct2', runtimeWindow: true }, /applies to an mdct/],
  [{ n: 16, runtimeWindow: true, window: 'sine' }, /the caller gives the window/],
  [{ like: 'aac', inverse: true, outType: 'i16' }, /unfinished samples/],
  [{ like: 'aac', entries: 'batch' }, /one function/],
  [{ like: 'opus', target: 'ts', simd: 'wasm' }, /would copy the caller's memory/],
  [{ n: '64x64', runtimeTables: true }, /--runtime-tables is for 1-D/],
  [{ n: 257, runtimeTables: true, precision: 'f64' }, /last bit of f64/],
  [{ n: 64, type: 'mdct', window: 'kbd:4', runtimeTables: true }, /use --runtime-window/],
  [
    { n: 256, type: 'mdct', window: 'vorbis', runtimeTables: true, precision: 'f64' },
    /window cannot be computed/,
  ],
  [{ n: 16, precision: 'f32', inputBits: 'auto' }, /auto is for q31/],
  [{ n: 16, precision: 'q31', inputBits: 'automatic' }, /or auto/],
  [{ like: 'vorbis', precision: 'q31', inputBits: 'auto' }, /use --runtime-window/],
])('%j is refused with its reason', async (options, message) => {
  await expect(generate({ target: 'c', ...options })).rejects.toThrow(message);
});

test('a file that is mostly tables gets the advice to compute them', () => {
  expect(dctgen('--n 32768 --compact --precision f64 --simd off --target c').stderr).toMatch(
    /MB; --runtime-tables/,
  );
});

test('--input-bits auto gets no advice to state a width', () => {
  const { stderr } = dctgen(
    '--n 120 --type mdct --inverse --gain 2/n --input-bits auto --target c',
  );
  expect(stderr).toMatch(/^.* additions.*\n$/);
});
