// Streams against each codec's own definition, and in every build.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { buildAndRun, SANITIZE } from '../support/c.js';
import { runBatch } from '../support/gpu.js';
import { fileOf, load, scriptOf } from '../support/kernels.js';
import { dot, randomValues, relativeError, times } from '../support/reference.js';
import { allocatedBy, typeErrorsIn } from '../support/scripts.js';
import { cpuHas, dctgen, has, ROOT, scratch } from '../support/tools.js';

const { cos, PI, sin, sqrt } = Math;
const sine = (L) => times(L, (l) => sin((PI / (2 * L)) * (l + 0.5)));
const power = (L) => sine(L).map((it) => sin((PI / 2) * it * it));
function kbd(L, alpha) {
  // I₀ as an integral, where the generator sums a series.
  const bessel = (x) =>
    times(64, (i) => Math.exp(x * cos((PI * (i + 0.5)) / 64))).reduce((a, b) => a + b);
  const kaiser = times(L + 1, (j) => bessel(PI * alpha * sqrt(1 - ((j - L / 2) / (L / 2)) ** 2)));
  const upTo = (l) => kaiser.slice(0, l + 1).reduce((a, b) => a + b);
  return times(L, (l) => sqrt(upTo(l) / upTo(L)));
}
/** LC3's is a table in its standard. This one is as lopsided, and has its trailing zeros. */
const lowDelay = (n) =>
  times(2 * n, (l) =>
    l < (13 * n) / 8 ? Number((1.1 * sin((PI * (l + 0.5) * 8) / (13 * n)) ** 1.5).toFixed(9)) : 0,
  );

/** For each codec: its frames, the slope between two, and entry (l, k) of its synthesis as its standard writes it. */
const CODECS = {
  Vorbis: {
    sizes: [512, 64, 64, 512, 512],
    slope: power,
    entry: (n, l, k) => cos((PI / (4 * n)) * (2 * l + 1 + n) * (2 * k + 1)),
  },
  AAC: {
    sizes: [1024, 1024, 1024],
    slope: (L) => kbd(L, 4),
    entry: (n, l, k) => (2 / (2 * n)) * cos(((2 * PI) / (2 * n)) * (l + (n + 1) / 2) * (k + 0.5)),
  },
  Opus: {
    sizes: [960, 120, 120, 480, 240],
    overlap: 120,
    slope: power,
    entry: (n, l, k) => cos((PI / n) * (l + 0.5 + n / 2) * (k + 0.5)),
  },
  MP3: {
    sizes: [18, 6, 6, 6, 18, 18],
    slope: sine,
    entry: (n, l, k) => cos((PI / (4 * n)) * (2 * l + 1 + n) * (2 * k + 1)),
  },
  LC3: {
    sizes: [480, 480, 480],
    window: lowDelay(480).reverse(),
    entry: (n, l, k) => sqrt(2 / n) * cos((PI / n) * (l + 0.5 + n / 2) * (k + 0.5)),
  },
};

test.each(Object.entries(CODECS))(
  "the docs' command for %s decodes as it does",
  async (name, codec) => {
    const { sizes, overlap, slope, entry } = codec;
    const cwd = scratch();
    const manual = readFileSync(join(ROOT, 'docs/audio.md'), 'utf8');
    const flags =
      manual.match(new RegExp(`^\\| ${name}\\b.*?\`(--n .*?)\``, 'm'))?.[1] ??
      `--like ${name.toLowerCase()}`;
    writeFileSync(join(cwd, 'window.txt'), codec.window?.join('\n') ?? '');
    const { k_stream, k_state } = load(
      dctgen(`${flags} --inverse --name k --target js`, { cwd }).stdout,
    );
    const [state, actual, truth] = [k_state(), [], times(8192, () => 0)];
    let edge = 1024;
    for (const [i, n] of sizes.entries()) {
      const [coefficients, output] = [randomValues(n, i + 1), new Float64Array(1024)];
      const count = k_stream(...(k_stream.length > 3 ? [n] : []), coefficients, output, state) ?? n;
      actual.push(...output.slice(0, count));
      const [left, right] = [sizes[i - 1] ?? n, sizes[i + 1] ?? n].map((other) => {
        const L = overlap ?? Math.min(n, other);
        return codec.window
          ? []
          : [...times((n - L) / 2, () => 0), ...slope(L), ...times((n - L) / 2, () => 1)];
      });
      (codec.window ?? [...left, ...right.reverse()]).forEach((weight, l) => {
        truth[edge - n / 2 + l] +=
          weight *
          dot(
            coefficients,
            times(n, (k) => entry(n, l, k)),
          );
      });
      edge += n;
    }
    const switches = !overlap && new Set(sizes).size > 1;
    const first = switches ? 1024 + sizes[0] / 2 : 1024 - (overlap ?? sizes[0]) / 2;
    expect(actual.length).toBeGreaterThanOrEqual(3 * Math.min(...sizes));
    expect(relativeError(actual, truth.slice(first, first + actual.length))).toBeLessThan(1e-12);
  },
);

test('one family decodes all four of the block types of MP3', async () => {
  const { k_stream, k_state } = await scriptOf({
    n: '6,18',
    type: 'mdct',
    gain: '2/n',
    window: 'sine',
    inverse: true,
  });
  const sine = (i, length) => Math.sin((Math.PI * (i + 0.5)) / length);
  const start = (i) => (i < 18 ? sine(i, 36) : i < 24 ? 1 : i < 30 ? sine(i - 18, 12) : 0);
  const windows = { normal: (i) => sine(i, 36), start, stop: (i) => start(35 - i) };
  const granules = [
    'normal',
    'start',
    'short',
    'short',
    'stop',
    'start',
    'short',
    'stop',
    'normal',
  ];
  const [state, actual, expected] = [k_state(), new Float64Array(18 * 9), times(18 * 10, () => 0)];
  let written = k_stream(
    18,
    times(18, () => 0),
    actual,
    state,
  );
  granules.forEach((type, granule) => {
    const lines = randomValues(18, granule + 9);
    // The three windows of a short block are interleaved.
    const blocks =
      type === 'short' ? times(3, (w) => lines.filter((_, k) => k % 3 === w)) : [lines];
    blocks.forEach((block, w) => {
      const N = 2 * block.length;
      for (let i = 0; i < N; i++) {
        const cosines = block.map((_, k) =>
          Math.cos((Math.PI / (2 * N)) * (2 * i + 1 + N / 2) * (2 * k + 1)),
        );
        const [at, window] =
          type === 'short' ? [6 + 6 * w + i, sine(i, 12)] : [i, windows[type](i)];
        expected[18 * granule + at] += window * dot(block, cosines);
      }
      written += k_stream(block.length, block, actual, state, 0, written);
    });
  });
  expect(written).toBe(18 * 9);
  expect(relativeError(actual, expected.slice(0, written))).toBeLessThan(1e-14);
});

describe.each([
  { n: '32..512', window: 'vorbis', inverse: true, outType: 'i16' },
  { n: '32,40,512', window: 'sine', inType: 'i16' },
  { n: '120..480', window: 'vorbis', overlap: 120, inverse: true },
  { n: 256, window: 'kbd:4', overlap: 100, algorithm: 'rotation', loops: true },
  { n: 64, window: lowDelay(64), inverse: true },
])('%j', async (given) => {
  const options = { ...given, type: 'mdct', precision: 'f32', name: 'k' };
  const isFamily = typeof given.n === 'string';
  const sizes = isFamily
    ? given.overlap
      ? [480, 120, 240]
      : [512, 32, 32, 512, 512]
    : [given.n, given.n, given.n];
  const leading = (i) =>
    !isFamily ? [] : given.inverse || given.overlap ? [sizes[i]] : [sizes[i], sizes[i + 1] ?? 32];
  const [Input, Output] = [given.inType, given.outType].map((it) =>
    it ? Int16Array : Float32Array,
  );
  const input = Input.from(randomValues(512), (it) => 60000 * it);
  const inScript = async (simd) => {
    const { k_stream, k_state } = load((await generate({ ...options, simd, target: 'js' })).code);
    const state = k_state();
    return sizes.flatMap((_, i) => {
      const output = new Output(512);
      k_stream(...leading(i), input, output, state);
      return Array.from(output, (it: number) => it + 0);
    });
  };
  const expected = await inScript('auto');

  test('has the same bits in WebAssembly', async () => {
    expect(expected.filter(Boolean).length).toBeGreaterThan(150);
    expect(await inScript('wasm')).toEqual(expected);
  });

  const native = ['avx512f', 'avx2'].filter(cpuHas).map((it) => `-m${it}`);
  test.skipIf(!has('gcc', 'clang')).each([
    ['auto', ['gcc', '-std=c99', ...native, ...SANITIZE]],
    ['dispatch', ['clang', '-xc++']],
  ])('and in C with --simd %s', async (simd, command) => {
    const [In, Out] = [given.inType, given.outType].map((it) => (it ? 'int16_t' : 'float'));
    const calls = sizes.map(
      (_, i) => `k_stream(${[...leading(i), 'in', `out + ${512 * i}`, '&state'].join(', ')});`,
    );
    const main = `#include <stdint.h>\n#include <stdio.h>\n#include "kernels.h"
      static ${In} in[512]; static ${Out} out[${expected.length}]; static k_state state;
      int main(void) {
        FILE *from = fopen("input", "rb"), *to = fopen("output", "wb");
        if (fread(in, sizeof in, 1, from) != 1) return 1;
        ${calls.join('\n')}
        return fwrite(out, sizeof out, 1, to) != 1 || fclose(from) || fclose(to);
      }`;
    const bytes = buildAndRun(
      await generate({ ...options, simd, target: 'c' }),
      main,
      [input],
      [...command, '-ffp-contract=off'],
      [],
    );
    expect(Array.from(new Output(bytes.buffer), (it: number) => it + 0)).toEqual(expected);
  });
});

test
  .skipIf(!has('gcc'))
  .each([
    '--n 32,64 --compact --window sine --entries one,batch,strided,stream',
    '--n 18 --window sine --inverse --fma',
    '--n 64 --half --inverse --out-type i16',
    '--n 32,64 --compact --window vorbis --target wasm',
    '--n 32,64 --compact --window vorbis --inverse --target ts --simd wasm --precision f32',
    '--n 64,128 --compact --half --inverse --target ts --simd wasm',
  ])('verify --type mdct %s --run', (flags) => {
  const { status, stdout, stderr } = dctgen(`verify --type mdct ${flags} --run`);
  expect(status, stdout + stderr).toBe(0);
});

test.each([
  { n: 64, window: 'kbd:4' },
  { n: 18, window: 'sine', overlap: 6, inverse: true },
  { n: 16, half: true, inverse: true },
])('WGSL runs %j as JavaScript does', async (given) => {
  const options = { ...given, type: 'mdct', name: 'k' };
  const { code, report } = await generate({ ...options, target: 'wgsl' });
  const [input, expected] = [
    randomValues(3 * report.inputs).map(Math.fround),
    times(3 * report.outputs, () => 0),
  ];
  load((await generate({ ...options, target: 'js' })).code).k_batch(input, expected);
  expect(relativeError(await runBatch(code, report, input), expected)).toBeLessThan(6e-7);
});

test('TypeScript passes a strict tsc', async () => {
  const list = [
    { n: '32,64' },
    { n: '32,64', inverse: true, entries: 'stream' },
    { n: 64, overlap: 8, inverse: true },
  ];
  const all = ['auto', 'wasm'].flatMap((simd) =>
    list.map((it) => ({ ...it, simd, type: 'mdct', window: 'sine', precision: 'f32' })),
  );
  expect(typeErrorsIn((await fileOf(all, 'ts')).code)).toBe('');
});

test.each(['auto', 'wasm'])('with --simd %s, a call allocates nothing', async (simd) => {
  const options = {
    n: '64,128',
    type: 'mdct',
    inverse: true,
    window: 'sine',
    precision: 'f32',
    outType: 'i16',
  };
  const { code } = await generate({ ...options, simd, name: 'k', target: 'js' });
  const script = `${code}
    const [input, output, state] = [Float32Array.from({ length: 128 }, (_, i) => 9 * Math.sin(i)), new Int16Array(128), k_state()];
    const work = () => { for (let i = 0; i < 20000; i++) k_stream(i % 3 ? 64 : 128, input, output, state); };`;
  expect(allocatedBy(script)).toBeLessThan(20_000);
});
