import { expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { measuredStack, statedStack } from '../support/stack.js';
import { cpuHas, dctgen, has, scratch } from '../support/tools.js';

const native = cpuHas('avx512f') ? ['-mavx512f', '-mfma'] : cpuHas('avx2') ? ['-mavx2'] : [];
const BUILDS = [
  ['gcc', '-O2', ...native],
  ['clang', '-O2', ...native],
  ['gcc', '-Os'],
];
const HUGE = { n: '1024x1024', precision: 'f64', algorithm: 'rotation' };
const POISSON = { n: '255x255', type: 'dst1', norm: 'ortho', precision: 'f64', loops: true };
const JPEG = { n: '8x8', inverse: true, inType: 'i16', outType: 'u8', runtimeQuant: true };

test.skipIf(!has('gcc', 'clang') || process.arch !== 'x64').each([
  [{ n: 16 }, 16],
  [JPEG, 16],
  [{ n: '32x32', norm: 'ortho' }, 32],
  [{ n: 130, type: 'dct1', precision: 'f64', loops: true }, 64],
  [{ n: 1024, type: 'mdct', algorithm: 'rotation', loops: true }, 24],
  [{ ...POISSON, simd: 'dispatch' }, 600],
  [{ ...POISSON, inverse: true }, 660],
  [{ n: 1004, type: 'mdct', compact: true }, 64],
  [{ n: '512x512', type: 'dst1', precision: 'f64' }, 220],
  [{ ...JPEG, compact: true }, 16],
  [HUGE, 160],
  [{ ...HUGE, inverse: true }, 240],
])('%j keeps to the stack that it states, which is under %i KiB', async (options, most) => {
  const generated = await generate({ ...options, name: 'k', target: 'c' });
  const stated = statedStack(generated.code);
  expect(Math.max(...Object.values<number>(stated))).toBeLessThan(1024 * most);
  for (const build of BUILDS) {
    for (const [name, bytes] of Object.entries(measuredStack(generated, build, scratch())))
      expect(bytes, `${name} under ${build.join(' ')}`).toBeLessThanOrEqual(stated[name]);
  }
});

test.skipIf(!has('gcc')).each(['--n 200x256 --loops', '--n 520x66 --type dct4', '--n 130x256'])(
  'the edges of %s, which are cropped in strips, are right',
  (flags) => {
    const env = { ...process.env, CC: 'gcc', CFLAGS: '-O0 -fsanitize=address' };
    const { status, stdout } = dctgen(
      `verify ${flags} --inverse --precision f64 --simd off --run`,
      { env },
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/_image .* under .*test passed/)]);
  },
);

test('the command advises above 128 KiB', () => {
  const advice = (n) => dctgen(`--n ${n} --algorithm rotation --loops --target c`).stderr;
  expect(advice('255x255')).toMatch(/_image takes up to \d+ KiB of stack/);
  expect(advice(1024)).not.toMatch(/stack/);
});
