// What a q31 kernel takes its inputs' range to be, and what it does beyond that range.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { audit, generate } from '../../src/index.js';
import { SANITIZE } from '../support/c.js';
import { scriptOf } from '../support/kernels.js';
import { reference, times, transposed } from '../support/reference.js';
import { dctgen, has, run, scratch } from '../support/tools.js';

const q31 = { precision: 'q31' };
const imdct = { type: 'mdct', inverse: true, ...q31 };

test('a decoder with a narrow output is not silent', async () => {
  const { k_stream, k_state } = await scriptOf({
    ...imdct,
    n: 960,
    gain: '2/n',
    window: 'vorbis',
    outType: 'i16',
  });
  const [state, coefficients, samples] = [k_state(), new Int32Array(1920), new Int16Array(1920)];
  coefficients[10] = 300;
  for (const at of [0, 960]) k_stream(coefficients, samples, state, at, at);
  expect([...samples.slice(960, 964)]).toEqual([216, 223, 230, 236]);
});

test.each([
  [{ n: 8, inverse: true }, 'i16'],
  [{ n: 64, inverse: true, norm: 'ortho', gain: '-1/3' }, 'i16'],
  [{ n: 40, type: 'dct3', norm: 'backward' }, 'i16'],
  [{ n: 33, type: 'dct1', inverse: true, norm: 'forward' }, 'i16'],
  [{ n: 18, type: 'mdct', inverse: true, gain: '1/9' }, 'i16'],
  [{ n: 16, type: 'dct4', inverse: true, scaled: true, skew: '1/16' }, 'i16'],
  [{ n: 12, inverse: true, weights: times(12, (i) => 2 ** (i / 2 - 4)) }, 'i16'],
  [{ n: '8x8', inverse: true, norm: 'ortho', level: 128, quant: times(64, (i) => 2 + i) }, 'u8'],
])('%j takes the coefficients of any full-scale signal, and is accurate', (options, outType) => {
  const [report] = audit({ ...options, ...q31, outType });
  const { inputs, outputs, scale, integer } = report;
  const analysis = reference({ ...options, inverse: !options.inverse });
  const rows = transposed(times(outputs, (l) => analysis(times(outputs, (i) => Number(i === l)))));
  const peaks = times(
    inputs,
    (k) => Math.abs(scale?.[k] ?? 1) * rows[k].reduce((sum, it) => sum + Math.abs(it), 0),
  );
  const peak = Math.max(...peaks) * (outType === 'u8' ? 128 : 32768);
  expect(-integer.inputMin / peak).toBeGreaterThan(0.999999);
  expect(-integer.inputMin / peak).toBeLessThan(options.scaled ? 16 : 4);
  expect(report.rmsError).toBeLessThan(0.5);
});

test.each([
  { n: 8, inverse: true, gain: 2, outType: 'i16' },
  { n: 64, outType: 'i16' },
  { n: 64, inverse: true, norm: 'ortho' },
])('%j still takes 32 bits', (options) => {
  expect(audit({ ...options, ...q31 })[0].integer.inputMax).toBe(2 ** 31 - 1);
});

test.each([
  '--n 960 --type mdct --inverse --gain 2/n --precision q31',
  '--n 64 --precision q31 --out-type i16',
  '--n 64 --inverse --norm ortho --precision q31 --out-type i16 --input-bits 32',
])('%s is warned of its error, and the mend works', (flags) => {
  const [mend] = /--input-bits \d+$/m.exec(dctgen(`${flags} --target wasm`).stderr);
  expect(dctgen(`${flags} ${mend} --target wasm`).stderr).toMatch(/^.*\n$/);
});

test('outputs that round to nearly nothing are warned of', () => {
  expect(dctgen('--n 8 --precision i32 --gain 1e-4 --target c').stderr).toMatch(
    /no output is over \d.*a larger --gain/,
  );
});

test.each([
  [{ window: 'sine' }, [19, -45, -108, -45]],
  [{ half: true }, [-49, -117]],
])('with %j, a decoder clamps its inputs', async (framing, expected) => {
  const { transform } = await scriptOf({
    ...imdct,
    n: 2,
    inputBits: 8,
    outType: 'i16',
    ...framing,
  });
  expect(transform([1000, 0])).toEqual(expected);
});

test
  .skipIf(!has('gcc'))
  .each([
    { ...imdct },
    { ...imdct, outType: 'i16', simd: 'off' },
    { ...imdct, inverse: false },
    { ...imdct, precision: 'f32', inType: 'i16', outType: 'i16' },
    { ...imdct, precision: 'f64', simd: 'off' },
  ])('a stream of %j stays in bounds whatever its state holds', async (options) => {
  const cwd = scratch();
  const { code } = await generate({
    ...options,
    n: '32,64',
    window: 'sine',
    entries: 'stream',
    name: 'k',
    target: 'c',
  });
  const main = `#include <stdlib.h>
  #include <string.h>
  int main(void) {
    for (int byte = 0; byte < 1024; byte++) {
      const size_t n = 32 << byte % 2;
      k_state *state = malloc(sizeof *state);
      void *in = calloc(64, 8), *out = malloc(64 * 8);
      memset(state, byte / 2, sizeof *state);
      for (size_t i = 0; byte >= 512 && i < sizeof *state; i++) ((char *)state)[i] = (char)rand();
      // Bytes of 0 or 1 name no earlier frame, so a decoder gives no samples.
      if (k_stream(n, ${options.inverse ? '' : 'n, '}in, out, state) != ${options.inverse ? 0 : '(int)n'} && byte < 4) return 1;
      if (k_stream(n, ${options.inverse ? '' : 'n, '}in, out, state) != (int)n) return 2;
      free(state), free(in), free(out);
    }
  }`;
  writeFileSync(join(cwd, 'k.c'), code + main);
  run('gcc', [...SANITIZE, '-fsanitize=float-cast-overflow', 'k.c'], { cwd });
  expect(run('./a.out', [], { cwd })).toBe('');
});

test.each(['auto', 'wasm'])('so does one in JavaScript with --simd %s', async (simd) => {
  const { k_stream, k_state } = await scriptOf({
    n: '32,64',
    type: 'mdct',
    inverse: true,
    window: 'sine',
    simd,
  });
  for (const value of [NaN, -1, 0.5, 1e9, Infinity]) {
    const [state, output] = [k_state().fill(value), new Float64Array(64)];
    expect([0, 1].map(() => k_stream(32, new Float64Array(32), output, state))).toEqual([0, 32]);
  }
});
