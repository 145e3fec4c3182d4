// --compact, families and --gain 2/n. test/large/compact.test.ts has the random flags and the other builds.
import { describe, expect, test } from 'vitest';
import { audit, generate, verify } from '../src/index.js';
import { formatSizes, readSizes } from '../src/spec/family.js';
import { expectFamily, runFamily } from './support/family.js';
import { load } from './support/kernels.js';
import { dctgen, has } from './support/tools.js';

const VORBIS = { n: '32..4096', type: 'mdct', inverse: true, gain: '2/n' };
const SMALL = { ...VORBIS, n: '32..512,120', precision: 'f32', name: 'k' };
const sizeOf = (code) => [
  code.length,
  code
    .trimEnd()
    .split('\n')
    .filter((it) => !/^ {2}\{?-?[\d.].*,$/.test(it)).length,
];

describe('a family', () => {
  test.skipIf(!has('gcc'))('computes each size in C', async () => {
    const file = await generate({ ...SMALL, target: 'c' });
    expectFamily(
      SMALL,
      (n, input) => runFamily(file, [[n, input]], ['gcc', '-O0'])[0],
      [64, 120, 512],
    );
  });

  test.each(['auto', 'wasm'])('and in JavaScript with --simd %s', async (simd) => {
    const { k } = load((await generate({ ...SMALL, simd, target: 'js' })).code);
    expectFamily(SMALL, (n, input) => {
      const output = new Float32Array(2 * n);
      k(n, Float32Array.from(input), output);
      return output;
    });
    const output = [7];
    expect(() => k(48, [], output)).toThrow('k: n is 48, but must be 32, 64, 120, 128, 256 or 512');
    expect(() => k(32, new Float32Array(32), output)).toThrow(RangeError);
    expect(output).toEqual([7]);
  });

  test('is verified at each size', () => {
    const { ok, checks } = verify({ n: '6,32', type: 'dst4', simd: 'off' });
    expect([ok, ...checks.map(({ form, method }) => `${form}: ${method}`)]).toEqual([
      true,
      ...[6, 32].flatMap((n) => [`n = ${n}, scalar: proof`, `n = ${n}, scalar code: test`]),
    ]);
  });

  test('is audited at each size, with no more operations than rotation, and one table', () => {
    const sizes = { n: '64..256', type: 'dct4', algorithm: 'rotation' };
    const [apart, together] = [audit(sizes), audit({ ...sizes, compact: true })];
    together.forEach(({ flops }, i) => expect(flops).toBeLessThanOrEqual(apart[i].flops));
    expect(new Set(together.map(({ tableBytes }) => tableBytes)).size).toBe(1);
    expect(together[0].tableBytes).toBeGreaterThan(4 * (64 + 128 + 256));
    expect([apart[0].sizes, together[0].sizes]).toEqual([undefined, [64, 128, 256]]);
  });

  test('has a header that makes it again', () => {
    const { stdout } = dctgen(
      '--n 960,120,240,480,128 --norm ortho --gain 0.5/n --simd off --target c',
    );
    const command = stdout.match(/^\/\/ dctgen (.*)/m)[1];
    expect(command).toContain('--n 120..960,128 --norm ortho --gain 0.5/n');
    expect(stdout).toContain('w[0] = 1/(2n) * sqrt(1/n), and otherwise w[k] = 1/(2n) * sqrt(2/n)');
    expect(dctgen(command).stdout).toBe(stdout);
  });

  test.each(['2..8,12', '2..16,3..12', '20..320,60..480,180', '128,1024', '4,8'])(
    '%s reads back',
    (text) => {
      expect(formatSizes(readSizes(text).family)).toBe(text);
    },
  );
});

test.each([
  [VORBIS, 140_000, 500],
  [{ n: '128,1024', type: 'mdct', inverse: true }, 50_000, 500],
  [{ n: 251, compact: true, entries: 'one,strided' }, 30_000, 300],
  // A batch of a large prime has a second copy of the passes, with a transform in each lane.
  [{ n: 251, compact: true }, 40_000, 500],
  [
    {
      n: '8x8',
      norm: 'ortho',
      inverse: true,
      inType: 'i16',
      outType: 'u8',
      level: 128,
      runtimeQuant: true,
      compact: true,
      entries: 'image',
    },
    16_000,
    400,
  ],
])('%j is within %i bytes, and %i lines outside its tables', async (options, bytes, lines) => {
  const size = sizeOf((await generate({ ...options, target: 'c' })).code);
  expect(size[0]).toBeLessThan(bytes);
  expect(size[1]).toBeLessThan(lines);
});

test('a gain over n is a number for one size', async () => {
  const [over, plain] = await Promise.all(
    ['2/n', 0.125].map((gain) => generate({ n: 16, gain, target: 'c' })),
  );
  expect(over.code).toBe(plain.code);
});

test.each([
  [{ n: '8..20' }, /not a range that doubles/],
  [{ n: '4x4,8x8' }, /a family is 1-D/],
  [{ n: '64,257', precision: 'q31' }, /prime factor 257/],
  [{ n: '6,9', type: 'mdct' }, /even size/],
  [{ n: '8,16', keep: 4 }, /--keep is for one size/],
  [{ n: '8,16', target: 'wgsl' }, /use --target c, ts, js, wasm, rust or python/],
  [{ n: '8,16', compact: false }, /needs compact code/],
  [{ n: '8,16', algorithm: 'galois' }, /drop --algorithm/],
  [{ n: 511, precision: 'i32' }, /use q31, f32 or f64/],
  [{ n: '8x8', precision: 'q31', nested: true }, /drop --nested, or use --precision f32/],
  [{ n: 64, compact: true, inverse: true, keep: 8 }, /pass zeros/],
  [{ n: '8x8', gain: '2/n' }, /two sides/],
])('%j is refused', async (options, reason) => {
  await expect(generate({ target: 'c', ...options })).rejects.toThrow(reason);
});

test.each([
  [{ n: 64, compact: true, loops: true }, { loops: undefined }],
  [{ n: '16..64', loops: true }, { loops: undefined }],
  [{ n: 16, target: 'js', simd: 128 }, { simd: 'wasm' }],
  [{ n: 8, type: 'dct4', skew: '3/8', precision: 'q31' }, { algorithm: 'galois' }],
  [{ n: 64, inverse: true, keep: 8, loops: true }, { algorithm: 'rotation' }],
])('%j is not refused, as %j changes nothing that it asks for', async (options, mend) => {
  const [own, mended] = await Promise.all(
    [{}, mend].map((it) => generate({ target: 'c', ...options, ...it })),
  );
  expect(own.code).toBe(mended.code);
  expect(verify(options).ok).toBe(true);
});
