import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verifyKernel } from '../../src/audit/verify.js';
import { audit, generate, verify } from '../../src/index.js';
import { identityOf } from '../../src/spec/identity.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { kernelOf, scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor, times } from '../support/reference.js';
import { dctgen, has, ROOT, scratch } from '../support/tools.js';

const mixed = (count: number) => times(count, (k) => [0, 1.5, -2, 1, -1][k % 5]);
const nonZero = (count: number) => times(count, (k) => (k % 2 ? -1 - k : 0.25));

test.each([
  { n: 8, weights: mixed(8) },
  { n: 26, keep: 13, norm: 'ortho', weights: mixed(13), quant: times(13, (k) => k + 1) },
  { n: 12, type: 'dct3', keep: 5, weights: mixed(12) },
  { n: 9, type: 'dct1', inverse: true, weights: nonZero(9) },
  { n: 6, type: 'dst3', inverse: true, weights: nonZero(6), gain: 3 },
  { n: '4x6', scaled: true, weights: mixed(24) },
  { n: 16, type: 'dct3', scaled: true, weights: mixed(16) },
  { n: '5x5', precision: 'i32', weights: mixed(25) },
  { n: '12x8', type: 'dct3', precision: 'i32', weights: mixed(96) },
  { n: 5, inverse: true, keep: '1..1', precision: 'i32' },
])('case %# multiplies its coefficients, or with inverse divides them', async (options) => {
  const { transform, report } = await scriptOf(options);
  const input = inputsFor(report, 40);
  checkerFor(options, report, input)(transform(input));
  expect(verify(options).ok).toBe(true);
});

test('a weight costs no more than a norm, and a zero removes its work', () => {
  const [plain, lifted, dropped] = [
    { keep: 13 },
    { keep: 13, weights: times(13, (k) => 1 + 11 * Math.sin((Math.PI * k) / 22)) },
    { weights: times(26, (k) => Number(k < 13)) },
  ].map((options) => audit({ n: 26, norm: 'ortho', ...options })[0].flops);
  expect([lifted, dropped]).toEqual([plain, plain]);
});

test('the fingerprint copes with inputs of weight zero, and still finds a fault', () => {
  const kernel = kernelOf({ n: 160, type: 'dct3', weights: mixed(160), simd: 'off' });
  expect(verifyKernel(kernel).checks).toMatchObject([
    { method: 'fingerprint', ok: true },
    { ok: true },
  ]);
  const { program } = kernelOf({ n: 160, type: 'dct3', weights: mixed(160).with(7, 2) });
  expect(verifyKernel({ ...kernel, program }).checks).toMatchObject([
    { ok: false, firstFault: { output: 0, input: 7 } },
    { form: 'scalar code', ok: false },
  ]);
});

test('a file works as a flag and in a config, and the header repeats it', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'w.csv'), 'k,weight\r\n0,0\r\n1,\u22121.5\r\n2,2e-1\r\n');
  const kernels = [{ n: 3, weights: 'w.csv', out: 'k.c' }];
  writeFileSync(join(cwd, 'dctgen.config.json'), JSON.stringify({ kernels }));
  const { stdout } = dctgen('--n 3 --weights w.csv --target c', { cwd });
  expect(stdout).toContain('// dctgen --n 3 --weights w.csv --target c');
  expect(stdout).toMatch(/multiplied by its weight:\n\/\/ +0, -1.5, 0.2\n/);
  expect(dctgen('build', { cwd }).status).toBe(0);
  expect(dctgen('--n 3 --weights w.csv --out k.c --check', { cwd }).status).toBe(0);
  const flags = `--n 3 --weights w.csv --scaled --precision i32 --target ${has('gcc') ? 'c' : 'js'}`;
  expect(dctgen(`verify ${flags} --run`, { cwd }).status).toBe(0);
});

test('weights are part of what tells two kernels apart', async () => {
  const identity = async (options) =>
    /#define DCTGEN_KERNEL_\w+ (\w+)/.exec(
      (await generate({ n: 2, target: 'c', ...options })).code,
    )[1];
  const all = [{}, { weights: [1, 2] }, { weights: [1, -2] }, { quant: [1, 2] }].map(identity);
  expect(new Set(await Promise.all(all)).size).toBe(4);
});

test.each([
  [{ weights: [1, 2] }, /has 2 weights; give 4/],
  [{ weights: { text: '1 2 x 4' } }, /--weights, line 1: "x" is not a number/],
  [{ weights: { text: '1 2 3 4\n\n5 6 7 8' } }, /pick one with --weights-table/],
  [
    { weights: { text: '0,5\n1,6\n2,7\n3,8' }, n: 8, keep: 4 },
    /could be 8 weights, or 4 with their indices/,
  ],
  [{ weights: { text: '1,(2.5)\n3,4' } }, /line 1: "\(2.5\)" may be negative/],
  [{ weights: { text: '1\n2\n3-\n4' } }, /line 3: "3-" may be negative/],
  [{ weights: [0, 0, 0, 0] }, /every weight is 0/],
  [{ weights: [1, 0, 1, 1], inverse: true }, /weight 1 is 0/],
  [{ weights: [1, 1e-30, 1, 1] }, /cannot be a weight/],
  [{ weights: [1, 1e15, 1, 1], gain: 1e12 }, /weight 1 with the gain/],
  [{ weightsTable: 1 }, /add --weights FILE/],
  [{ weights: [1, 2, 3, 4], precision: 'exact' }, /drop --weights/],
  [
    { n: 64, type: 'dct3', loops: true, weights: mixed(64), algorithm: 'galois' },
    /use --algorithm rotation/,
  ],
])('case %# is refused', (options, message) => {
  expect(() => audit({ n: 4, ...options })).toThrow(message);
});

const LIFTER = [
  1, 2.5655, 4.0991, 5.5696, 6.947, 8.2035, 9.3132, 10.2538, 11.006, 11.5544, 11.888, 12, 11.888,
];
const MFCC = { n: 26, keep: 13 };
const numbersOf = (key: string, text: string, shape: object = MFCC): number[] =>
  resolveSpec({ ...shape, [key]: { text } })[key].values.map(Number);
const fileOf = (heading: string, row: (value: number, k: number) => string): string =>
  [heading, ...LIFTER.map(row)].join('\n');

describe.each(['weights', 'quant'])('indices in a file for --%s', (key) => {
  test.each(['index-weight.csv', 'weight-index.csv'])('%s gives its 13 numbers', (file) => {
    const text = readFileSync(join(ROOT, 'test/fixtures/tables', file), 'utf8');
    expect(numbersOf(key, text)).toEqual(LIFTER);
    expect(numbersOf(key, text, { n: 13 })).toEqual(LIFTER);
    for (const n of [26, '13x2'])
      expect(() => numbersOf(key, text, { n })).toThrow(/has 13 \w+; give 26/);
  });

  test.each([
    fileOf('lifter;K', (w, k) => `${w.toFixed(4)};${k + 1},0`.replace('.', ',')),
    fileOf('weight index', (w, k) => `${w} ${k}`),
    fileOf('cepstrum,Weight (linear)', (w, k) => `${k},${w}`),
    fileOf(',lifter', (w, k) => `${k + 1},${w}`),
    fileOf(',weight,index', (w, k) => `${k},${w},${k}`),
    fileOf('index,lifter\nnone,ratio', (w, k) => `${k},${w}`),
    fileOf('| lifter | idx |\n|--|--|', (w, k) => `| ${w} | ${k} |`),
    fileOf('name,weight,index,note', (w, k) => `c${k},${w},${k},take 2`),
    `weight,${LIFTER.join()}\nindex,${times(13, (k) => k).join()}`,
  ])('the heading of case %# says which they are', (text) => {
    expect(numbersOf(key, text)).toEqual(LIFTER);
  });

  test.each([fileOf('', (w, k) => `${k + 1},${w}`), fileOf('a,b', (w, k) => `${w} ${k + 1}`)])(
    'with no name, as in case %#, only the count can tell',
    (text) => {
      expect(numbersOf(key, text, { n: 13 })).toEqual(LIFTER);
      expect(numbersOf(key, text, { n: '13x2' })).toHaveLength(26);
      expect(numbersOf(key, text, { n: 26 })).toHaveLength(26);
      expect(() => numbersOf(key, text)).toThrow(/or 13 with their indices; put "index"/);
    },
  );

  test.each([
    [fileOf('index,weight', (w, k) => `${2 * k},${w}`), /line 3: the indices do not count up/],
    [fileOf('weight,k', (w, k) => `${w},${12 - k}`), /line 2: the indices do not count up/],
    [fileOf('', (w, k) => `${w},${13 - k}`), /or 13 with their indices/],
    [fileOf('', (w, k) => `${k + 2},${w}`), /or 13 with their indices/],
    [fileOf('index,weight', (w, k) => `${k},${k ? w : 'NaN'}`), /line 2: "NaN" is not a number/],
    [fileOf('index,weight', (_, k) => `${k},`), /line 2: the cell beside index 0 is empty/],
    [fileOf('', (w) => w.toFixed(4).replace('.', ',')), /or have decimal commas/],
    [fileOf('index', (_, k) => `${k + 1}`), /the table has 0/],
  ])('case %# is refused', (text, message) => {
    expect(() => numbersOf(key, text)).toThrow(message);
  });

  test('numbers that only happen to count up stay', () => {
    expect(numbersOf(key, 'Luma divisors\n5 1\n7 2', { n: '2x2' })).toEqual([5, 1, 7, 2]);
    expect(numbersOf(key, '1 1\n2 2\n3 3\n4 4', { n: 8 })).toHaveLength(8);
    expect(numbersOf(key, '5 6 1\n7 8 2\n9 9 3', { n: '3x3', keep: '2x3' })).toEqual([
      5, 6, 1, 7, 8, 2,
    ]);
    expect(numbersOf(key, '0,1\n1,2\n2,3', { n: 3 })).toEqual([1, 2, 3]);
  });
});

test('a column with a 0 cannot be divisors, but may be weights', () => {
  expect(
    numbersOf(
      'quant',
      fileOf('', (w, k) => `${w},${k}`),
    ),
  ).toEqual(LIFTER);
  expect(() => numbersOf('weights', '1,0\n2,1\n3,2', { n: 3 })).toThrow('the first or the last');
});

test.each(['weights', 'quant'])('the header has long --%s as decimals', async (key) => {
  const text = '2.565462999999999827e+00 1.234567890123456789e-07 1/3 1/65536';
  const { code } = await generate({ n: 4, [key]: { text }, target: 'c' });
  expect(code).toContain('2.565462999999999827, 0.0000001234567890123456789, 1/3, 1/65536\n');
});

test('a long gain keeps its released identity', () => {
  expect(identityOf(resolveSpec({ n: 4, gain: '0.7071067811865476', target: 'c' }))).toBe(
    'a97b3d5c',
  );
});
