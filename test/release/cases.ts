// The flags that each release is recorded with. Add to them freely: a record keeps its own list.
import { combinations } from '../../src/util/arrays.js';
import { times, TYPES } from '../support/reference.js';

const quant = times(64, (i) => 2 + ((7 * i) % 23));

const everyType = combinations<unknown>([TYPES, [false, true], ['galois', 'tangent']]).map(
  ([type, inverse, algorithm], i) => ({
    n: [8, 16, 32][i % 3],
    norm: ['plain', 'ortho', 'backward', 'forward', 'ortho'][i % 5],
    type,
    inverse,
    algorithm,
  }),
);

const SCRIPTS = [
  ...everyType,
  { n: 2 },
  { n: 4, scaled: true },
  { n: 64, type: 'dst3', precision: 'f32' },
  { n: 256, type: 'mdct', inverse: true, gain: '2/256', precision: 'f32' },
  { n: 1024, norm: 'ortho', precision: 'f32' },
  { n: 512, type: 'dct4', algorithm: 'tangent' },
  { n: 16, type: 'dct4', skew: '3/8', inverse: true },
  { n: 128, keep: 20 },
  { n: 32, keep: '3..9', type: 'dct3' },
  { n: '8x8', norm: 'ortho', quant },
  { n: '32x32', keep: '8x8', scaled: true },
  { n: '16x64', inverse: true, keep: '9x20' },
  { n: '16x16', precision: 'i32', norm: 'ortho', algorithm: 'tangent' },
  { n: 8, precision: 'exact', scaled: true },
  { n: 8, precision: 'exact', type: 'dct4', inverse: true },
].map((options, i) => ({ ...options, target: i % 8 ? 'js' : 'ts' }));

const IN_C = [
  { n: 8, scaled: true },
  { n: 16 },
  { n: 16, fma: true, algorithm: 'tangent' },
  { n: 32, keep: 13, norm: 'ortho' },
  { n: 32, type: 'dct4', inverse: true, precision: 'f64' },
  { n: 64, type: 'dst2', simd: 'off' },
  { n: 64, inverse: true },
  { n: 128, type: 'mdct', inverse: true, gain: 2 },
  { n: 256, type: 'dct4' },
  { n: '4x4' },
  { n: '8x8', norm: 'ortho', inverse: true, quant, name: 'jpeg' },
  { n: '16x16', norm: 'ortho', keep: '4x8' },
  { n: 16, precision: 'i32', inputBits: 9 },
  { n: '8x8', precision: 'i32', norm: 'ortho', inverse: true },
  { n: 4, precision: 'exact' },
].map((options) => ({ ...options, target: 'c' }));

export const CASES = [
  ...SCRIPTS,
  ...IN_C,
  { n: 8, scaled: true, precision: 'i32', target: 'ts' },
  { n: 8, scaled: true, headerOnly: true, target: 'c' },
  { n: 16, scaled: true, target: 'wgsl' },
  { n: 256, type: 'mdct', target: 'wgsl' },
  { n: '32x32', keep: '8x8', target: 'wgsl' },
  { n: '32x32', target: 'wgsl' },
  { n: 8, precision: 'exact', target: 'wgsl' },
  { n: 8, target: 'verilog' },
];

export const JSON_COMMANDS = [
  'audit --n 8 --scaled --passes --target wgsl --json',
  'audit --n 8 --target verilog --json',
  'verify --n 8 --precision i32 --run --target js --json',
  'graph --n 4 --precision i32 --format json',
  'tune --n 4 --algorithm galois --simd off --json',
];

export const COMMANDS = ['', 'audit', 'verify', 'explain', 'graph', 'tune', 'build'];
