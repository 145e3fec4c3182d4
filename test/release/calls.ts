// The calls whose results a record holds. A change here breaks the records: add a label instead.
import { ARRAYS } from '../support/kernels.js';
import { randomValues, times } from '../support/reference.js';

const LIMITS = {
  u8: [0, 255],
  u16: [0, 65535],
  i16: [-32768, 32767],
  i32: [-(2 ** 31), 2 ** 31 - 1],
};

/** Outputs start as this, so that a hash also covers what must not be written. */
export const UNWRITTEN = 77;

const takesCoefficients = ({ type, inverse }) => (type[3] === '3') !== inverse;
/** A stride runs backwards where it can, which in Rust it cannot. */
const backwards = ({ target }) => (target === 'rust' ? 1 : -1);
const sidesOf = ({ n }) => String(n).split('x').map(Number);

export function typesOf({ inType, outType }, { precision }) {
  const working = precision.startsWith('f') ? precision : 'i32';
  return { working, inType: inType ?? working, outType: outType ?? working };
}

/** The rows and columns of the input and of the output. */
function shapesOf({ keep }, report) {
  const sides = sidesOf(report);
  if (sides.length === 1) return [report.inputs, report.outputs].map((rows) => [rows, 1]);
  const kept = (keep ?? report.n).split('x').map((span) => {
    const [first, last] = span.split('..').map(Number);
    return last === undefined ? first : last - first + 1;
  });
  return report.inverse ? [kept, sides] : [sides, kept];
}

/** Values that seldom saturate, so that every rounding shows. */
function ordinaryValues(options, report, length) {
  const { inType, outType } = typesOf(options, report);
  const [low, high] = LIMITS[inType] ?? [-Infinity, Infinity];
  const isPlain = !options.inType && !options.outType && !options.level;
  const stored = takesCoefficients(report) || outType === 'u8' ? 60 : 250;
  const isWide = report.precision === 'q31' && inType !== 'u8' && outType !== 'u8';
  const converted = isWide ? report.integer.inputMax / (inType === 'i32' ? 1024 : 8) : stored;
  const spread = isPlain ? 2 * (report.integer?.inputMax ?? 0.5) : converted;
  const centre = takesCoefficients(report) ? 0 : (options.level ?? 0);
  return ARRAYS[inType].from(randomValues(length, 2024), (it) =>
    Math.max(low, Math.min(high, centre + spread * it)),
  );
}

/** The worst values whose results are the same in scalar and vector code, if the kernel converts. */
function extremesOf(options, report) {
  const { working, inType, outType } = typesOf(options, report);
  if (inType === working && outType === working && !options.level && !options.runtimeQuant)
    return undefined;
  // Release 581dc58 let these overflow.
  if (report.precision === 'q31' && report.inverse && (options.window || options.half))
    return undefined;
  if (LIMITS[inType]) return LIMITS[inType];
  const large = [1e10, -1e10, 2 ** 31, 1e20, -1e20];
  // Lanes may multiply by zeros, so a NaN is safe only where it must reach every output.
  const isDense = sidesOf(report).every((side) => Number.isInteger(Math.log2(side)));
  return isDense && report.type === 'dct2' && !options.weights ? [...large, NaN] : large;
}

/** An impulse and a constant first, whose outputs hold zeros and ties. */
function signalsFor(options, report, count) {
  const input = ordinaryValues(options, report, count * report.inputs);
  if (count > 2) input.fill(0, 0, report.inputs).fill(1, report.inputs, 2 * report.inputs)[1] = 4;
  return input;
}

/** By turns, a transform of nothing but extremes and one with a single one. */
function corrupted(input, extremes, size) {
  const draws = randomValues(input.length, 5);
  return input.map((value, i) => {
    const transform = Math.floor(i / size);
    if (transform % 2 === 0) return extremes[Math.floor((draws[i] + 0.5) * extremes.length)];
    return i % size === transform % size ? extremes[(transform >> 1) % extremes.length] : value;
  });
}

/** Both edges cut a block. Small blocks also fill a round of the widest vectors. */
function pictureCall(options, report, sign) {
  const [rows, columns] = sidesOf(report);
  const [across, down] = report.inputs <= 64 ? [19, 3] : [report.inputs <= 4096 ? 3 : 2, 2];
  const [width, height] = [across * columns - 1, down * rows - Math.ceil(rows / 3)];
  const stride = sign * (width + 3);
  const picture = [(height - 1) * (width + 3) + width, sign < 0 ? (1 - height) * stride : 0];
  const blocks = [across * down * report.inputs, 0];
  const [from, to] = takesCoefficients(report) ? [blocks, picture] : [picture, blocks];
  return {
    entry: '_image',
    input: ordinaryValues(options, report, from[0]),
    outputs: to[0],
    uses: [[from[1], to[1]]],
    args: [width, height, stride],
  };
}

function stridedCall(options, report) {
  const [[inRows, inColumns], [outRows, outColumns]] = shapesOf(options, report);
  const [inStride, outStride] = [inColumns + 2, backwards(options) * (outColumns + 1)];
  return {
    entry: '_strided',
    input: ordinaryValues(options, report, inRows * inStride),
    outputs: outRows * Math.abs(outStride),
    uses: [[0, Math.max(0, (1 - outRows) * outStride)]],
    args: [inStride, outStride],
  };
}

/** One use for each step of `[input length, output length, ...sizes]`, on buffers that lie back to back. */
function inTurn(options, report, entry, steps, args = []) {
  const ends = [0, 0];
  const uses = steps.map(([inputs, outputs, ...sizes]) => [
    (ends[0] += inputs) - inputs,
    (ends[1] += outputs) - outputs,
    ...sizes,
  ]);
  const input = ordinaryValues(options, report, ends[0]);
  return { entry, input, outputs: ends[1], uses, args };
}

/** A step for the kernel, or for each size of a family, in which each value takes this much room. */
function eachSize({ n, sizes, inputs, outputs }, inPitch = 1, outPitch = inPitch) {
  const lengths = [inputs * inPitch, outputs * outPitch];
  return sizes?.map((size) => [...lengths.map((it) => (it * size) / n), size]) ?? [lengths];
}

/** A family goes up its sizes, stays at the largest, and comes back down. */
function streamCall(options, report) {
  const { sizes, inverse } = report;
  const frames = sizes ? [...sizes, ...sizes.toReversed()] : times(4, () => report.n);
  const switches = sizes && !options.overlap;
  const steps = frames.map((n, i) => {
    const neighbour = frames[inverse ? i - 1 : i + 1] ?? (inverse ? -n : n);
    const samples = switches ? (n + neighbour) / 2 : n;
    const coefficients = sizes ? n : inverse ? report.inputs : report.outputs;
    return [
      ...(inverse ? [coefficients, samples] : [samples, coefficients]),
      ...(sizes ? [n] : []),
      ...(switches && !inverse ? [neighbour] : []),
    ];
  });
  return inTurn(options, report, '_stream', steps);
}

/** A family's calls cover all of its sizes. */
function familyCalls(options, report, has, fits) {
  const k = inTurn(options, report, '', eachSize(report));
  return {
    k: has('one', true) && k,
    'k in place': has('one', true) && fits && { ...k, isInPlace: true },
    batch: has('batch') && inTurn(options, report, '_batch', eachSize(report, 3), [3]),
    strided: has('strided') && inTurn(options, report, '_strided', eachSize(report, 3, 2), [3, 2]),
  };
}

function singleSizeCalls(options, report, has, fits) {
  // Two rounds of the widest vectors and a remainder, unless that takes long.
  const count = report.inputs <= 2048 ? 35 : 2;
  const input = signalsFor(options, report, count);
  const common = { input, outputs: count * report.outputs };
  const uses = times(count, (i) => [i * report.inputs, i * report.outputs]);
  const k = has('one', true) && { ...common, entry: '', args: [], uses };
  const batch = has('batch', true) && { ...common, entry: '_batch', args: [count], uses: [[0, 0]] };
  const extremes = extremesOf(options, report);
  const extreme = extremes && { input: corrupted(input, extremes, report.inputs), isExtreme: true };
  const isNative = options.target === 'c' || options.target === 'rust';
  const hasImage = has('image', sidesOf(report).length === 2 && !options.keep);
  return {
    k,
    batch,
    'k in place': k && fits && { ...k, isInPlace: true },
    'batch in place': batch && fits && { ...batch, isInPlace: true },
    'k on extremes': k && extreme && { ...k, ...extreme },
    'batch on extremes': batch && extreme && { ...batch, ...extreme },
    buffers: batch && options.simd === 'wasm' && { ...batch, usesBuffers: true },
    strided: has('strided', isNative) && stridedCall(options, report),
    image: hasImage && pictureCall(options, report, 1),
    'image upside down': hasImage && backwards(options) < 0 && pictureCall(options, report, -1),
  };
}

/**
 * Calls by label. `entry` follows the kernel's name. A call is made once for each of its `uses`, which
 * says where the two pointers point, and then which sizes a family is asked for.
 */
export function callsFor(options, report) {
  const { inType, outType } = typesOf(options, report);
  const has = (entry, byDefault = false) => options.entries?.includes(entry) ?? byDefault;
  const fits = inType === outType && report.inputs === report.outputs;
  const calls = {
    ...(report.sizes ? familyCalls : singleSizeCalls)(options, report, has, fits),
    // The widest vectors and a remainder.
    columns:
      has('columns') && inTurn(options, report, '_columns', eachSize(report, 21, 20), [21, 20, 19]),
    stream: has('stream', !!options.window) && streamCall(options, report),
  };
  // Going forward, only an integer output says what a divisor of 0 gives.
  const least = takesCoefficients(report) || LIMITS[outType] ? 0 : 1;
  const divisorsFor = ({ isExtreme }) =>
    Uint16Array.from(
      times(takesCoefficients(report) ? report.inputs : report.outputs, (i) =>
        isExtreme ? [least, 65535, 1, 255, 3][i % 5] : 1 + ((3 * i) % 7),
      ),
    );
  return Object.entries(calls)
    .filter(([, call]) => call)
    .map(([label, call]) => ({
      label,
      ...call,
      divisors: options.runtimeQuant && divisorsFor(call),
    }));
}

/** The arguments of a call, but for a state or a table, with the two buffers as the language passes them. */
export function argumentsOf({ entry, args }, sizes, input, output) {
  const [inStride, outStride, ...rest] = args;
  return entry === '_strided' || entry === '_columns'
    ? [...sizes, input, inStride, output, outStride, ...rest]
    : [...sizes, input, output, ...args];
}
