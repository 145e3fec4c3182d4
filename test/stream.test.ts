// --window, --overlap, --half and k_stream. test/large/stream.test.ts has the codecs and the other builds.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, verify } from '../src/index.js';
import { load } from './support/kernels.js';
import { randomValues, relativeError, times } from './support/reference.js';
import { dctgen, scratch } from './support/tools.js';

const moduleOf = async (options) =>
  load((await generate({ type: 'mdct', name: 'k', target: 'js', ...options })).code);
const pairOf = (options) =>
  Promise.all([false, true].map((inverse) => moduleOf({ ...options, inverse })));

test.each([
  [{ n: 6, window: 'sine' }, 6],
  [{ n: 64, window: 'kbd:4', overlap: 20, algorithm: 'rotation', loops: true }, 20],
  [{ n: 16, window: times(16, (l) => Math.sqrt((l + 0.5) / 16)) }, 16],
])('in place, %j gives the signal back %i samples later', async (options, delay) => {
  const [pair, signal] = [await pairOf(options), randomValues(5 * options.n)];
  const [states, values] = [pair.map((it) => it.k_state()), Float64Array.from(signal)];
  for (let at = 0; at < values.length; at += options.n)
    pair.forEach(({ k_stream }, i) => k_stream(values, values, states[i], at, at));
  expect(
    relativeError([...values], [...times(delay, () => 0), ...signal.slice(0, -delay)]),
  ).toBeLessThan(1e-15);
});

test('a family gives it back through changes of size', async () => {
  const [encoder, decoder] = await pairOf({ n: '8,12,32', window: 'vorbis', gain: '2/n' });
  const [sizes, signal, states] = [
    [32, 8, 8, 12, 32, 32, 8],
    randomValues(200),
    [encoder.k_state(), decoder.k_state()],
  ];
  const [coefficients, output] = [new Float64Array(32), new Float64Array(200)];
  const counts = [[], []];
  let [read, written] = [0, 0];
  for (const [i, n] of sizes.entries()) {
    counts[0].push(encoder.k_stream(n, sizes[i + 1] ?? n, signal, coefficients, states[0], read));
    counts[1].push(decoder.k_stream(n, coefficients, output, states[1], 0, written));
    [read, written] = [read + counts[0][i], written + counts[1][i]];
  }
  expect(counts).toEqual([
    [20, 8, 10, 22, 32, 20, 8],
    [0, 20, 8, 10, 22, 32, 20],
  ]);
  expect(relativeError([...output.slice(0, written)], signal.slice(0, written))).toBeLessThan(
    1e-15,
  );

  const before = [...states[1]];
  expect(() => decoder.k_stream(32, coefficients, new Float64Array(19), states[1])).toThrow(
    /output has 19 values, but needs 20/,
  );
  expect(() => decoder.k_stream(32, coefficients, output)).toThrow(/state has no length/);
  expect(() => encoder.k_stream(32, 16, signal, coefficients, states[0])).toThrow(/next is 16/);
  expect([...states[1]]).toEqual(before);
});

test('--half gives the middle of the frame, in place', async () => {
  const [whole, half] = await Promise.all(
    [false, true].map((it) => moduleOf({ n: 12, inverse: true, half: it })),
  );
  const [values, frame] = [randomValues(12), times(24, () => 0)];
  whole.k(values, frame);
  half.k(values, values);
  expect(relativeError(values, frame.slice(6, 18))).toBeLessThan(1e-15);
});

test.each([
  { n: 8, window: 'sine', keep: 3, inType: 'u8', level: 128 },
  { n: '8,20', window: 'kbd:6', inverse: true, outType: 'i16' },
  { n: 4, window: [1, -2, 0, 3, 0.5, 4, 7, -1], inverse: true },
  { n: 160, window: 'vorbis', overlap: 8, weights: times(160, (i) => i % 3), simd: 'off' },
])('verify passes %j', (options) => {
  expect(verify({ type: 'mdct', ...options }).checks.filter(({ ok }) => !ok)).toEqual([]);
});

test('a file may hold any values, and the command says if they lose the signal', () => {
  const cwd = scratch();
  const withFile = (text) => {
    writeFileSync(join(cwd, 'w.txt'), text);
    return dctgen('--n 2 --type mdct --window w.txt --target c', { cwd });
  };
  expect(withFile('0.6\n0.8\n').stderr).not.toContain('signal');
  expect(withFile('0.6, 0.8, 0.8, 0.6').stdout).toBe(withFile('0.6 0.8').stdout);
  expect(withFile('0.5 0.8')).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('will not give the signal back'),
  });
  expect(withFile('0.1 0.2 0.3')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^dctgen: w.txt.*2 or 4, for its rising slope.*\n$/),
  });
});

test.each([
  [120, 'Of a frame of 240 values it reads the middle 160,'],
  ['120,240', 'Of a frame of 2n values it reads the middle n + 40,'],
])('with --n %s and --overlap, k says what it reads', async (n, sentence) => {
  const { code } = await generate({
    n,
    type: 'mdct',
    window: 'sine',
    overlap: 40,
    name: 'k',
    target: 'js',
  });
  expect(code).toContain(sentence);
  const [frame, output] = [
    times(240, (l) => (l < 40 || l >= 200 ? NaN : 1)),
    new Float64Array(120),
  ];
  load(code).k(...(n === 120 ? [] : [120]), frame, output);
  expect(output.some(Number.isNaN)).toBe(false);
});

test('a mistyped shape is not taken for a file, and advice names no flag that is refused', () => {
  expect(dctgen('--n 8 --type mdct --window hann --target c').stderr).toContain('use sine, vorbis');
  const { stderr } = dctgen(
    '--n 1024 --type mdct --window sine --algorithm rotation --target wgsl',
  );
  expect(stderr).toContain('drop --window');
  expect(stderr).not.toContain('--loops');
});

test.each([
  [{ window: 'sine', type: 'dct4' }, /use --type mdct/],
  [{ window: 'hann' }, /use sine, vorbis/],
  [{ window: 'kbd' }, /kbd:4/],
  [{ window: 'kbd:4:6' }, /needs one alpha/],
  [{ window: '' }, /is empty; use sine/],
  [{ window: 'sine', windowTable: 1 }, /give --window a file/],
  [{ window: 'sine', target: 'verilog' }, /window the samples outside the module/],
  [{ window: 'sine', target: 'wgsl', precision: 'q31' }, /use --precision f32/],
  [{ window: [1, 2, 3] }, /give 16 or 32, for its rising slope or for both/],
  [{ overlap: 4 }, /add --window/],
  [{ window: 'sine', overlap: 18 }, /up to 16/],
  [{ window: 'sine', overlap: 3 }, /even --overlap/],
  [{ half: true }, /add --inverse/],
  [{ n: '8,16', window: [1, 1] }, /add --overlap/],
  [{ entries: 'stream' }, /add --window/],
  [{ window: 'sine', precision: 'i32' }, /use q31, f32 or f64/],
])('%j is refused', async (options, reason) => {
  await expect(generate({ n: 16, type: 'mdct', target: 'c', ...options })).rejects.toThrow(reason);
});
