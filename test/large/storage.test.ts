// --in-type, --out-type, --level, --zigzag, --runtime-quant and k_image.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { storedTrial } from '../../src/audit/judge-stored.js';
import { audit, generate, verify } from '../../src/index.js';
import { namesClash } from '../../src/spec/identifiers.js';
import { STORED_TYPES } from '../../src/spec/storage.js';
import { SANITIZE } from '../support/c.js';
import { i32Bound } from '../support/error-bounds.js';
import { runStored } from '../support/gpu.js';
import { ARRAYS, fileOf, kernelOf, load, scriptOf } from '../support/kernels.js';
import { times } from '../support/reference.js';
import {
  callsOf,
  gentleValues,
  pictureLengths,
  runCalls,
  runScriptCalls,
  truthOfCall,
} from '../support/stored.js';
import { attempt, cpuHas, dctgen, has, ROOT, run, scratch } from '../support/tools.js';

const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true };
const DECODER = { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' };
const ENCODER = { ...JPEG, inType: 'u8', outType: 'i16' };

const CHOSEN = [
  DECODER,
  { ...ENCODER, zigzag: true },
  { ...DECODER, n: '4x4', precision: 'i32', zigzag: true },
  { ...ENCODER, n: '2x3', precision: 'i32' },
  { n: '4x4', type: 'dct3', outType: 'u8', level: 3 },
  { n: '5x6' },
  { ...ENCODER, n: '2x4', nested: true, zigzag: true },
  { n: 4, precision: 'i32', runtimeQuant: true },
  {
    n: '17x16',
    inverse: true,
    zigzag: true,
    inType: 'f64',
    outType: 'u16',
    level: 1000,
    runtimeQuant: true,
  },
  {
    n: 64,
    type: 'mdct',
    algorithm: 'rotation',
    loops: true,
    inType: 'i16',
    outType: 'i32',
    runtimeQuant: true,
  },
  { n: 6, type: 'mdct', inverse: true, precision: 'f64', inType: 'f32', outType: 'i16' },
  { ...DECODER, n: '4x4', level: 2048, outType: 'u16', outBits: 12 },
  { n: 8, inType: 'i16', outType: 'i32', outBits: 9, precision: 'i32' },
  { n: '9x8', inverse: true, keep: '1x2', norm: 'ortho', zigzag: true },
  { n: '9x8', keep: '1x3', zigzag: true, runtimeQuant: true },
  // Its rows are equal, so a batch stores one tile four times.
  { n: '4x4', inverse: true, keep: '1x2', nested: true, outType: 'i16' },
];

/** Those, and seeded random ones. Most of these keep one row, one column or one value. */
function kernels() {
  const types = fc.option(fc.constantFrom(...STORED_TYPES, 'u8', 'i16'), { nil: undefined });
  const options = fc
    .record({
      n: fc.constantFrom(3, 8, 16, 40, 128, '2x2', '4x4', '8x8', '3x7', '9x8', '2x33', '12x40'),
      type: fc.constantFrom('dct2', 'dct2', 'dct3', 'dst4'),
      norm: fc.constant('ortho'),
      precision: fc.constantFrom('f32', 'f32', 'f64', 'i32'),
      level: fc.constantFrom(0, 128, -7),
      inType: types,
      outType: types,
      outBits: fc.constantFrom(undefined, undefined, 7),
      kept: fc.constantFrom([], [1, 1], [1, 2], [1, 99], [2, 1], [99, 1]),
      ...Object.fromEntries(
        ['inverse', 'zigzag', 'runtimeQuant', 'loops', 'nested'].map((it) => [it, fc.boolean()]),
      ),
    })
    .map(({ kept, ...it }) => {
      const sides = String(it.n).split('x');
      const keep = sides.map((side, i) => Math.min(+side, kept[i])).join('x');
      return { ...it, keep: kept.length > 0 && keep !== String(it.n) ? keep : undefined };
    });
  const works = (it) => audit({ ...it, onSkip: () => undefined }).length > 0;
  const [seed, numRuns] = [process.env.SEED ?? 1, process.env.FUZZ ?? 16].map(Number);
  return [...CHOSEN, ...fc.sample(options.filter(works), { seed, numRuns, unbiased: true })];
}

const labelOf = ({ report, entry, args, isHostile }) =>
  `${report.flags}: ${entry}(${args})${isHostile ? ', corrupt' : ''}`;

/** Rounding alone moves an integer by a half. */
function expectNearTruth(call, actual, slack = 1) {
  const {
    report,
    kernel: { spec },
  } = call;
  const truth = truthOfCall(call);
  const rounding = spec.outType.startsWith('f') && !(report.integer && spec.runtimeQuant) ? 0 : 0.5;
  const peak = truth.reduce((most, it) => Math.max(most, Math.abs(it)), 300);
  const ofIntegers = report.integer
    ? Math.min(report.integer.errorBound, i32Bound(call.options))
    : 0;
  const allowed = rounding + ofIntegers + slack * 2e-6 * peak;
  const worst = truth.reduce((most, it, i) => Math.max(most, Math.abs(actual[i] - it)), 0);
  expect(worst, labelOf(call)).toBeLessThanOrEqual(allowed);
}

describe('every target', async () => {
  const list = kernels().map((it) => ({ precision: 'f32', ...it }));
  const script = await fileOf(list, 'js');
  const calls = callsOf(script);
  const expected = runScriptCalls(load(script.code), calls);
  const expectBits = (results) =>
    results.forEach((actual, i) =>
      expect(actual.join() === expected[i].join(), labelOf(calls[i])).toBe(true),
    );

  test('JavaScript rounds the truth once, and writes nothing outside a picture', () => {
    calls.forEach((call, i) => call.isHostile || expectNearTruth(call, expected[i]));
  });

  test('WebAssembly gives those bits, for corrupt input too', async () => {
    const { code } = await fileOf(
      list.map((it) => ({ ...it, simd: 'wasm' })),
      'js',
    );
    const module = load(code);
    const { input, output } = module.k0_buffers(1);
    expect(input.buffer).toBe(output.buffer);
    expectBits(runScriptCalls(module, calls));
  });

  test('and for pictures of many bands, from every kind of array', async () => {
    const pair = [DECODER, ENCODER].map((it) => ({ ...it, precision: 'f32' }));
    const plain = await fileOf(pair, 'js');
    const fast = load(
      (
        await fileOf(
          pair.map((it) => ({ ...it, simd: 'wasm' })),
          'js',
        )
      ).code,
    );
    const table = new Float32Array(64);
    for (const [i, { kernel, options }] of plain.kernels.entries()) {
      fast[`k${i}_prepare`](
        times(64, (at) => 1 + (at % 5)),
        table,
      );
      for (const args of [
        [512, 200, 512],
        [501, 203, -510],
        [9, 20, 2 ** 17 + 1],
      ]) {
        const lengths = pictureLengths(kernel.spec, args);
        const [inputs, outputs] = options.inverse ? lengths.reverse() : lengths;
        const values = gentleValues(options, kernel.spec, inputs);
        const blank = () => new ARRAYS[options.outType](outputs).fill(77);
        const expected = blank();
        load(plain.code)[`k${i}_image`](values, expected, ...args, table);
        const own = fast[`k${i}_buffers`](Math.ceil(Math.max(inputs, outputs) / 64));
        own.input.set(values);
        for (const [input, output] of [
          [values, blank()],
          [Array.from(values), Array.from(blank())],
          [own.input, own.output.fill(77)],
        ]) {
          fast[`k${i}_image`](input, output, ...args, table);
          expect(
            expected.findIndex((it, at) => it !== output[at]),
            `${args}`,
          ).toBe(-1);
        }
      }
    }
  });

  test('so does the bare module', async () => {
    const { exports } = (await WebAssembly.instantiate((await fileOf(list, 'wasm')).binary))
      .instance;
    exports.memory.grow(64);
    const [table, from, to] = [0, 1, 30].map((page) => exports.heap_base.value + 65536 * page);
    const results = calls.map(({ kernel: { spec }, entry, input, outputs, divisors, args }) => {
      const { buffer } = exports.memory;
      new Uint16Array(buffer, from).set(divisors || []);
      exports[`${spec.name}_prepare`]?.(from, table);
      new ARRAYS[spec.inType](buffer, from).set(input);
      const output = new ARRAYS[spec.outType](buffer, to, outputs).fill(77);
      const origin = args[2] < 0 ? (1 - args[1]) * args[2] : 0;
      const isInverse = (spec.type[3] === '3') !== spec.inverse;
      const ends = isInverse
        ? [from, to + origin * output.BYTES_PER_ELEMENT]
        : [from + origin * input.BYTES_PER_ELEMENT, to];
      exports[`${spec.name}_${entry}`](...ends, ...args, table);
      return Array.from(output, (it: number) => it + 0);
    });
    expectBits(results);
  });

  const native = ['avx512f', 'avx2'].filter(cpuHas).map((it) => `-m${it}`);
  const sanitize = [...SANITIZE, '-fsanitize=float-cast-overflow'];
  test.skipIf(!has('gcc', 'clang')).each([
    ['gcc', 0, ['-std=c99', ...sanitize]],
    ['gcc', 32, [...native, ...sanitize]],
    ['gcc', 64, native],
    ['clang', 16, ['-xc++', '-O1']],
    ['clang', 64, []],
  ])('so does C, from %s with %i-byte vectors', async (compiler, bytes, flags) => {
    const command = [compiler, '-ffp-contract=off', `-DDCTGEN_VECTOR_BYTES=${bytes}`, ...flags];
    expectBits(runCalls(await fileOf(list, 'c'), calls, command));
  });

  // ARMv7 takes the portable spelling of each pack.
  test
    .skipIf(
      !has('clang', 'aarch64-linux-gnu-gcc', 'qemu-aarch64', 'arm-linux-gnueabihf-gcc', 'qemu-arm'),
    )
    .each([
      ['aarch64-linux-gnu-gcc -std=c99 -static', 'qemu-aarch64'],
      ['clang --target=aarch64-linux-gnu -static', 'qemu-aarch64'],
      ['arm-linux-gnueabihf-gcc -mfpu=neon -static', 'qemu-arm'],
      ['gcc -std=c99 -DDCTGEN_VECTOR_BYTES=16'],
    ])('and with the packs of %s', async (command, ...emulator) => {
    const packed = [
      DECODER,
      ENCODER,
      { ...DECODER, compact: true },
      { ...DECODER, n: '4x4', level: 3 },
      { n: 16, inverse: true, gain: 0.01, level: 2, outType: 'i16' },
    ];
    const [file, own] = await Promise.all(
      ['c', 'js'].map((target) =>
        fileOf(
          packed.map((it) => ({ ...it, precision: 'f32', simd: target === 'c' ? 128 : 'off' })),
          target,
        ),
      ),
    );
    const results = runCalls(
      file,
      callsOf(file),
      [...command.split(' '), '-O1', '-ffp-contract=off'],
      emulator,
    );
    const truths = runScriptCalls(load(own.code), callsOf(own));
    // Vectors may make NaN of an infinite float.
    callsOf(own).forEach(
      (call, i) =>
        (call.isHostile && !call.options.inType) ||
        expect(results[i], labelOf(call)).toEqual(truths[i]),
    );
  });

  test('WGSL is as near the truth, and in integers gives the same bits', async () => {
    for (const [i, options] of list.entries()) {
      if ([options.precision, options.inType, options.outType].includes('f64')) continue;
      const { code } = await generate({ ...options, name: `k${i}`, target: 'wgsl' });
      for (const [at, call] of calls.entries()) {
        const isExact = options.precision === 'i32';
        const isChosen =
          call.kernel.spec.name === `k${i}` && call.outputs > 0 && (isExact || !call.isHostile);
        if (!isChosen || !code.includes(`fn k${i}_${call.entry}(`)) continue;
        const actual = await runStored(code, call);
        if (isExact) expect(actual, labelOf(call)).toEqual(expected[at]);
        else expectNearTruth(call, actual, 2);
      }
    }
  });
});

describe('corrupt files', () => {
  const callWith = async (options, input, divisor) => {
    const { k, k_prepare } = await scriptOf(options);
    const [table, output] = [times(64, () => 0), times(64, () => NaN)];
    k_prepare(
      times(64, () => divisor),
      table,
    );
    k(times(64, input), output, table);
    return output;
  };

  test.each(['f32', 'i32'])('in %s, the largest DC saturates', async (precision) => {
    for (const [dc, pixel] of [
      [2047, 255],
      [-32768, 0],
    ]) {
      const output = await callWith({ ...DECODER, precision }, (i) => (i === 0 ? dc : 0), 255);
      expect(output).toEqual(times(64, () => pixel));
    }
  });

  test.each(['f32', 'i32'])(
    'in %s, a divisor of zero saturates all but a zero',
    async (precision) => {
      const output = await callWith({ ...ENCODER, precision }, () => 100, 0);
      expect(output.map((it) => it + 0)).toEqual(times(64, (i) => (i === 0 ? -32768 : 0)));
    },
  );

  test('ties go to even once the level is added, NaN counts as 0, and infinity saturates', async () => {
    const { transform } = await scriptOf({
      n: 2,
      type: 'dct3',
      keep: 1,
      outType: 'i16',
      level: 1,
      precision: 'f32',
    });
    const values = [0.5, 1.5, -1.5, -2.5, 1.4999999, NaN, Infinity, -Infinity];
    expect(transform(values.flatMap((it) => [it, 0]))).toEqual([2, 2, 0, -2, 2, 1, 32767, -32768]);
  });
});

test('--out-bits saturates a 12-bit picture, and a signed output on both sides', async () => {
  const firstOf = async (options, dc) => {
    const { transform } = await scriptOf({ n: '8x8', norm: 'ortho', inverse: true, ...options });
    return transform(times(64, (i) => (i === 0 ? dc : 0)))[0];
  };
  const picture = { level: 2048, outType: 'u16' };
  expect(await firstOf(picture, 16400)).toBe(4098);
  expect(await firstOf({ ...picture, outBits: 12 }, 16400)).toBe(4095);
  expect(await firstOf({ outType: 'i32', outBits: 12 }, 16400)).toBe(2047);
  expect(await firstOf({ outType: 'i32', outBits: 12 }, -16400)).toBe(-2048);
});

test('one row of coefficients keeps its places in zigzag order', async () => {
  const options = { n: '9x8', inverse: true, keep: '1x2', norm: 'ortho', zigzag: true };
  const picture = (await scriptOf(options)).transform([0, 12]);
  for (const row of [0, 8])
    expect(picture.slice(8 * row, 8 * row + 3).map((it) => it.toFixed(5))).toEqual([
      '1.96157',
      '1.66294',
      '1.11114',
    ]);
});

test("the zigzag is JPEG's, and tables stay in natural order", async () => {
  const quant = times(64, (i) => i + 1);
  const [natural, zigzag] = [
    await scriptOf({ n: '8x8', quant }),
    await scriptOf({ n: '8x8', quant, zigzag: true }),
  ];
  const input = times(64, (i) => (i * i) % 17);
  const [plain, ordered] = [natural.transform(input), zigzag.transform(input)];
  expect(ordered.slice(0, 11)).toEqual([0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32].map((i) => plain[i]));
  expect(ordered.slice(-6)).toEqual([61, 54, 47, 55, 62, 63].map((i) => plain[i]));
});

test("the interface's signatures, and a quantiser that costs no more than a norm", async () => {
  const { header, report } = await generate({ ...DECODER, name: 'k', target: 'c' });
  expect(header.match(/^void .*/gm)).toEqual([
    'void k_prepare(const uint16_t *divisors, float *table);',
    'void k(const int16_t *in, uint8_t *out, const float *table);',
    'void k_batch(const int16_t *in, uint8_t *out, size_t count, const float *table);',
    'void k_strided(const int16_t *in, ptrdiff_t in_stride, uint8_t *out, ptrdiff_t out_stride, const float *table);',
    'void k_image(const int16_t *in, uint8_t *out, size_t width, size_t height, ptrdiff_t stride, const float *table);',
  ]);
  expect([report.mul, report.add, report.scale]).toEqual([144, 464, undefined]);
});

test('TypeScript checks a picture and its table before it writes', async () => {
  const { k, k_image } = await scriptOf(DECODER);
  const [blocks, table, pixels] = [
    new Int16Array(128),
    new Float32Array(64),
    new Uint8Array(90).fill(9),
  ];
  expect(() => k(blocks, pixels)).toThrow(/table has no length/);
  expect(() => k_image(blocks, pixels, 9, 9, 9, table)).toThrow(
    /input has 128 values, but needs 256/,
  );
  expect(() => k_image(blocks, pixels, 9, 8, -12, table)).toThrow(
    /output has 90 values, but needs 93/,
  );
  expect(() => k_image(blocks, pixels, -1, 8, 9, table)).toThrow(/width is -1/);
  expect(new Set(pixels)).toEqual(new Set([9]));
});

test('verify proves the zigzag and the tiles, and runs every entry point', () => {
  const { ok, checks } = verify({ ...ENCODER, zigzag: true });
  expect([ok, checks.map(({ form }) => form)]).toEqual([
    true,
    expect.arrayContaining(['64-byte picture']),
  ]);
  for (const target of [...(has('gcc') ? ['c'] : []), 'js', 'wasm']) {
    const flags = `--n 4x4 --inverse --in-type i16 --out-type u8 --level 128 --runtime-quant --zigzag --target ${target}`;
    const { status, stdout } = dctgen(`verify ${flags} --run`, {
      env: { ...process.env, CFLAGS: '-O0' },
    });
    expect([status, stdout]).toEqual([0, expect.stringMatching(/_image .*test passed/)]);
  }
});

describe('k_image takes no name away from a block', () => {
  const names = 'block width height stride origin x y at done block_edge block_store block_image_a';
  const list = names.split(' ').map((name) => ({ n: '2x2', name }));

  test('in a config, or in JavaScript', async () => {
    const file = await fileOf(list, 'js');
    const specs = file.kernels.map(({ kernel }) => ({ ...kernel.spec, target: 'c' }));
    expect(specs.filter((spec) => namesClash(specs[0], spec))).toHaveLength(1);
    const module = load(file.code);
    for (const { name } of list) {
      const output = [0, 0, 0, 0];
      module[`${name}_image`]([3], output, 1, 1, 1);
      expect(output, name).toEqual([12, 0, 0, 0]);
    }
  });

  test.skipIf(!has('gcc'))('in C', async () => {
    const { code: input } = await fileOf(list, 'c');
    expect(attempt('gcc', ['-fsyntax-only', '-xc', '-'], { input }).stderr).toBe('');
  });
});

test('the judge of verify --run refuses one byte that is off by two', async () => {
  const { inputs, divisors, judge } = storedTrial(kernelOf(DECODER), 16);
  const { k, k_prepare } = await scriptOf(DECODER);
  const table = [...divisors];
  k_prepare(divisors, table);
  const outputs = inputs.map((input) => [...input]);
  outputs.forEach((it) => k([...it], it, table));
  expect(judge.outputs(outputs).ok).toBe(true);
  expect(outputs[15].filter((it) => it > 0 && it < 255).length).toBeGreaterThan(60);
  outputs[15][9] += 2;
  expect(judge.outputs(outputs).ok).toBe(false);
});

test('an i32 kernel takes every value of a narrow type, unless told otherwise', () => {
  const range = (options) => audit({ precision: 'i32', ...options })[0].integer.inputMax;
  expect([ENCODER, DECODER, { n: 8, inType: 'i16' }, { n: 8, inType: 'u8' }].map(range)).toEqual([
    127, 2047, 32767, 255,
  ]);
});

test.each([
  [{ n: 8, zigzag: true }, /orders the coefficients of a block/],
  [{ ...DECODER, scaled: true }, /drop --scaled/],
  [{ ...DECODER, quant: times(64, () => 1) }, /drop one of them/],
  [{ n: 8, type: 'dct3', runtimeQuant: true }, /use --type dct2 --inverse/],
  [{ n: 8, precision: 'i32', inType: 'f32' }, /takes integers/],
  [{ n: 8, precision: 'exact', inType: 'u8' }, /stores coordinates/],
  [{ n: 8, target: 'verilog', level: 1 }, /has wires/],
  [{ n: 8, target: 'wgsl', outType: 'f64' }, /no f64/],
  [{ n: '512x512', outType: 'u8' }, /intermediate values in its output/],
  [{ n: 8, outBits: 12 }, /add an --out-type/],
  [{ n: 8, outBits: 32 }, /add an --out-type/],
  [{ n: 8, outType: 'u8', outBits: 12 }, /u8 has only 8 bits/],
  [{ n: 8, level: 0.5 }, /whole number/],
  [{ n: 8, inType: 'i8' }, /use u8, u16/],
])('%j is refused', (options, message) => {
  expect(() => audit(options)).toThrow(message);
});

test.skipIf(!has('gcc')).each([2, 4, 6])(
  "the docs' recipe decodes a JPEG block at %i/8 of its size",
  async (side) => {
    const [, flags] = /^npx dctgen (.* --n 4x4 .*) --out half.c/m.exec(
      readFileSync(join(ROOT, 'docs/pictures.md'), 'utf8'),
    );
    const own = flags.replace('4x4', `${side}x${side}`).replace('--gain 2', `--gain 8/${side}`);
    const [block, divisors] = [
      times(64, (i) => ((i * 37) % 11) - 5),
      times(64, (i) => 2 + (i % 7)),
    ];
    const cwd = scratch();
    expect(dctgen(`${own} --out half.c`, { cwd }).status).toBe(0);
    writeFileSync(
      join(cwd, 'main.c'),
      `#include <stdio.h>
#include "half.c"
int main(void) {
  const int16_t block[] = {${block}};
  const uint16_t divisors[] = {${divisors}};
  uint16_t corner[${side * side}];
  float table[${side * side}];
  uint8_t pixels[${side * side}];
  for (int i = 0; i < ${side * side}; i++) corner[i] = divisors[i / ${side} * 8 + i % ${side}];
  half_prepare(corner, table);
  half_strided(block, 8, pixels, ${side}, table);
  for (int i = 0; i < ${side * side}; i++) printf("%d ", pixels[i]);
}`,
    );
    run('gcc', ['main.c'], { cwd });
    // JPEG's own basis, at the centres of the larger pixels.
    const wave = (k, l) =>
      (k ? 0.5 : Math.sqrt(0.125)) * Math.cos((Math.PI * k * (l + 0.5)) / side);
    const truth = times(side * side, (at) =>
      block.reduce(
        (sum, it, i) =>
          i % 8 < side && i >> 3 < side
            ? sum + it * divisors[i] * wave(i >> 3, Math.floor(at / side)) * wave(i % 8, at % side)
            : sum,
        128,
      ),
    );
    const pixels = run('./a.out', [], { cwd }).trim().split(' ');
    expect(Math.max(...truth.map((it, i) => Math.abs(it - pixels[i])))).toBeLessThan(0.501);
  },
);
