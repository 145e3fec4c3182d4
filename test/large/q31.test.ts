import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toolchain } from '../../src/emit/c/runner.js';
import { checkQ31, hardInputs } from '../../src/audit/integer-checks.js';
import { verdictsOn } from '../../src/audit/judge-calls.js';
import { trialOf } from '../../src/audit/judge-stored.js';
import { runKernel } from '../../src/cli/run/runners.js';
import { audit, generate, verify } from '../../src/index.js';
import { highProduct, multiplierOf } from '../../src/algebra/q31.js';
import { emulated } from '../support/emulated.js';
import { fileOf, kernelOf, load, scriptOf } from '../support/kernels.js';
import { ALL_TYPES, times } from '../support/reference.js';
import { rustAt } from '../support/rust.js';
import { cpuHas, has, run, scratch } from '../support/tools.js';

const precision = 'q31';
const MFCC = {
  n: 23,
  keep: 13,
  norm: 'ortho',
  inType: 'i16',
  outType: 'i16',
  entries: 'one',
  precision,
};
const MDCT = { n: 960, type: 'mdct', loops: true, gain: '1/1920', precision };
const rms = (errors) => Math.sqrt(errors.reduce((sum, it) => sum + it * it, 0) / errors.length);

test('a product is the high half, rounded upward at a tie', () => {
  const word = fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 });
  fc.assert(
    fc.property(word, fc.double({ min: -0.5, max: 0.5, noNaN: true }), (a, c) => {
      const k = multiplierOf(c);
      expect(k % 2 === 0 && Math.abs(k) < 2 ** 31).toBe(true);
      expect(highProduct(a, k) + 0).toBe(Number((BigInt(a) * BigInt(k) + 2n ** 31n) >> 32n));
    }),
    { seed: 1 },
  );
  expect([highProduct(2, 2 ** 30), highProduct(-2, 2 ** 30) + 0]).toEqual([1, 0]);
});

test('24-bit audio at n = 32 keeps its sum exactly', async () => {
  const { transform, report } = await scriptOf({ n: 32, inputBits: 24, precision });
  expect(transform(times(32, () => 8388607))).toEqual([268435424, ...times(31, () => 0)]);
  expect(report.rmsError).toBeLessThan(0.45);
});

test('outputs saturate', async () => {
  const { transform } = await scriptOf({ n: 8, precision });
  expect([2 ** 30, -(2 ** 30)].map((it) => transform(times(8, () => it))[0])).toEqual([
    2 ** 31 - 1,
    -(2 ** 31),
  ]);
});

test('the mdct of 960 is within a step RMS of its definition, at full scale', async () => {
  const input = times(1920, (l) => Math.imul(l * l + 1, 0x9e3779b1));
  const errors = (await scriptOf(MDCT))
    .transform(input)
    .map((it, k) =>
      input.reduce(
        (rest, x, l) =>
          rest - (x * Math.cos((Math.PI * (((2 * k + 1) * (2 * l + 961)) % 7680)) / 3840)) / 1920,
        it,
      ),
    );
  expect(rms(errors)).toBeLessThan(1.1);
});

const KERNELS = [
  { n: 16 },
  { ...MFCC, compact: true },
  { n: 240, type: 'mdct', gain: '1/480' },
  { n: 143, norm: 'ortho', inputBits: 24, entries: 'one,columns' },
  {
    n: '32,128',
    type: 'mdct',
    inverse: true,
    window: 'sine',
    inputBits: 24,
    outType: 'i16',
    gain: 256,
  },
  { n: '8x8', norm: 'ortho', inType: 'u8', outType: 'i16', level: 128, runtimeQuant: true },
  { n: 8, runtimeQuant: true, entries: 'batch,columns' },
  { n: 48, inverse: true, gain: '1/48', level: -1000, outType: 'f64' },
];
const cc = (command, ...flags) => ({
  compiler: { toolchain, command, flags: ['-O1', '-Wall', '-Wextra', '-Werror', ...flags] },
});
const TOOLS = [
  'gcc',
  'clang',
  'rustc',
  'aarch64-linux-gnu-gcc',
  'qemu-aarch64',
  'arm-linux-gnueabihf-gcc',
  'qemu-arm',
];

test.skipIf(!has(...TOOLS)).each(KERNELS)(
  '%j has the same bits in every target',
  async (options) => {
    const own = (more) =>
      kernelOf({
        ...options,
        precision,
        entries: options.entries ?? (options.window ? 'stream' : 'batch'),
        ...more,
      });
    // Rust's trial has no negative stride, and so suits them all.
    const first = own({ target: 'rust', simd: 'dispatch' });
    const trial = trialOf(first, hardInputs(first).slice(0, 21));
    const expected = await runKernel(first, trial, { compiler: rustAt(cpuHas('avx2') ? 32 : 16) });
    expect([...verdictsOn(first, trial, expected)].filter(([, { ok }]) => !ok)).toEqual([]);
    const ways = [
      [{ target: 'js' }, {}],
      [{ target: 'wasm' }, {}],
      [{ target: 'c', simd: 128 }, cc(['gcc'], '-fsanitize=undefined', '-fno-sanitize-recover')],
      [{ target: 'c', simd: 'dispatch' }, cc([options.window ? 'gcc' : 'clang'])],
      [{ target: 'c', simd: 128 }, cc(emulated('aarch64-linux-gnu-gcc -static', 'qemu-aarch64'))],
      [
        { target: 'c', simd: 128 },
        cc(emulated('arm-linux-gnueabihf-gcc -static -mfpu=neon', 'qemu-arm')),
      ],
    ];
    for (const [more, setting] of ways) {
      const { buffers, crash } = await runKernel(own(more), trial, setting);
      expect([crash, buffers], JSON.stringify([more, setting])).toEqual([
        undefined,
        expected.buffers,
      ]);
    }
  },
);

test('random flags never overflow, and keep their bounds', () => {
  const options = fc
    .record({
      n: fc.constantFrom(2, 7, 32, 34, 35, 42, 64, 66, 121, '5x34', '8x8', '36,40'),
      type: fc.constantFrom(...ALL_TYPES),
      norm: fc.constantFrom('plain', 'ortho', 'forward'),
      gain: fc.constantFrom(1, -3, '1/100'),
      inputBits: fc.constantFrom(32, 24, 9),
      inverse: fc.boolean(),
      compact: fc.constantFrom(undefined, true),
    })
    .map((it) => ({ ...it, precision, simd: 128, entries: 'one' }));
  const works = (it) => audit({ ...it, onSkip: () => undefined }).length > 0;
  for (const it of fc.sample(options.filter(works), { seed: 1, numRuns: 40, unbiased: true }))
    expect(
      verify(it).checks.filter(({ ok }) => !ok),
      JSON.stringify(it),
    ).toEqual([]);
});

test('verify finds an overflow, and a bound that does not hold', () => {
  const kernel = kernelOf({ n: 240, type: 'dct4', inputBits: 24, precision });
  expect(checkQ31(kernel).ok).toBe(true);
  const { shifts, facts } = kernel.arithmetic;
  const okWith = (changes) =>
    checkQ31({ ...kernel, arithmetic: { ...kernel.arithmetic, ...changes } }).ok;
  expect(okWith({ shifts: { ...shifts, input: shifts.input + 1 } })).toBe(false);
  expect(okWith({ facts: { ...facts, errorBound: 1 } })).toBe(false);
});

test.skipIf(!has('arm-linux-gnueabihf-gcc', 'qemu-arm')).each([
  [false, 3000, 900],
  [true, 1000, 900],
])(
  'with compact %s, the MFCC takes %i bytes and %i instructions of a Cortex-M4',
  async (compact, bytes, steps) => {
    const cwd = scratch();
    const { code, report } = await generate({
      ...MFCC,
      compact: compact || undefined,
      name: 'k',
      target: 'c',
    });
    writeFileSync(join(cwd, 'k.c'), code);
    writeFileSync(
      join(cwd, 'main.c'),
      'short x[23], y[13]; void k(const short *, short *);\nvoid _start(void) { k(x, y); __asm__("movs r0, #0; movs r7, #1; svc 0"); }',
    );
    const flags = ['-Os', '-mthumb', '-mcpu=cortex-m4', '-mfpu=fpv4-sp-d16', '-fno-pic'];
    run('arm-linux-gnueabihf-gcc', [...flags, '-c', 'k.c'], { cwd });
    run('arm-linux-gnueabihf-gcc', [...flags, '-nostdlib', '-static', 'main.c', 'k.o'], { cwd });
    run('qemu-arm', ['-singlestep', '-d', 'exec,nochain', '-D', 'log', 'a.out'], { cwd });
    const executed = readFileSync(join(cwd, 'log'), 'utf8').match(/ k$/gm).length;
    expect(executed).toBeLessThanOrEqual(steps);
    expect(executed).toBeGreaterThan(report.mul);
    expect(
      Number(/\d+/.exec(run('arm-linux-gnueabihf-size', ['k.o'], { cwd }))[0]),
    ).toBeLessThanOrEqual(bytes);
    expect(report.integer.errorBound).toBeLessThan(0.51);
  },
);

test.skipIf(!has('arm-linux-gnueabihf-gcc', 'aarch64-linux-gnu-gcc')).each([
  [
    'arm-linux-gnueabihf-gcc -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16',
    'one',
    /^\tsmm(ul|la)r\s/gm,
  ],
  ['aarch64-linux-gnu-gcc -DDCTGEN_VECTOR_BYTES=0', 'one', /^\tsm(addl|ull)\s/gm],
  ['aarch64-linux-gnu-gcc -fno-inline-functions', 'columns', /^\tsqrdmulh\s/gm],
])(
  'under %s, each product of %s is one multiplication at most',
  async (command, entries, pattern) => {
    const { code } = await generate({
      n: 8,
      type: 'dct4',
      precision,
      entries,
      simd: entries === 'one' ? 'off' : 128,
      target: 'c',
    });
    const [compiler, ...flags] = command.split(' ');
    const assembly = run(compiler, [...flags, '-O2', '-S', '-xc', '-', '-o', '-'], { input: code });
    const products = code
      .match(/^ .*/gm)
      .join('\n')
      .match(entries === 'one' ? /dctgen_(plus_)?high\((?!a, k)/g : /DCTGEN_MUL_HIGH4\(/g);
    expect(products.length).toBeGreaterThan(20);
    // Where the product is plain C, gcc makes a shift of one by a power of two.
    const least = command.includes('VECTOR_BYTES') ? products.length - 8 : products.length;
    expect(assembly.match(pattern).length).toBeLessThanOrEqual(products.length);
    expect(assembly.match(pattern).length).toBeGreaterThanOrEqual(least);
  },
);

test('what q31 does not suit is refused, and i32 names it', async () => {
  for (const target of ['wgsl', 'verilog'])
    await expect(generate({ n: 8, precision, target })).rejects.toThrow(
      /64-bit products.*--precision i32/,
    );
  for (const options of [{ n: 32, inputBits: 24 }, { n: 64, loops: true }, { n: 2048 }])
    await expect(generate({ ...options, precision: 'i32', target: 'c' })).rejects.toThrow(/q31/);
});

test.each([
  // 4 · (2³¹ − 1) is beyond 32 bits, and an eighth of it is not.
  [{ n: 4, runtimeQuant: true }, [8, 1, 1, 1], 2 ** 30],
  [{ n: 4, runtimeQuant: true }, [3, 1, 1, 1], 2 ** 31 - 1],
  [{ n: 4, inverse: true, gain: '1/4', level: -1000 }, undefined, 2 ** 31 - 1],
])('%j with the divisors %j saturates last of all', async (options, divisors, first) => {
  const { k, k_prepare } = await load(
    (await generate({ ...options, precision, name: 'k', target: 'js' })).code,
  );
  const [output, table] = [new Int32Array(4), new Int32Array(4)];
  k_prepare?.(divisors, table);
  k(
    times(4, () => 2 ** 31 - 1),
    output,
    divisors && table,
  );
  expect(output[0]).toBe(first);
});

test("a family's header says which size its ranges are for", async () => {
  const { code } = await generate({
    n: '16,64',
    gain: '1/n',
    norm: 'ortho',
    precision,
    target: 'c',
  });
  expect(code).toContain('At n = 64, inputs from');
});

test.skipIf(!has('gcc', 'clang'))('every type compiles without a warning, each way', async () => {
  const cwd = scratch();
  const kernels = ALL_TYPES.flatMap((type) =>
    [false, true].flatMap((inverse) =>
      ['plain', 'ortho'].map((norm) => ({ n: 64, type, inverse, norm })),
    ),
  );
  const block = { n: '8x16', type: 'dst1', norm: 'forward', level: 128, inputBits: 31 };
  const all = [...kernels, block].map((it) => ({ ...it, precision, simd: 128, entries: 'one' }));
  writeFileSync(join(cwd, 'k.c'), (await fileOf(all, 'c')).code);
  for (const compiler of ['gcc', 'clang'])
    expect(run(compiler, ['-fsyntax-only', '-Wall', '-Wextra', '-Werror', 'k.c'], { cwd })).toBe(
      '',
    );
});
