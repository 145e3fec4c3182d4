// Kernels that outgrow a function's variables take SwiftShader a minute to compile. Under a lower
// limit, small ones are laid out in the same way.
import { expect, test, vi } from 'vitest';
import { generate } from '../src/index.js';
import { runBatch } from './support/gpu.js';
import { checkerFor, inputsFor } from './support/reference.js';

vi.mock('../src/layout/gpu-limits.js', async (original) => ({
  ...(await original()),
  MOST_FUNCTION_VALUES: 16,
}));

test.each([
  [{ n: 32, keep: 5 }, 'k(k_input['],
  [{ n: 16, type: 'mdct', inverse: true }, 'k_scalar(first'],
])('%j runs from storage to storage', async (options, call) => {
  const { code, report } = await generate({ ...options, name: 'k', target: 'wgsl' });
  const input = inputsFor(report, 2 * report.transformsPerWorkgroup + 1);
  expect(code).toContain(call);
  checkerFor(options, report, input)(await runBatch(code, report, input));
});
