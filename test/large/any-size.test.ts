// Type 1, and sizes that are no power of two.
import fc from 'fast-check';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { Constant } from '../../src/algebra/constant.js';
import { audit, explain, generate, graph, verify } from '../../src/index.js';
import { nodeOf } from '../../src/ir/graph.js';
import { graphsOf } from '../../src/ir/statements.js';
import scipy from '../fixtures/scipy-other-sizes.json';
import { runC, SANITIZE } from '../support/c.js';
import { runBatch } from '../support/gpu.js';
import { fileOf, kernelOf, runGraph, scriptOf } from '../support/kernels.js';
import {
  ALL_TYPES,
  checkerFor,
  inputsFor,
  NORMS,
  randomValues,
  reference,
  relativeError,
} from '../support/reference.js';
import { has } from '../support/tools.js';

const inF64 = (options) => kernelOf({ ...options, precision: 'f64' });

test('every type, norm and direction matches scipy', () => {
  expect(scipy.cases).toHaveLength(96);
  for (const { output, ...options } of scipy.cases) {
    const actual = runGraph(inF64(options), scipy.input.slice(0, options.n));
    expect(relativeError(actual, output), JSON.stringify(options)).toBeLessThan(1e-15);
  }
});

test.each(ALL_TYPES)('%s gives its sums at every size to 64', (type) => {
  for (let n = 2; n <= 64; n += type === 'mdct' ? 2 : 1) {
    const options = { n, type, norm: NORMS[(n >> 1) % 4], inverse: n % 3 === 0 };
    const kernel = inF64(options);
    const input = randomValues(kernel.program.input.rows);
    expect(relativeError(runGraph(kernel, input), reference(options)(input)), `${n}`).toBeLessThan(
      2e-15,
    );
  }
});

test.each([
  { n: 26, norm: 'ortho' },
  { n: 37, type: 'dst4', norm: 'ortho', inverse: true },
  { n: 120, type: 'dct4', loops: true },
  { n: 65, type: 'dct1', norm: 'ortho', inverse: true },
  { n: 44, type: 'dst1', keep: '3..20' },
  { n: '3x5', type: 'dct1', norm: 'forward' },
  { n: '6x7', norm: 'ortho', scaled: true },
])('every form of %j is proved', (options) => {
  const { ok, checks } = verify(options);
  expect([ok, ...new Set(checks.map(({ method }) => method))]).toEqual([true, 'proof', 'test']);
  expect(checks.length).toBeGreaterThan(1);
});

test('square roots multiply and divide exactly', () => {
  const whole = fc.integer({ min: 1, max: 2000 });
  const root = (above, below = 1) => Constant.sqrt(new Fraction(above, below));
  fc.assert(
    fc.property(whole, whole, (a, b) => {
      expect(root(a).times(root(b)).key).toBe(root(a * b).key);
      expect(root(a).over(root(b)).key).toBe(root(a, b).key);
      expect(root(a).double).toBe(Math.sqrt(a));
    }),
    { seed: 13 },
  );
  expect(root(2, 12).toString()).toBe('sqrt(6)/6');
});

describe("against FFTW 3.3.10's estimated plans", () => {
  const n = [6, 12, 18, 26, 36, 40, 60, 120, 160, 480, 960];
  test.each([
    ['dct2', [37, 89, 189, 381, 430, 441, 881, 1961, 2641, 9501, 21221]],
    ['dct4', [56, 128, 280, 444, 552, 564, 1080, 2356, 3036, 11036, 23796]],
  ])('a %s has fewer operations, and with its norm under a tenth more', (type, fftw) => {
    const ratios = (norm) => audit({ n, type, norm }).map(({ flops }, i) => flops / fftw[i]);
    expect(Math.max(...ratios('plain'))).toBeLessThan(1);
    expect(Math.max(...ratios('backward'))).toBeLessThan(1.1);
  });

  // In units of 2⁻²⁴, for uniform input.
  test.each([
    ['dct1', { 3: 0.53, 9: 0.87, 40: 1.36, 64: 1.38, 1025: 1.93 }],
    ['dst1', { 6: 0.93, 26: 1.26, 120: 1.46, 1023: 1.94 }],
    ['dct2', { 13: 1.43, 26: 1.59, 40: 1.35, 127: 2.65, 960: 1.99, 2187: 2.48 }],
    ['dct3', { 18: 1.46, 40: 1.5, 480: 2.02 }],
    ['dct4', { 9: 1.23, 18: 1.62, 120: 1.9, 960: 2.17, 6000: 2.63 }],
  ])('the RMS error of a %s is within 1.25 times', (type, errors) => {
    for (const [size, error] of Object.entries(errors)) {
      const [{ rmsError }] = audit({ n: size, type, norm: 'backward', loops: true });
      expect((rmsError * 2 ** 24) / error, size).toBeLessThan(1.25);
    }
  });
});

// Between them: spare lanes, overlapping groups, both kinds of axis, copies, and ragged blocks.
const KERNELS = [
  { n: 6, keep: 3 },
  { n: 9 },
  { n: 120, type: 'mdct', inverse: true },
  { n: 480, type: 'dst4', loops: true },
  { n: 90, type: 'dct3', loops: true, precision: 'f64' },
  { n: 72, keep: '2..13', inverse: true, loops: true },
  { n: 81, type: 'dct1', norm: 'ortho', loops: true },
  { n: '5x12', type: 'dst1' },
  { n: '36x9', loops: true },
].map((it) => ({ precision: 'f32', ...it }));

describe('the emitted code gives the bits of the unrolled graph', async () => {
  const file = await fileOf(KERNELS, 'c');
  const inputs = file.kernels.map(({ report }) => inputsFor(report, report.inputs < 10 ? 19 : 2));
  const expected = KERNELS.map((it, i) => runGraph(kernelOf({ ...it, loops: false }), inputs[i]));

  test.skipIf(!has('gcc', 'clang')).each([
    ['clang', 32, []],
    ['gcc', 64, SANITIZE],
  ])('in C, from %s with %i-byte vectors', (compiler, bytes, flags) => {
    const command = [compiler, '-ffp-contract=off', `-DDCTGEN_VECTOR_BYTES=${bytes}`, ...flags];
    runC(file, inputs, command).forEach((ways, i) => {
      for (const output of ways) expect(output, file.kernels[i].report.flags).toEqual(expected[i]);
    });
  });

  test('in JavaScript', async () => {
    for (const [i, options] of KERNELS.entries())
      expect((await scriptOf(options)).transform(inputs[i])).toEqual(expected[i]);
  });
});

test.each([
  { n: 75, type: 'dst3', loops: true },
  { n: '5x12', type: 'dct1' },
])('WGSL runs %j', async (options) => {
  const { code, report } = await generate({ ...options, target: 'wgsl' });
  const input = inputsFor(report, report.transformsPerWorkgroup + 1);
  checkerFor(options, report, input)(await runBatch(code, report, input));
});

test('explain shows the odd steps, and graph draws a root', () => {
  const text = explain({ n: 12 });
  expect(text).toContain('Q ⊂ Q[√3] ⊂ Q[√(2+√3)]');
  expect(text).toMatch(/1 +1 +12 +3 +odd\n +2 +3 +4 +2 +halving/);
  expect(explain({ n: 7, type: 'dct1' })).toContain('((x² - 1)U₂(x)) (2T₃(x))');
  expect(graph({ n: 3, norm: 'ortho' })).toContain('√3/3');
});

test('rotation is the default only where galois has no form', () => {
  const defaults = [{ n: 8 }, { n: 12 }, { n: '8x12' }, { n: 8, type: 'dct1' }].map(
    (it) => audit(it)[0],
  );
  expect(defaults.map(({ algorithm }) => algorithm).join()).toBe(
    'galois,rotation,rotation,rotation',
  );
  expect(defaults[1].flags).toBe('--n 12');
});

test('"all" has type 1 where that exists, so lists that worked still do', () => {
  const types = (options) => audit({ type: 'all', ...options }).map(({ type }) => type);
  expect(types({ n: 8 })).toEqual(ALL_TYPES);
  expect(types({ n: 8, algorithm: 'galois' })).toEqual(ALL_TYPES.slice(0, -2));
  expect(() => audit({ n: 8, type: 'dct1,dct2', algorithm: 'galois' })).toThrow(/cannot do a dct1/);
  expect(audit({ n: '15..60' }).map(({ n }) => n)).toEqual([15, 30, 60]);
});

test.each([
  [{ n: 15, type: 'mdct' }, /even size; the nearest sizes are 14 and 16$/],
  [{ n: 2.5 }, /whole number/],
  [{ n: 12, algorithm: 'galois' }, /is radix-2.*use --algorithm rotation/],
  [{ n: 8, type: 'dst1', algorithm: 'tangent' }, /cannot do a dst1/],
  [{ n: 12, precision: 'exact' }, /cannot do a size that is no power of two/],
  [{ n: 12, type: 'dct4', skew: '1/3' }, /drop --skew/],
  [{ n: '2..10' }, /not a range that doubles/],
])('%j is refused', (options, message) => {
  expect(() => audit(options)).toThrow(message);
});

// Unlike at powers of two, a matrix may hold zeros, so an output can be ready before an input is read.
test('no output is stored before the last input is read', () => {
  const sizes = [3, 5, 6, 7, 9, 15, 21, '3x3', '3x5'];
  const all = sizes.flatMap((n) =>
    ALL_TYPES.flatMap((type) => [false, true].map((inverse) => ({ n, type, inverse }))),
  );
  for (const options of [
    ...all.filter(({ type }) => type !== 'mdct'),
    { n: 4, type: 'dct3', weights: [1, 0, 1, 0] },
  ]) {
    const [{ nodes, outputs }] = graphsOf(kernelOf(options).program);
    const firstStore = Math.min(...outputs.map(nodeOf));
    expect(
      nodes.findLastIndex(({ op }) => op === 'input'),
      JSON.stringify(options),
    ).toBeLessThan(firstStore);
  }
});
