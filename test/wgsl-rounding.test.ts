// WGSL's integer stores, against the table in docs/pictures.md.
import { expect, test } from 'vitest';
import { runStored } from './support/gpu.js';
import { ARRAYS, fileOf, load } from './support/kernels.js';
import { runScriptCalls } from './support/stored.js';

/** What WGSL and JavaScript store, from a kernel whose one output is its first input. */
async function storesOf(options, values: number[], divisors?: number[]) {
  const list = [{ n: 2, keep: 1, precision: 'f32', ...options }];
  const [shader, script] = [await fileOf(list, 'wgsl'), await fileOf(list, 'js')];
  const call = {
    kernel: shader.kernels[0].kernel,
    entry: 'batch',
    input: ARRAYS.f32.from(values.flatMap((it) => [it, 0])),
    outputs: values.length,
    divisors,
    args: [values.length],
  };
  return [await runStored(shader.code, call), ...runScriptCalls(load(script.code), [call])];
}

const SMALL = [0, 0.49999997, 0.5, 1.5, 2.5, 126.5, 254.5, 255.5, 4095.5, 32767.5, 65535.5];
const LARGE = [2 ** 23, 2 ** 24, 2 ** 29 - 32, 2 ** 29, 2 ** 31 - 128, 2 ** 31, 2 ** 31 + 256];
const EDGES = [...SMALL, ...LARGE].flatMap((it) => [it, -it]);

test.each([
  [{ outType: 'u8' }, 0, 0, 255],
  [{ outType: 'u8', level: 128 }, 128, 0, 255],
  [{ outType: 'u8', level: 301 }, 255, 0, 255],
  [{ outType: 'u16', level: -7 }, 0, 0, 65535],
  [{ outType: 'i16' }, 0, -32768, 32767],
  [{ outType: 'i16', level: 1 }, 1, -32768, 32767],
  [{ outType: 'i32' }, 0, -(2 ** 31), 2 ** 31 - 1],
  [{ outType: 'i32', level: 1001 }, 1001, -(2 ** 31), 2 ** 31 - 1],
  [{ outType: 'i32', level: -1000 }, -1000, -(2 ** 31), 2 ** 31 - 1],
  [{ outType: 'u16', outBits: 12, level: 2048 }, 2048, 0, 4095],
  [{ outType: 'i32', outBits: 24 }, 0, -(2 ** 23), 2 ** 23 - 1],
  [{ outType: 'i32', outBits: 30, level: 3 }, 3, -(2 ** 29), 2 ** 29 - 1],
])('%j stores NaN as %i, and saturates at %i and %i', async (options, zero, low, high) => {
  const values = [NaN, -NaN, -Infinity, -1e20, 1e20, Infinity, ...EDGES];
  const [stored, expected] = await storesOf({ type: 'dct3', ...options }, values);
  expect(stored.slice(0, 6)).toEqual([zero, zero, low, low, high, high]);
  expect(stored).toEqual(expected);
});

test('with a divisor of zero, 0 and NaN give 0, and all else saturates', async () => {
  const values = [0, NaN, -1, 1, 3e38, -Infinity];
  const [stored] = await storesOf({ outType: 'i32', runtimeQuant: true }, values, [0]);
  expect(stored).toEqual([0, 0, -(2 ** 31), 2 ** 31 - 1, 2 ** 31 - 1, -(2 ** 31)]);
});
