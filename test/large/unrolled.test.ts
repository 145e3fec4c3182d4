// The largest kernels that are unrolled.
import { test } from 'vitest';
import { suite } from '../support/c.js';
import { scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor } from '../support/reference.js';
import { cpuHas, has } from '../support/tools.js';

const AVX2 = cpuHas('avx2') && cpuHas('fma') ? ['-mavx2', '-mfma'] : ['-DDCTGEN_VECTOR_BYTES=32'];

const LARGE = [
  { n: 1024, type: 'mdct' },
  { n: 1024, norm: 'ortho', inverse: true },
  { n: 128, algorithm: 'tangent' },
  { n: '64x64' },
  { n: '8x256', algorithm: 'tangent', inverse: true },
  // Borrows `out` between its sweeps, so one loop reads and writes the same array.
  { n: '16x256', inverse: true },
];

test.skipIf(!has('gcc'))('in C', async () => (await suite(LARGE, 17))(['gcc', '-O2', ...AVX2]));

test('n = 4096 in JavaScript', async () => {
  const { transform, report } = await scriptOf({ n: 4096 });
  const input = inputsFor(report, 2);
  checkerFor({ n: 4096 }, report, input)(transform(input));
});
