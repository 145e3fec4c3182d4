import { expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { runBatch } from '../support/gpu.js';
import { checkerFor, inputsFor } from '../support/reference.js';
import { dctgen } from '../support/tools.js';
import { excessesOf } from '../support/wgsl-limits.js';

test.each([
  { n: 1024, type: 'dct4' },
  { n: 4096, inverse: true },
  { n: 4096, type: 'dct4', algorithm: 'rotation', loops: true },
  { n: '16x32', nested: true },
  { n: '64x64' },
  { n: '64x128', norm: 'ortho' },
  { n: '256x256', keep: '255x200', inverse: true },
  { n: '256x256', algorithm: 'rotation', loops: true },
])('the entry point of %j computes a ragged batch', async (options) => {
  const { code, report } = await generate({ ...options, target: 'wgsl' });
  const input = inputsFor(report, 2 * report.transformsPerWorkgroup + 1);
  checkerFor(options, report, input)(await runBatch(code, report, input));
});

test.each([{ n: '256x256' }, { n: 4096, type: 'mdct', inverse: true, algorithm: 'rotation' }])(
  '%j fits the limits, with no function to paste',
  async (options) => {
    const { code } = await generate({ ...options, name: 'k', target: 'wgsl' });
    expect([excessesOf(code), code.includes('fn k(')]).toEqual([[], false]);
    expect(code).toContain('k is left out');
  },
);

test('too much work for one thread earns one line with the mend', () => {
  const advice = (flags) => dctgen(`${flags} --target wgsl`).stderr.split('\n').slice(1, -1);
  const block = '--n 16x32 --precision i32 --input-bits 8 --norm ortho';
  expect(advice(`${block} --nested`)).toEqual([expect.stringMatching(/GPU; drop --nested$/)]);
  expect(advice(block)).toEqual([]);
  expect(advice('--n 1024 --algorithm tangent')[0]).toMatch(/GPU; .* --loops$/);
  expect(advice('--n 1024 --precision f32 --algorithm rotation --loops')).toEqual([]);
});
