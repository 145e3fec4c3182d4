// The transforms as plain sums in f64, from their definitions. Nothing here comes from src.
import { expect } from 'vitest';
import { floatBound, i32Bound, q31Bound } from './error-bounds.js';

export const TYPES = ['dct2', 'dct3', 'dct4', 'dst2', 'dst3', 'dst4', 'mdct'] as const;
export const ALL_TYPES = [...TYPES, 'dct1', 'dst1'] as const;
export const NORMS = ['plain', 'backward', 'ortho', 'forward'] as const;
export const ALGORITHMS = ['galois', 'tangent', 'rotation'] as const;

export const times = (count: number, f) => Array.from({ length: count }, (_, i) => f(i));
export const transposed = (matrix) => matrix[0].map((_, j) => matrix.map((row) => row[j]));
export const dot = (a, b) => a.reduce((total, value, i) => total + value * b[i], 0);
export const split = (values, size: number) =>
  times(values.length / size, (i) => Array.from(values.slice(i * size, (i + 1) * size)));

export function randomValues(count: number, seed = 1) {
  let state = seed;
  return times(count, () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5);
}

const fraction = (value) => String(value).split('/').map(Number).concat(1).slice(0, 2);
/** cos(π · turn / over), with the angle reduced while it is still exact. */
const cos = (turn: number, over: number) => Math.cos((Math.PI * (turn % (2 * over))) / over);

function forwardMatrix({ type = 'dct2', norm = 'plain', skew = '1/2' }, n: number) {
  const [p, q] = fraction(skew);
  const sin = (turn: number, over: number) => cos(turn + 1.5 * over, over);
  const plain = {
    dct1: (k, l) => cos(k * l, n - 1),
    dst1: (k, l) => sin((k + 1) * (l + 1), n + 1),
    dct2: (k, l) => cos(k * (l + 0.5), n),
    dct3: (k, l) => cos(l * (k + 0.5), n),
    dct4: (k, l) => cos((k % 2 === 0 ? k * q + p : (k + 1) * q - p) * (l + 0.5), n * q),
    dst2: (k, l) => sin((k + 1) * (l + 0.5), n),
    dst3: (k, l) => sin((l + 1) * (k + 0.5), n),
    dst4: (k, l) => sin((k + 0.5) * (l + 0.5), n),
    mdct: (k, l) => cos((k + 0.5) * (l + 0.5 + n / 2), n),
  }[type];
  const special = type.startsWith('dct') ? 0 : n - 1;
  const period = { dct1: n - 1, dst1: n + 1 }[type] ?? n;
  const isEnd = (i: number) => type === 'dct1' && i % period === 0;
  const weight = (k, l) => {
    const [isRow, isColumn] = [type[3] === '2' && k === special, type[3] === '3' && l === special];
    const backward = isColumn || isEnd(l) ? 1 : 2;
    const ortho = Math.sqrt((isRow || isColumn || isEnd(k) ? 1 : 2) / (isEnd(l) ? 2 : 1) / period);
    return { plain: 1, backward, forward: backward / (2 * period), ortho }[norm];
  };
  return times(n, (k) => times(type === 'mdct' ? 2 * n : n, (l) => weight(k, l) * plain(k, l)));
}

function gaussJordan(matrix) {
  const n = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...times(n, (j) => Number(i === j))]);
  for (let i = 0; i < n; i++) {
    rows.splice(i, n, ...rows.slice(i).sort((a, b) => Math.abs(b[i]) - Math.abs(a[i])));
    const pivot = rows[i].map((value) => value / rows[i][i]);
    rows.forEach(
      (row, r) => (rows[r] = r === i ? pivot : row.map((v, j) => v - row[i] * pivot[j])),
    );
  }
  return rows.map((row) => row.slice(n));
}

function inverseMatrix(options, n: number) {
  const matrix = forwardMatrix(options, n);
  if (options.skew) return gaussJordan(matrix);
  // A dct1 is its own inverse, between diagonals that the first row and column give away.
  if (options.type === 'dct1') {
    const half = (i: number) => (i % (n - 1) === 0 ? 0.5 : 1);
    const over = (l, k) => (matrix[0][l] * matrix[k][0]) / matrix[0][0];
    return times(n, (l) =>
      times(n, (k) => (2 * half(l) * half(k) * cos(k * l, n - 1)) / (n - 1) / over(l, k)),
    );
  }
  const overEnergy = (vector, factor = 1) => {
    const energy = dot(vector, vector);
    return vector.map((value) => (factor * value) / energy);
  };
  // A type 3 has orthogonal columns, and the others orthogonal rows. Overlap-add halves an mdct.
  if (options.type?.[3] === '3') return transposed(matrix).map((column) => overEnergy(column));
  return transposed(matrix.map((row) => overEnergy(row, options.type === 'mdct' ? 2 : 1)));
}

/** The function that a kernel with these options must compute. Any scale table is left out of it. */
export function reference(options) {
  const spans = options.keep === undefined ? [] : String(options.keep).split('x');
  const matrices = String(options.n)
    .split('x')
    .map((side, i) => {
      const [first, last] = spans[i]?.includes('..')
        ? spans[i].split('..').map(Number)
        : [0, (spans[i] ?? side) - 1];
      const kept = (items) => items.slice(first, last + 1);
      return options.inverse
        ? inverseMatrix(options, Number(side)).map(kept)
        : kept(forwardMatrix(options, Number(side)));
    });
  const [above, below] = fraction(String(options.gain ?? 1).replace(/n$/, options.n));
  const factor = (i: number) => {
    const product = ((above / below) * (options.weights?.[i] ?? 1)) / (options.quant?.[i] ?? 1);
    return options.inverse ? 1 / product : product;
  };
  const takesCoefficients = (options.type?.[3] === '3') !== !!options.inverse;
  return (input) => {
    let values = takesCoefficients ? input.map((value, i) => value * factor(i)) : input;
    for (const matrix of matrices.toReversed()) {
      const lines = split(values, matrix[0].length);
      values = matrix.flatMap((row) => lines.map((line) => dot(row, line)));
    }
    return takesCoefficients ? values : values.map((value, i) => value * factor(i));
  };
}

export function relativeError(actual, expected) {
  const differences = expected.map((value, i) => actual[i] - value);
  return Math.sqrt(dot(differences, differences) / dot(expected, expected));
}

/** Inputs that suit a kernel, as its element type holds them. */
export function inputsFor({ inputs, precision, integer, scale, scaleSide }, count: number) {
  return randomValues(count * inputs).map((value, i) => {
    if (scaleSide === 'input' && scale[i % inputs] === 0) return 0;
    if (integer) return Math.round(value * 2 * integer.inputMax) + 0;
    const scaled = scaleSide === 'input' ? value * scale[i % inputs] : value;
    return precision === 'f32' ? Math.fround(scaled) : scaled;
  });
}

const rmsOf = (values) => Math.sqrt(dot(values, values) / values.length);
const saturated = (value: number) => Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, value));

/**
 * A check of outputs against the definition. The error must keep within a bound that owes nothing to
 * the generator, and also within what the kernel's report claims.
 */
export function checkerFor(options, report, input) {
  const { scale, scaleSide, precision, integer, flags } = report;
  const transform = reference(options);
  const unscaled =
    scaleSide === 'input' ? input.map((value, i) => value / (scale[i % scale.length] || 1)) : input;
  const expected = split(unscaled, report.inputs).flatMap(transform);
  const weight = (i: number) => (scaleSide === 'output' ? scale[i % scale.length] : 1);

  const checkFloats = (output, label: string) => {
    const actual = Array.from(output, (value: number, i) => value * weight(i));
    const error = relativeError(actual, expected);
    expect(error, label).toBeLessThan(floatBound(options, report, expected.length));
    const ofReference = 4e-16 * Math.sqrt(report.inputs) * (options.skew ? 8 : 1);
    expect(error, `${label}, by its report`).toBeLessThan(2.5 * report.rmsError + ofReference);
  };
  const checkIntegers = (output, label: string) => {
    const truth = expected.map((value, i) => weight(i) && value / weight(i));
    const errors = truth.map((value, i) => weight(i) && output[i] - saturated(value));
    const worst = errors.reduce((most, it) => Math.max(most, Math.abs(it)), 0);
    const ofReference = 1e-14 * integer.outputMax;
    if (precision === 'q31')
      expect(rmsOf(errors), label).toBeLessThan(q31Bound(options, rmsOf(truth), truth.length));
    else expect(worst, label).toBeLessThanOrEqual(i32Bound(options) + ofReference);
    expect(worst, `${label}, by its report`).toBeLessThanOrEqual(integer.errorBound + ofReference);
  };
  return (output, way = '') => {
    const label = `${flags} ${way}`;
    expect(output.length, label).toBe(expected.length);
    (integer ? checkIntegers : checkFloats)(output, label);
  };
}
