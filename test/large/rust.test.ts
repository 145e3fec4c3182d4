import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { generate, UsageError } from '../../src/index.js';
import { fileOf, kernelOf } from '../support/kernels.js';
import { RUSTC } from '../support/optional-tools.js';
import { ALL_TYPES, times } from '../support/reference.js';
import { checkRust, runRust, rustAt, rustOnNeon } from '../support/rust.js';
import { statedStack } from '../support/stack.js';
import { cpuHas, dctgen, has, ROOT, run, scratch } from '../support/tools.js';

const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true };
const DECODE = { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' };
const ENCODE = { ...JPEG, inType: 'u8', outType: 'i16', zigzag: true };
const VORBIS = { n: '32..256', type: 'mdct', inverse: true, gain: '2/n', window: 'vorbis' };
const FIXED = { n: 8, precision: 'i32', inType: 'i16', outType: 'i16', runtimeQuant: true };
const LOOPED = { n: 256, type: 'dct4', algorithm: 'rotation', loops: true };
const Q31 = { n: 96, type: 'dct4', precision: 'q31', inputBits: 28 };
const KERNELS = [
  { n: 16 },
  { n: 32, precision: 'f64', scaled: true },
  { n: 16, fma: true },
  { n: 8, precision: 'exact' },
  { n: '34x6', type: 'dst1', compact: true },
  { n: '24,96', type: 'mdct', window: 'sine', inType: 'i16', entries: 'one,batch,strided,stream' },
  // Too short for any vector, so its passes for every width run on single values alone.
  { n: '4,6', type: 'dct4' },
  { n: '16,40', inType: 'i16', entries: 'columns' },
  DECODE,
  ENCODE,
  VORBIS,
  FIXED,
  LOOPED,
  Q31,
];

const rarely = (...values) => fc.constantFrom(undefined, undefined, undefined, ...values);
const anyOptions = fc.record({
  n: fc.constantFrom(
    2,
    5,
    8,
    18,
    37,
    64,
    72,
    128,
    '4x4',
    '8x8',
    '3x5',
    '16x8',
    '6x35',
    '8,64',
    '36,120',
  ),
  type: fc.constantFrom(...ALL_TYPES, 'mdct'),
  inverse: fc.boolean(),
  algorithm: rarely('rotation', 'tangent'),
  precision: rarely('f64', 'i32', 'q31'),
  inType: rarely('u8', 'i16', 'f64'),
  outType: rarely('u8', 'u16', 'i32'),
  level: rarely(3),
  ...Object.fromEntries(
    ['fma', 'loops', 'compact', 'zigzag', 'runtimeQuant', 'scaled'].map((it) => [
      it,
      rarely(undefined, true),
    ]),
  ),
  window: rarely(undefined, 'sine'),
});

function drawn(count) {
  const isAccepted = (options) => {
    try {
      return !!kernelOf({ ...options, target: 'rust' });
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  };
  const seed = Number(process.env.SEED ?? 1);
  return fc.sample(anyOptions.filter(isAccepted), {
    seed,
    numRuns: Number(process.env.COUNT ?? count),
    unbiased: true,
  });
}

const WIDTHS = [0, 16, ...(cpuHas('avx2') ? [32] : []), ...(cpuHas('avx512vl') ? [64] : [])];

describe.skipIf(!has('rustc', 'gcc'))('Rust', () => {
  test.each(KERNELS)('%j is right at each width, with the bits of C', async (options) => {
    const widths = options === DECODE || options === ENCODE ? WIDTHS : WIDTHS.slice(-1);
    for (const bytes of widths) await checkRust({ ...options, simd: 'dispatch' }, rustAt(bytes));
  });

  test('and so are random flags', async () => {
    for (const [i, options] of drawn(8).entries())
      await checkRust({ ...options, simd: 'dispatch' }, rustAt(WIDTHS[i % WIDTHS.length]));
  }, 3_600_000);

  test
    .skipIf(!has('rust-aarch64', 'aarch64-linux-gnu-gcc', 'qemu-aarch64'))
    .each([DECODE, ENCODE, FIXED, Q31, { ...VORBIS, precision: 'f64' }, { n: 16, fma: true }])(
    '%j is right with NEON',
    (options) => checkRust({ ...options, simd: 128 }, rustOnNeon()),
  );

  test.skipIf(!has('rustfmt', 'clippy-driver')).each(['auto', 'dispatch', 'off'])(
    'with --simd %s, rustfmt and clippy have nothing to say',
    async (simd) => {
      const cwd = scratch();
      const list =
        simd === 'dispatch'
          ? [
              { n: 8, fma: true, name: 'myDct' },
              { n: 4, name: 'count' },
              DECODE,
              { n: 8, type: 'mdct', window: 'sine', keep: 3 },
              { n: 8, type: 'mdct', inverse: true, window: 'sine', overlap: 4, outType: 'f64' },
              { n: 44, type: 'mdct', inverse: true, half: true, level: 128, compact: true },
              // These have calls that are too long for one line.
              { n: 4, entries: 'columns', runtimeQuant: true, precision: 'q31' },
              {
                n: 120,
                type: 'mdct',
                keep: 3,
                weights: [1, 2, 3],
                runtimeQuant: true,
                precision: 'q31',
                name: 'mdct_120',
              },
              { n: '16,32', entries: 'one', name: 'the_family_with_a_very_long_name' },
            ]
          : [...KERNELS, ...drawn(8)];
      const { code } = await fileOf(
        list.map((it) => ({ ...it, simd })),
        'rust',
      );
      writeFileSync(join(cwd, 'k.rs'), code);
      // A command stays on one line, so that it can be copied.
      const long = code.split('\n').filter((it) => it.length > 100 && !it.includes(' dctgen --n '));
      expect(long).toEqual([]);
      expect(code).not.toMatch(/#!\[allow\([^\]]*dead_code/);
      const limits = {
        auto: '#![no_std]',
        dispatch: '',
        off: '#![no_std]\n#![forbid(unsafe_code)]',
      };
      writeFileSync(
        join(cwd, 'lib.rs'),
        `${limits[simd]}\n#![deny(missing_docs)]\n//! Kernels.\npub mod k;\n`,
      );
      writeFileSync(join(cwd, 'clippy.toml'), 'msrv = "1.89"\n');
      for (const edition of ['2021', '2024']) {
        run('rustfmt', ['--edition', edition, '--check', 'k.rs'], { cwd });
        run(
          'clippy-driver',
          ['--edition', edition, '--crate-type=lib', '--emit=metadata', '-Dwarnings', 'lib.rs'],
          { cwd },
        );
      }
      // A program need not call any kernel.
      writeFileSync(join(cwd, 'main.rs'), 'mod k;\nfn main() {}\n');
      run('clippy-driver', ['--edition', '2021', '--emit=metadata', '-Dwarnings', 'main.rs'], {
        cwd,
      });
    },
    3_600_000,
  );

  test('a wrong length, stride or size panics before anything is written', async () => {
    const { code } = await fileOf([{ n: 4 }, { n: '4x4' }, { ...VORBIS, n: '8,16' }], 'rust');
    const calls = [
      'k0_batch(&x[..8], &mut y[..4])',
      'k0_batch(&x[..4], &mut y[..8])',
      'k0_batch(&x[..9], &mut y[..9])',
      'k0_batch_in_place(&mut y[..9])',
      'k0_strided(&x, 1, &mut y[..6], 2)',
      'k0_strided(&x[..3], 1, y, 1)',
      'k0_strided(&x, 1, y, usize::MAX / 3 + 1)',
      'k0_strided_in_place(&mut y[..9], 3)',
      'k1_image(&x[..29], y, 5, 6, 5)',
      'k1_image(&x, &mut y[..63], 5, 6, 5)',
      'k1_image(&x, y, usize::MAX, usize::MAX, 0)',
      'k2(12, &x[..12], &mut y[..24])',
      'k2(8, &x[..8], &mut y[..15])',
      'k2_stream(32, &x, y, &mut started())',
      'k2_stream(16, &x[..15], y, &mut started())',
      'k2_stream(16, &x, &mut y[..11], &mut started())',
    ];
    const main = `use k::*;
fn started() -> K2State { let mut state = K2State::new(); k2_stream(8, &[1.0; 8], &mut [], &mut state); state }
fn main() {
    let x = [1.0; 64];
    ${calls.map((call) => `{ let y = &mut [7.0; 64]; let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| { ${call}; })); println!("{}", result.is_err() && *y == [7.0; 64]); }`).join('\n')}
    k1_image(&[], &mut [], 0, 9, 0);
    k0_batch(&[], &mut []);
    assert_eq!(k2_stream_in_place(16, &mut [1.0; 16], &mut started()), 12);
}`;
    const lines = runRust(code, main, '-Coverflow-checks=off').trim().split('\n');
    expect(calls.filter((_, i) => lines[i] !== 'true')).toEqual([]);
  });

  test.each([
    [LOOPED, 'k(x[..256].try_into().unwrap(), (&mut y[..256]).try_into().unwrap())', 'k'],
    [{ n: 32 }, 'k_batch(x, y)', 'k_batch'],
    [{ n: '32..1024', type: 'mdct', inverse: true, window: 'sine' }, 'k(1024, &x[..1024], y)', 'k'],
  ])('%j keeps to the stack that it states', async (options, call, name) => {
    const { code } = await generate({
      ...options,
      entries: name === 'k' ? 'one' : 'batch',
      simd: 'dispatch',
      name: 'k',
      target: 'rust',
    });
    const main = `#[inline(never)] fn call(x: &[f32], y: &mut [f32]) { k::${call} }
#[inline(never)] fn paint() -> *const u8 { std::hint::black_box(&[0xa5u8; 1 << 20].clone()).as_ptr() }
fn main() {
    let (x, mut y) = (vec![1.0; 2048], vec![0.0; 2048]);
    call(&x, &mut y);
    let bottom = paint();
    call(std::hint::black_box(&x), &mut y);
    let mut clean = 0;
    while unsafe { bottom.add(clean).read_volatile() } == 0xa5 { clean += 1 }
    println!("{}", (1 << 20) - clean);
}`;
    const used = Number(runRust(code, main, '-O'));
    expect(used).toBeLessThanOrEqual(statedStack(code)[name]);
    expect(used).toBeGreaterThan(statedStack(code)[name] / 20);
  });

  test.each([
    'verify --n 4 --target rust --run',
    'tune --n 4 --target rust --algorithm galois --fma --simd 128',
  ])('dctgen %s', (line) => {
    const { status, stdout, stderr } = dctgen(line);
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/under \S*rustc -O/);
  });

  test.skipIf(!has('cargo'))('the example is current, and loses little at a step of 2', () => {
    const cwd = scratch();
    cpSync(join(ROOT, 'examples/rust'), cwd, {
      recursive: true,
      filter: (it) => !it.endsWith('target'),
    });
    expect(dctgen('build --check', { cwd }).status).toBe(0);
    const pixels = times(21 * 13, (i) => 128 + Math.round(100 * Math.sin(i / 5)));
    writeFileSync(
      join(cwd, 'in.pgm'),
      Buffer.concat([Buffer.from('P5\n21 13\n255\n'), Buffer.from(pixels)]),
    );
    const env = { ...process.env, RUSTC, RUSTFLAGS: '-Dwarnings' };
    expect(run('cargo', ['run', '--offline', 'in.pgm', 'out.pgm', '2'], { cwd, env })).toMatch(
      / of 384 coefficients/,
    );
    const decoded = readFileSync(join(cwd, 'out.pgm')).subarray(-pixels.length);
    expect(Math.max(...pixels.map((it, i) => Math.abs(it - decoded[i])))).toBeOneOf([1, 2]);
  });
});

test('a name that Rust reserves is refused', async () => {
  for (const name of ['fn', 'match', 'gen', 'cells'])
    await expect(generate({ n: 4, name, target: 'rust' })).rejects.toThrow(/reserved in rust/);
});

describe.skipIf(!has('rustc'))('a crate with no std', () => {
  const check = async (change, ...flags) => {
    const cwd = scratch();
    const list = [
      { n: 8, fma: true },
      { n: 4, fma: true, precision: 'f64', simd: 'off' },
    ];
    writeFileSync(join(cwd, 'k.rs'), change((await fileOf(list, 'rust')).code));
    const panics = '#[panic_handler]\nfn panic(_: &core::panic::PanicInfo) -> ! { loop {} }';
    writeFileSync(join(cwd, 'lib.rs'), `#![no_std]\npub mod k;\n${panics}\n`);
    const build = '--edition=2021 --crate-type=lib --emit=metadata -Cpanic=abort -Dwarnings lib.rs';
    return run(RUSTC, [...build.split(' '), ...flags], { cwd });
  };

  test('may have --fma', async () => {
    expect(await check(String, '-Ctarget-cpu=native')).toBe('');
  });

  // As on x86_64-unknown-none, whose library Debian does not build.
  test('has no unused import on an x86 without SSE2', async () => {
    expect(await check((code) => code.replaceAll('target_feature = "sse2"', 'any()'))).toBe('');
  });
});

test.skipIf(!has('rustc') || !cpuHas('fma'))('with std, scalar --fma is fused', async () => {
  const { code } = await generate({ n: 8, fma: true, simd: 'off', target: 'rust' });
  const flags = '--edition=2021 --crate-type=lib -O -Ctarget-feature=+fma --emit=asm=- -'.split(
    ' ',
  );
  expect(run(RUSTC, flags, { input: code })).toMatch(/vfn?m(add|sub)\d+[sp]s/);
});

test('a table states its type, which rustc would take half a minute to infer for a long one', async () => {
  const { code } = await generate({
    n: '8,16',
    type: 'mdct',
    window: 'sine',
    name: 'k',
    target: 'rust',
  });
  expect(code).toContain('static K_WINDOW: &[f32; 24] = &Aligned::<[f32; 24]>([');
});
