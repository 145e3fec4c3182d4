import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { audit, explain, generate, UsageError, verify } from '../../src/index.js';
import { countsOf } from '../../src/kernel/kernel.js';
import { runC } from '../support/c.js';
import { runBatch } from '../support/gpu.js';
import { fileOf, kernelOf, scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor, NORMS, times } from '../support/reference.js';
import { has } from '../support/tools.js';

const counts = (options) => {
  const { mul, add } = countsOf(kernelOf({ nested: true, ...options }));
  return `${mul}/${add}`;
};

test.each([
  ['4x4', '6/70', '10/66', '20/70', '24/66'],
  ['8x8', '54/450', '74/430', '104/454', '128/430'],
  ['8x16', '150/1106', '202/1038', '264/1110', '320/1038'],
  ['16x16', '342/2482', '434/2358', '528/2502', '640/2358'],
  ['32x32', '1878/12546', '2322/11942', '2592/12678', '3136/11942'],
])('the counts of %s, scaled and ortho', (n, ...expected) => {
  const actual = [{ scaled: true }, { norm: 'ortho' }].flatMap((form) =>
    ['galois', 'tangent'].map((algorithm) => counts({ n, algorithm, ...form })),
  );
  expect(actual).toEqual(expected);
});

test('the other types and the inverses cost the same, and a quantiser one product each', () => {
  for (const type of ['dct2', 'dct3', 'dst2', 'dst3'])
    for (const inverse of [false, true])
      expect(counts({ n: '8x8', type, inverse, scaled: true })).toBe('54/450');
  expect(counts({ n: '8x8', quant: times(64, (i) => i + 3) })).toBe('118/450');
  const [{ mul, add, fma }] = audit({ n: '8x8', nested: true, scaled: true, fma: true });
  expect([mul, add + fma]).toEqual([0, 450]);
});

test('the transpose of a pruned block shows savings that the block hides', () => {
  // Without that pass, it takes 273 additions.
  expect(counts({ n: '8x8', keep: '3x3' })).toBe('26/269');
});

test.each(['galois', 'tangent'])('the %s 8x8 is proved exactly, in every form', (algorithm) => {
  const { checks } = verify({ n: '8x8', nested: true, norm: 'ortho', algorithm });
  expect(checks.map(({ form, method, ok }) => [form, method, ok])).toEqual([
    ...['scalar', '16-byte batch', '32-byte batch', '64-byte batch'].map((it) => [
      it,
      'proof',
      true,
    ]),
    ...['scalar', '16-byte', '32-byte', '64-byte'].map((it) => [`${it} code`, 'test', true]),
  ]);
});

test('random flags compute their definition', async () => {
  const side = fc.constantFrom(2, 2, 4, 4, 8, 16);
  const cases = fc.record({
    sides: fc.tuple(side, side),
    type: fc.constantFrom('dct2', 'dct3', 'dct4', 'dst2', 'dst3', 'dst4'),
    norm: fc.constantFrom(...NORMS),
    algorithm: fc.constantFrom('galois', 'tangent'),
    inverse: fc.boolean(),
    scaled: fc.boolean(),
    gain: fc.constantFrom(1, 1, -1, '1/3'),
    precision: fc.constantFrom('f32', 'f64', 'i32'),
    ends: fc.option(fc.array(fc.nat(15), { minLength: 4, maxLength: 4 }), { freq: 2 }),
    hasWeights: fc.boolean(),
  });
  const [seed, numRuns] = [process.env.SEED ?? 16, process.env.FUZZ ?? 30].map(Number);
  for (const { sides, ends, hasWeights, ...rest } of fc.sample(cases, {
    seed,
    numRuns,
    unbiased: true,
  })) {
    const spans = sides.map((n, i) =>
      ends ? [ends[2 * i] % n, ends[2 * i + 1] % n].sort((a, b) => a - b) : [0, n - 1],
    );
    const given = rest.type[3] === '3' ? sides : spans.map(([first, last]) => last - first + 1);
    const weight = (i) => [2, -1, rest.inverse ? 1 : 0, 0.3, 2][i % 5];
    const options = {
      ...rest,
      n: sides.join('x'),
      nested: true,
      keep: spans.map((span) => span.join('..')).join('x'),
      weights: hasWeights ? times(given[0] * given[1], weight) : undefined,
      inputBits: rest.precision === 'i32' ? 8 : undefined,
    };
    const { transform, report } = await scriptOf(options);
    const input = inputsFor(report, 8);
    checkerFor(options, report, input)(transform(input));
    expect(verify({ ...options, target: 'js' }).ok, report.flags).toBe(true);
  }
});

describe('each target runs it', () => {
  const KERNELS = [
    { n: '8x8', norm: 'ortho', inverse: true, fma: true },
    { n: '4x16', type: 'dst2', keep: '1..3x9' },
    { n: '4x4', precision: 'i32', algorithm: 'tangent' },
  ].map((it) => ({ ...it, nested: true }));

  test.skipIf(!has('gcc'))('C', async () => {
    const file = await fileOf(KERNELS, 'c');
    const inputs = file.kernels.map(({ report }) => inputsFor(report, 21));
    runC(file, inputs, ['gcc', '-O0']).forEach((ways, i) =>
      ways.forEach((output) => checkerFor(KERNELS[i], file.kernels[i].report, inputs[i])(output)),
    );
  });

  test('WebAssembly', async () => {
    const { transform, report } = await scriptOf({ ...KERNELS[1], simd: 'wasm' });
    const input = inputsFor(report, 9);
    checkerFor(KERNELS[1], report, input)(transform(input));
  });

  test('WGSL', async () => {
    const { code, report } = await generate({ ...KERNELS[1], target: 'wgsl' });
    const input = inputsFor(report, 70);
    checkerFor(KERNELS[1], report, input)(await runBatch(code, report, input));
  });
});

test.each(['4x4', '8x4', '2x8', '8x8'])('explain names the right conjugates for %s', (n) => {
  const [rows, columns] = n.split('x').map(Number);
  const table = explain({ n, nested: true }).split('The conjugate for each')[1].split('\n\n')[2];
  const cells = table
    .split('\n')
    .slice(1)
    .map((line) => line.trim().split(/ {2,}/).slice(1));
  const isPlain = (k, size) => k === 0 || 2 * k === size;
  times(rows, (u) =>
    times(columns, (v) => {
      if (isPlain(u, rows) || isPlain(v, columns)) return expect(cells[u][v]).toBe('-');
      const angles = { θ: (u * Math.PI) / rows, φ: (v * Math.PI) / columns };
      const [, following, multiple, leading] = /^(.) = (\d*)(.)$/.exec(cells[u][v]);
      expect(Math.cos(angles[following])).toBeCloseTo(
        Math.cos((multiple || 1) * angles[leading]),
        12,
      );
    }),
  );
});

test.each([
  [{ n: 8 }, 'give a 2-D --n'],
  [{ n: '6x8' }, 'no power of two; drop it'],
  [{ n: '4x4', type: 'dct1' }, 'a dct1; drop it'],
  [{ n: '2x64' }, 'up to 32 a side'],
  [{ n: '8x8', algorithm: 'rotation' }, 'use --algorithm galois or tangent'],
  [{ n: '8x8', type: 'dct4', skew: '1/3' }, 'drop --skew or --nested'],
  [{ n: '16x8', target: 'verilog' }, '64 values at most'],
])('%j is refused', (options, mend) => {
  const attempt = () => audit({ nested: true, ...options });
  expect(attempt).toThrow(UsageError);
  expect(attempt).toThrow(mend);
});
