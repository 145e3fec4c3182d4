// The checker of every target's outputs must notice a kernel that has become less accurate.
import { expect, test } from 'vitest';
import { scriptOf } from './support/kernels.js';
import { checkerFor, inputsFor, reference, split } from './support/reference.js';

test.each([
  [{ n: 8, precision: 'f32' }, 3],
  [{ n: 64, type: 'dct4', precision: 'f32' }, 3],
  [{ n: 60, precision: 'f32' }, 3],
  [{ n: '8x8', algorithm: 'tangent', precision: 'f32' }, 3],
  [{ n: 64, precision: 'f64' }, 3],
  [{ n: 8, precision: 'i32' }, 3],
  [{ n: 32, precision: 'q31', inputBits: 24 }, 3],
  [{ n: 64, precision: 'q31', gain: '1/n' }, 4],
])('%j fails with %i times its error, whatever its report says', async (options, factor) => {
  const { transform, report } = await scriptOf(options);
  const input = inputsFor(report, 64);
  const output = transform(input);
  const truth = split(input, report.inputs).flatMap(reference(options));
  const worse = output.map((value, i) => truth[i] + factor * (value - truth[i]));
  const integer = report.integer && { ...report.integer, errorBound: Infinity };
  const check = checkerFor(options, { ...report, rmsError: Infinity, integer }, input);
  check(output);
  expect(() => check(worse)).toThrow(/to be less than/);
});
