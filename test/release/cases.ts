// The flags for the next record. Change them freely: each record keeps its own list, and is checked.
import { times } from '../support/reference.js';

const quant = times(64, (i) => 2 + ((7 * i) % 23));
/** Of both signs, with 0 and ±1 among them unless an inverse must divide by them. */
const weights = (count: number) => times(count, (i) => (((5 * i) % 13) - 4) / 4);
const divisible = (count: number) => weights(count).map((it) => it || 0.3);

const rotation = { algorithm: 'rotation' };
const loops = { loops: true };
const nested = { nested: true };
const f32 = { precision: 'f32' };
const f64 = { precision: 'f64' };
const i32 = { precision: 'i32' };
const block = { n: '8x8', norm: 'ortho' };
const jpeg = { ...block, level: 128, runtimeQuant: true };
const encode = { ...jpeg, inType: 'u8', outType: 'i16' };
const decode = { ...jpeg, inverse: true, inType: 'i16', outType: 'u8' };

const C = { target: 'c' };
const DISPATCH = { target: 'c', simd: 'dispatch' };
const SCALAR_C = { target: 'c', simd: 'off' };
const JS = { target: 'js' };
const TS = { target: 'ts' };
const JS_SIMD = { target: 'js', simd: 'wasm' };
const TS_SIMD = { target: 'ts', simd: 'wasm' };
const WASM = { target: 'wasm' };
const SCALAR_WASM = { target: 'wasm', simd: 'off' };
const WGSL = { target: 'wgsl' };
const VERILOG = { target: 'verilog' };

// Each row is a kernel, and then the forms in which it is recorded.

const SIZES = [
  [{ n: 3 }, JS, SCALAR_C],
  [{ n: 5, type: 'dst2', norm: 'forward', inverse: true }, JS, WASM],
  [{ n: 6, type: 'mdct', gain: '1/3' }, TS, SCALAR_C],
  [{ n: 18, type: 'mdct', inverse: true, gain: '1/9', ...f32 }, JS_SIMD],
  [{ n: 7, type: 'dst4', scaled: true }, JS, WASM],
  [{ n: 12, type: 'dct3', norm: 'backward', keep: '2..7' }, JS, SCALAR_WASM],
  [{ n: 15, type: 'dst3', ...i32 }, JS, WASM],
  [{ n: 26, norm: 'ortho', keep: 13 }, JS, DISPATCH, WGSL],
  [{ n: 31, type: 'dct4' }, JS],
  [{ n: 40, norm: 'ortho', inverse: true }, JS_SIMD, C],
  [{ n: 77, type: 'dst2' }, JS],
  [{ n: 2, type: 'dct1' }, JS],
  [{ n: 9, type: 'dct1', norm: 'ortho', ...f64 }, JS, WASM],
  [{ n: 12, type: 'dct1', norm: 'backward', inverse: true }, JS, WASM],
  [{ n: 15, type: 'dst1', norm: 'forward', ...f32 }, TS_SIMD, WGSL],
  [{ n: 10, type: 'dst1', ...i32, inputBits: 9 }, JS, VERILOG],
  [{ n: '6x10', norm: 'ortho' }, JS, C, WASM],
  [{ n: '3x5', type: 'dst3', scaled: true }, JS_SIMD, SCALAR_C],
  [{ n: '21x33', type: 'dct1', keep: '3x4', gain: '1/640' }, JS],
  [{ n: '4x4' }, TS, C, WGSL],
  [{ n: '16x8', inverse: true, ...f64 }, JS_SIMD, DISPATCH],
];

const ROTATION = [
  [{ n: 8, ...rotation, scaled: true }, JS, WASM],
  [{ n: 16, ...rotation, type: 'dct4', ...i32 }, JS_SIMD],
  [{ n: 16, ...rotation, fma: true }, C, WGSL],
  [{ n: 32, ...rotation, type: 'dst3', norm: 'ortho' }, JS, C],
  [{ n: 64, ...rotation, type: 'mdct', inverse: true }, JS, WASM],
  [{ n: 128, ...rotation, keep: 20, ...f32 }, JS_SIMD, WGSL],
  [{ ...block, ...rotation, inverse: true, quant }, JS, WASM],
];

const LOOPS = [
  [{ n: 64, ...loops, scaled: true }, JS, C, WGSL],
  [{ n: 128, ...loops, type: 'dct4', inverse: true, ...f32 }, TS, WASM],
  [{ n: 128, ...loops, ...rotation, fma: true }, C],
  [{ n: 256, ...loops, ...rotation, keep: 40 }, JS_SIMD, SCALAR_C],
  [{ n: 256, ...loops, type: 'dst3', norm: 'ortho' }, JS, SCALAR_WASM],
  [{ n: 1024, ...loops, ...rotation, type: 'mdct', ...f32 }, JS_SIMD, DISPATCH, WGSL],
  [{ n: 120, ...loops, type: 'mdct', inverse: true, gain: '2/120' }, JS, C],
  [{ n: 960, ...loops, type: 'mdct', inType: 'i16', ...f32 }, JS, WASM],
  [{ n: 130, ...loops, type: 'dct1', ...f64 }, WASM, DISPATCH],
  [{ n: 143, ...loops, type: 'dst1', norm: 'ortho' }, JS],
  [{ n: 105, ...loops, keep: 30 }, JS, WASM],
  [{ n: 8192, ...rotation }, JS, SCALAR_C],
  [{ n: '64x64', ...loops, norm: 'ortho', ...f32 }, JS_SIMD, C],
  [{ n: '64x64', ...loops, scaled: true }, WGSL],
  [{ n: '48x20', ...loops, inverse: true, outType: 'u8', level: 128 }, JS, WASM, C],
  [{ n: '64x128', ...loops, ...rotation, keep: '8x8' }, JS, WASM],
  [{ n: '63x63', ...loops, type: 'dst1', norm: 'ortho', ...f64 }, JS, DISPATCH],
  [{ n: '512x4', ...rotation, type: 'dct3', norm: 'ortho' }, JS_SIMD, SCALAR_C],
];

const STORAGE = [
  [{ ...encode, ...f32, zigzag: true }, TS, JS_SIMD, C, WASM, WGSL],
  [{ ...decode, ...f32, name: 'jpeg' }, JS, TS_SIMD, C, DISPATCH, SCALAR_WASM, WGSL],
  [{ ...encode, ...i32 }, JS, WASM, DISPATCH],
  [{ ...decode, ...i32, zigzag: true }, JS, JS_SIMD, C, WGSL],
  [{ ...decode, ...f64, n: '4x4', level: 2048, outType: 'u16' }, JS, WASM, C],
  [
    { ...block, quant, level: 128, inType: 'u8', outType: 'i16', keep: '4x4', zigzag: true },
    JS,
    WASM,
  ],
  [{ n: '4x8', norm: 'ortho', inverse: true, keep: '3x2', zigzag: true }, JS_SIMD, C],
  [{ n: '5x3', zigzag: true, inType: 'u16', outType: 'f32', level: 512, ...f64 }, JS, WASM, C],
  [{ n: '4x4', inverse: true, norm: 'ortho', outType: 'i32', ...f32 }, JS, JS_SIMD, C],
  [{ n: '4x4', inType: 'i32', outType: 'u8', ...i32, inputBits: 9 }, JS, WASM, C],
  [{ n: '16x16', inType: 'u8', keep: '4x4', ...f32 }, TS_SIMD],
  [{ n: '2x2', runtimeQuant: true, type: 'dst2' }, JS, SCALAR_C],
  [{ n: 16, inType: 'f64', outType: 'i16', ...f32 }, JS, WASM, C],
  [{ n: 8, inType: 'i32', outType: 'f64', ...f32, level: -100 }, JS, JS_SIMD, C],
  [{ n: 8, inType: 'f32', outType: 'i32', ...f64, inverse: true }, JS, WASM, C],
  [{ n: 8, inType: 'i16', outType: 'f32', ...i32 }, JS, WASM, SCALAR_C],
  [{ n: 4, inType: 'u16', outType: 'f64', ...i32, level: 32768, scaled: true }, JS, WASM, C],
  [{ n: 12, inverse: true, norm: 'ortho', outType: 'u16', ...i32, level: 512 }, JS, WASM, C],
  [{ n: 6, inType: 'u8', outType: 'u8', norm: 'ortho', ...f64 }, JS, SCALAR_WASM],
  [{ n: 32, inType: 'u16', outType: 'u16', runtimeQuant: true, ...f32 }, JS_SIMD, DISPATCH, WGSL],
  [{ n: 64, ...loops, type: 'mdct', inverse: true, inType: 'i32', outType: 'i16', ...f64 }, JS, C],
];

const WEIGHTS = [
  [{ n: 26, norm: 'ortho', keep: 13, weights: weights(13) }, JS, WASM, SCALAR_C],
  [{ n: 16, weights: weights(16), ...f32 }, JS_SIMD, C],
  [{ n: 8, type: 'dct3', weights: weights(8), scaled: true }, JS],
  [{ n: 64, ...loops, ...rotation, inverse: true, weights: divisible(64) }, JS, WASM],
  [{ ...block, quant, weights: divisible(64), inverse: true }, JS],
  [{ n: '4x4', weights: weights(16), ...i32 }, JS, WASM],
];

// Verilog is not run here. Its twin in JavaScript holds the bits, which every target shares.
const NESTED = [
  [{ n: '8x8', ...nested, scaled: true }, JS, C, WGSL],
  [{ n: '8x8', ...nested, scaled: true, ...i32, inputBits: 8 }, JS, VERILOG],
  [{ ...block, ...nested, inverse: true, ...i32 }, JS_SIMD, VERILOG],
  [{ ...decode, ...nested, ...f32, zigzag: true }, WASM, SCALAR_C],
  [{ n: '4x8', ...nested, type: 'dct4', algorithm: 'tangent' }, TS, WASM],
  [{ n: '4x4', ...nested, type: 'dst3', ...f64 }, JS_SIMD, DISPATCH],
  [{ n: '16x16', ...nested, keep: '4x4' }, JS],
  [{ n: '4x4', norm: 'ortho', ...i32 }, JS, VERILOG],
];

const OLDER_KERNELS_IN_NEW_FORMS = [
  [{ n: 16 }, WASM, { ...DISPATCH, headerOnly: true }],
  [{ n: 64, algorithm: 'tangent', ...f32 }, JS_SIMD],
  [{ n: 64, type: 'dct4', skew: '3/8', ...f64 }, WASM],
  [{ n: '32x32', keep: '8x8', ...f32 }, TS_SIMD],
];

export const CASES = [SIZES, ROTATION, LOOPS, STORAGE, WEIGHTS, NESTED, OLDER_KERNELS_IN_NEW_FORMS]
  .flat()
  .flatMap(([kernel, ...forms]) => forms.map((form) => ({ ...kernel, ...form })));

export const JSON_COMMANDS = [
  'audit --n 4x4 --nested --scaled --passes --target verilog --json',
  'audit --n 48 --loops --in-type i16 --target wgsl --json',
  'verify --n 4x4 --in-type u8 --zigzag --run --target wasm --json',
  'graph --n 6 --format json',
  'tune --n 4 --algorithm rotation --simd off --json',
];

export const COMMANDS = ['', 'audit', 'verify', 'explain', 'graph', 'tune', 'build'];
