import { describe, expect, test } from 'vitest';
import { hardInputs } from '../../src/audit/integer-checks.js';
import { I32 } from '../../src/audit/rings.js';
import { audit, generate } from '../../src/index.js';
import { boundsOf } from '../../src/integer/bounds.js';
import { worstCaseInputs } from '../../src/integer/worst-case.js';
import { trace } from '../../src/ir/evaluate.js';
import { runC, SANITIZE } from '../support/c.js';
import { runBatch } from '../support/gpu.js';
import { fileOf, kernelOf, runGraph, scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor, times } from '../support/reference.js';
import { has } from '../support/tools.js';

const KERNELS = [
  { n: 2, type: 'dct4' },
  { n: 8 },
  { n: 8, inputBits: 24 },
  { n: 16, type: 'mdct', inverse: true, gain: 100, inputBits: 8 },
  { n: 32, scaled: true, keep: 13 },
  { n: 64, norm: 'ortho', algorithm: 'tangent', inputBits: 16 },
  { n: 32, norm: 'ortho', algorithm: 'rotation', inputBits: 16, inverse: true },
  { n: '8x8', norm: 'ortho' },
  { n: '8x8', norm: 'ortho', inverse: true },
  { n: '8x16', norm: 'forward', quant: times(128, (i) => 1 + (i % 7)) },
].map((options) => ({ ...options, precision: 'i32' }));

describe.each(KERNELS.map((options, i) => [i, options]))('kernel %i', (_, options) => {
  const kernel = kernelOf(options);
  const input = hardInputs(kernel).flat();
  const output = runGraph(kernel, input);

  test('keeps its bounds on the worst cases, and they are tight', () => {
    const [report] = audit(options);
    const { outputMin, outputMax, errorBound } = report.integer;
    checkerFor(options, report, input)(output);
    expect(errorBound).toBeLessThanOrEqual(options.n === '8x8' && options.inverse ? 6 : 1);
    expect(output.every((value) => value >= outputMin && value <= outputMax)).toBe(true);
    expect(output.some((value) => Math.abs(value) > 0.9 * outputMax - 1)).toBe(true);
  });

  test('rounds without bias: negating the input negates the output', () => {
    const symmetric = input.map((value) => Math.max(value, -kernel.arithmetic.facts.inputMax));
    const negated = (values) => values.map((value) => 0 - value);
    expect(runGraph(kernel, negated(symmetric))).toEqual(negated(runGraph(kernel, symmetric)));
  });

  test('gives the same bits in TypeScript and WGSL', async () => {
    const { code, report } = await generate({ ...options, target: 'wgsl' });
    expect((await scriptOf(options)).transform(input)).toEqual(output);
    expect(await runBatch(code, report, input)).toEqual(output);
  });
});

test.skipIf(!has('gcc'))(
  'C gives those bits too, with no undefined behaviour on the worst cases',
  async () => {
    const file = await fileOf(KERNELS, 'c');
    const inputs = file.kernels.map(({ kernel }) => hardInputs(kernel).flat());
    const expected = file.kernels.map(({ kernel }, i) => runGraph(kernel, inputs[i]).join());
    for (const flags of [['-DDCTGEN_VECTOR_BYTES=0', ...SANITIZE], ['-O2']]) {
      runC(file, inputs, ['gcc', ...flags]).forEach((ways, i) => {
        for (const output of ways)
          expect(output.join() === expected[i], file.kernels[i].report.flags).toBe(true);
      });
    }
  },
);

test('every node stays within the bounds that size its wire', () => {
  for (const options of KERNELS.slice(0, 6)) {
    const kernel = kernelOf(options);
    const bounds = boundsOf(kernel.form.sweeps[0].graph, kernel.spec.inputBits);
    for (const input of worstCaseInputs(kernel)) {
      const { values } = trace(kernel.form.sweeps[0].graph, I32, input);
      expect(
        values.filter((value, id) => value < bounds[id].low || value > bounds[id].high),
      ).toEqual([]);
    }
  }
});

test('only a block that makes samples may pass a bound of 1', () => {
  const bound = (options) =>
    audit({ n: '8x8', norm: 'ortho', precision: 'i32', ...options })[0].integer.errorBound;
  expect(bound({ type: 'dct3' })).toBe(bound({ inverse: true }));
  expect(bound({ type: 'dct3', inverse: true })).toBeLessThanOrEqual(1);
});

test('ties go to even, so positive input gains nothing', async () => {
  const { transform, report } = await scriptOf({ n: 4, norm: 'ortho', precision: 'i32' });
  expect([1, 3, 5, -1, -3].map((sum) => transform([sum, 0, 0, 0])[0])).toEqual([0, 2, 2, 0, -2]);
  const pixels = inputsFor(report, 20000).map((value) => value & 255);
  const errors = transform(pixels).flatMap((value, i) =>
    i % 4 ? [] : [value - pixels.slice(i, i + 4).reduce((a, b) => a + b) / 2],
  );
  expect(Math.abs(errors.reduce((a, b) => a + b) / errors.length)).toBeLessThan(0.01);
});

test('a large kernel is refused with its widest input', () => {
  const options = { n: 960, type: 'mdct', algorithm: 'rotation', precision: 'i32', inputBits: 30 };
  expect(() => kernelOf(options)).toThrow(
    /for 30-bit input; .* fits is --input-bits 14, or take --precision q31$/,
  );
});

test.each([{ n: 8 }, { n: '16x16' }, { n: 16, precision: 'exact' }])(
  'a refusal of %j names the widest input that fits',
  (base) => {
    const withBits = (inputBits) => () => audit({ precision: 'i32', ...base, inputBits });
    let widest;
    try {
      withBits(32)();
    } catch (error) {
      widest = Number(/widest input that fits is --input-bits (\d+)/.exec(error.message)[1]);
    }
    expect(withBits(widest)).not.toThrow();
    expect(withBits(widest + 1)).toThrow(`--input-bits ${widest}`);
  },
);
