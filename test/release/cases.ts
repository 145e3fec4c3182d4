// The flags for the next record. Change them freely: each record keeps its own list, and is checked.
import { times } from '../support/reference.js';

const quant = times(64, (i) => 2 + ((7 * i) % 23));
/** Of both signs, with 0 and ±1 among them unless an inverse must divide by them. */
const weights = (count: number) => times(count, (i) => (((5 * i) % 13) - 4) / 4);
const divisible = (count: number) => weights(count).map((it) => it || 0.3);

const loops = { loops: true };
const compact = { compact: true };
const f32 = { precision: 'f32' };
const f64 = { precision: 'f64' };
const q31 = { precision: 'q31' };
const mdct = { type: 'mdct' };
const imdct = { type: 'mdct', inverse: true };
const pcm = { inType: 'i16', outType: 'i16' };
const block = { n: '8x8', norm: 'ortho' };
const jpeg = { ...block, level: 128, runtimeQuant: true };
const encode = { ...jpeg, inType: 'u8', outType: 'i16' };
const decode = { ...jpeg, inverse: true, inType: 'i16', outType: 'u8' };
const mfcc = { n: 23, norm: 'ortho', keep: 13 };
const everyEntry = { entries: 'one,batch,strided,columns' };
const columns = { entries: 'one,columns' };

const C = { target: 'c' };
const DISPATCH = { target: 'c', simd: 'dispatch' };
const SCALAR_C = { target: 'c', simd: 'off' };
const RUST = { target: 'rust' };
const RUST_DISPATCH = { target: 'rust', simd: 'dispatch' };
const SCALAR_RUST = { target: 'rust', simd: 'off' };
const JS = { target: 'js' };
const TS = { target: 'ts' };
const JS_SIMD = { target: 'js', simd: 'wasm' };
const WASM = { target: 'wasm' };
const SCALAR_WASM = { target: 'wasm', simd: 'off' };
const WGSL = { target: 'wgsl' };

// Each row is a kernel, and then the forms in which it is recorded.

/** At these sizes, another list of vector widths would choose other radices. */
const RADICES = [
  ...[36, 44, 60, 80, 99, 150, 288, 320, 480].map((n) => [{ n, type: 'dct4', ...loops }, WASM]),
  [{ n: '60,84,144,180,468,576,720,910,1296,2112', type: 'dct4' }, JS],
  [{ n: '80,84,90,126,176,260,270,576,768,1716' }, JS],
  [{ n: '81,97,127,145,261,577,769', type: 'dct1' }, JS],
  [{ n: '2..16384', type: 'dst4', ...f32 }, WASM],
  [{ n: '3..1536', type: 'dst3', norm: 'ortho' }, JS],
];

/** Short compact kernels on both sides of the choice between a graph and a loop over the matrix. */
const GRAPH_OR_MATRIX = [
  ...[24, 30, 32].map((n) => [{ n, ...compact, ...f32 }, JS]),
  ...[10, 16, 22, 26].map((n) => [{ n, type: 'dct4', ...compact, ...f32 }, JS]),
  ...[8, 14, 22].map((n) => [{ n, ...compact, ...f64 }, JS]),
  ...[9, 22].map((n) => [{ n, type: 'dct3', ...compact, ...q31 }, JS]),
  [{ n: 24, ...compact, ...q31 }, JS],
  [{ n: 26, norm: 'ortho', keep: 13, ...compact, entries: 'one' }, SCALAR_C, SCALAR_RUST],
  [{ n: 18, ...imdct, ...compact }, JS],
  [{ n: 15, type: 'dst1', weights: weights(15), ...compact }, JS, WASM],
];

const COMPACT = [
  [{ n: 64, ...compact }, TS, C],
  [{ n: 105, type: 'dst2', norm: 'forward', inverse: true, ...compact }, JS, WASM],
  [{ n: 251, type: 'dct4', ...compact, ...f32 }, JS_SIMD],
  [{ n: 578, keep: '3..40' }, JS, SCALAR_C],
  [{ n: 255, type: 'dst1', norm: 'ortho', ...compact, ...f64 }, JS, WASM],
  [{ n: 40, weights: weights(40), ...compact }, JS, WASM],
  [{ n: 48, inverse: true, weights: divisible(48), scaled: true, ...compact }, JS],
  [{ n: 96, ...mdct, inType: 'i16', runtimeQuant: true, ...compact, ...f32 }, JS, WASM],
  [{ ...block, quant, ...compact }, JS, WASM],
  [{ ...decode, zigzag: true, ...compact, ...f32 }, JS, C],
  [{ n: '40x6', keep: '5x4', ...compact }, JS, WASM],
  [{ n: '48x64', type: 'dct3', norm: 'ortho', ...compact, ...f32 }, JS_SIMD],
];

const FAMILIES = [
  [{ n: '32..4096', ...imdct, gain: '2/n', ...f32 }, JS, DISPATCH],
  [{ n: '128,1024', ...mdct, gain: 2, entries: 'one,batch' }, TS, WASM],
  [{ n: '20,30,40,60,80,120,160,180,240,320,480', ...mdct, norm: 'ortho', ...f32 }, JS_SIMD],
  [{ n: '4..256', norm: 'backward', ...everyEntry }, C, RUST],
  [
    { n: '7,34,100', type: 'dst2', norm: 'ortho', inverse: true, outType: 'u8', level: 128 },
    JS,
    SCALAR_WASM,
  ],
  [{ n: '15,31,63', type: 'dst1', norm: 'forward', ...f64 }, JS],
];

const WINDOWS = [
  [{ n: '32..4096', ...imdct, gain: '2/n', window: 'vorbis', ...f32 }, JS, DISPATCH],
  [{ n: '64..512', ...imdct, gain: '2/n', window: 'vorbis' }, RUST_DISPATCH, WASM],
  [{ n: '32..256', ...mdct, gain: '2/n', window: 'vorbis', ...f32 }, JS_SIMD, SCALAR_C, RUST],
  [{ n: '120..960', ...imdct, gain: '2/n', window: 'vorbis', overlap: 120 }, JS, WASM],
  [{ n: '120,240', ...mdct, window: 'vorbis', overlap: 120, inType: 'i16' }, JS, SCALAR_C],
  [{ n: '6,18', ...imdct, gain: '2/n', window: 'sine' }, TS, SCALAR_RUST],
  [{ n: 18, ...mdct, gain: '2/n', window: 'sine' }, JS, C, WGSL],
  [{ n: 1024, ...mdct, gain: 2, window: 'kbd:4', ...compact }, JS, WASM],
  [
    { n: 128, ...imdct, gain: '1/2048', window: 'kbd:6', ...loops, outType: 'i16', ...f32 },
    JS_SIMD,
    SCALAR_C,
  ],
  [{ n: 120, ...mdct, window: 'vorbis', overlap: 40, keep: 50 }, JS, WASM],
  [{ n: 20, ...imdct, norm: 'ortho', window: divisible(40) }, JS, WASM, SCALAR_RUST],
  [{ n: 16, ...mdct, window: weights(8), overlap: 8, algorithm: 'tangent' }, JS],
  [{ n: 64, ...imdct, half: true }, JS, WASM],
  [{ n: '128,1024', ...imdct, gain: 2, half: true, ...f32 }, JS_SIMD],
];

// Where the output is narrow, each has a narrow input too, or a width, or a gain that made it right.
const Q31 = [
  [{ ...mfcc, ...q31, ...pcm }, JS, C, SCALAR_RUST],
  [{ ...mfcc, ...q31, ...pcm, ...compact, entries: 'one' }, JS, SCALAR_C],
  [{ n: 32, ...q31, inputBits: 24 }, JS, WASM, RUST],
  [{ n: 16, type: 'dct4', ...q31, skew: '3/8', gain: '1/64' }, JS],
  [{ n: 12, ...q31, scaled: true, inputBits: 16 }, JS],
  [{ n: 8, inverse: true, gain: 256, ...q31, outType: 'i16' }, JS, WASM],
  [{ n: 64, norm: 'forward', ...q31, outType: 'i16' }, JS],
  [{ n: 64, inverse: true, norm: 'ortho', ...q31 }, JS],
  [{ n: 960, ...mdct, gain: '1/1920', ...q31 }, JS, DISPATCH],
  [{ n: 256, type: 'dct3', norm: 'ortho', ...q31, inputBits: 20 }, JS, WASM],
  [{ n: 187, type: 'dst4', ...q31, inType: 'u16', level: 32768, outType: 'f32' }, JS, WASM],
  [{ n: 65, type: 'dct1', ...q31, inputBits: 16, weights: weights(65) }, JS],
  [{ ...decode, ...q31 }, JS, WASM, SCALAR_C],
  [{ ...encode, ...q31, zigzag: true }, JS, WASM],
  [{ n: '32..512', type: 'dct4', norm: 'forward', ...q31, ...columns }, JS, WASM],
  [{ n: '32,64', ...imdct, window: 'sine', ...q31 }, JS, C, RUST],
  [{ n: 960, ...imdct, gain: '2/n', window: 'vorbis', ...q31, inputBits: 18, outType: 'i16' }, JS],
  [
    { n: '120,240', ...mdct, gain: '2/n', window: 'vorbis', overlap: 120, ...q31, ...pcm },
    JS,
    WASM,
  ],
  [{ n: 18, ...imdct, half: true, ...q31, inputBits: 16 }, JS],
];

const COLUMNS = [
  [{ n: 8, ...columns }, JS, C, WASM],
  [{ n: 63, type: 'dst1', norm: 'ortho', ...f64, entries: 'batch,columns' }, JS_SIMD, SCALAR_RUST],
  [{ n: 128, ...loops, algorithm: 'rotation', ...columns }, JS, WASM],
  [{ n: 16, keep: 5, inType: 'u8', outType: 'i16', runtimeQuant: true, ...columns }, JS, WASM],
  [{ n: 12, precision: 'i32', ...columns }, JS, WASM],
  [{ n: 40, ...mdct, window: 'sine', ...compact, ...columns }, JS, WASM],
];

const OLDER_KERNELS_IN_NEW_FORMS = [
  [{ n: 16 }, RUST_DISPATCH, { ...C, simd: 256, entries: 'one,batch' }],
  [{ n: 12, type: 'dct3', scaled: true, ...f64 }, RUST],
  [{ n: 64, type: 'dct4', ...loops, algorithm: 'rotation' }, RUST],
  [{ n: '4x4', precision: 'i32' }, SCALAR_RUST],
  [decode, RUST_DISPATCH],
  [{ ...encode, zigzag: true }, SCALAR_RUST],
  [{ n: '4x4', norm: 'ortho', inverse: true, outType: 'u16', outBits: 10, level: 512 }, JS, WASM],
];

export const CASES = [
  ...RADICES,
  ...GRAPH_OR_MATRIX,
  ...COMPACT,
  ...FAMILIES,
  ...WINDOWS,
  ...Q31,
  ...COLUMNS,
  ...OLDER_KERNELS_IN_NEW_FORMS,
].flatMap(([kernel, ...forms]) => forms.map((form) => ({ ...kernel, ...form })));

export const JSON_COMMANDS = [
  'audit --n 32,64 --type mdct --window sine --compact --precision q31 --json',
  'verify --n 4,8 --type mdct --window sine --compact --run --target js --json',
];

export const COMMANDS = ['', 'audit', 'verify', 'explain', 'graph', 'tune', 'build'];
