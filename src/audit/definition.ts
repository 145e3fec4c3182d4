/**
 * The matrix that a kernel must equal, written straight from the definitions. It shares no code
 * with the factorizations, their norms or their reductions, so that a fault there cannot hide.
 */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { lcm } from '../algebra/integers.js';
import type { Spec } from '../spec/spec.js';
import { combinations, range, tabulate } from '../util/arrays.js';
import { wholeWindow } from './windows.js';

/** One side's matrix: entry (i, j) is rowWeights[i] · columnWeights[j] · 2cos(angle(i, j) · π/N). */
export interface SideMatrix {
  readonly rowWeights: readonly Constant[];
  readonly columnWeights: readonly Constant[];
  readonly angle: (row: number, column: number) => number;
}

/** The Kronecker product of the sides, between two diagonal matrices. */
export interface Definition {
  readonly N: number;
  readonly sides: readonly SideMatrix[];
  readonly outputWeight: (index: number) => Constant;
  readonly inputWeight: (index: number) => Constant;
}

export function define(spec: Spec): Definition {
  const N = 4 * spec.sides.map((n) => periodOf(spec, n)).reduce(lcm) * Number(spec.skew?.d ?? 1);
  const { quant, weights, gain } = spec;
  const factors = ((quant ?? weights)?.values ?? [gain]).map((_, i) => {
    const tabled = new Fraction(weights?.values[i] ?? 1).div(quant?.values[i] ?? 1);
    const factor = gain.times(Constant.of(tabled));
    return spec.inverse ? Constant.ONE.over(factor) : factor;
  });
  const weight = (index: number): Constant => factors[factors.length > 1 ? index : 0];
  const takesCoefficients = spec.type.endsWith('3') !== spec.inverse;
  return {
    N,
    sides: spec.sides.map((n, side) => {
      const { first, last } = spec.keep[side];
      const whole = framed(spec, (spec.inverse ? inverseMatrix : forwardMatrix)(spec, n, N));
      return spec.inverse
        ? transposed(sliceRows(transposed(whole), first, last + 1))
        : sliceRows(whole, first, last + 1);
    }),
    outputWeight: (index) => (takesCoefficients ? Constant.ONE : weight(index)),
    inputWeight: (index) => (takesCoefficients ? weight(index) : Constant.ONE),
  };
}

function transposed({ rowWeights, columnWeights, angle }: SideMatrix): SideMatrix {
  return { rowWeights: columnWeights, columnWeights: rowWeights, angle: (i, j) => angle(j, i) };
}

function sliceRows(matrix: SideMatrix, start: number, end: number): SideMatrix {
  const rowWeights = matrix.rowWeights.slice(start, end);
  return { ...matrix, rowWeights, angle: (i, j) => matrix.angle(i + start, j) };
}

/** The matrix with its samples windowed, or cut to the middle half. The caller's window has that matrix where its slopes are empty. */
function framed(spec: Spec, matrix: SideMatrix): SideMatrix {
  const {
    window,
    inverse,
    sides: [n],
  } = spec;
  const middle = (it: SideMatrix): SideMatrix => sliceRows(it, n / 2, (3 * n) / 2);
  if (spec.half || spec.runtimeWindow)
    return inverse ? middle(matrix) : transposed(middle(transposed(matrix)));
  if (!window) return matrix;
  const key = inverse ? 'rowWeights' : 'columnWeights';
  const values = wholeWindow(window, n);
  return { ...matrix, [key]: matrix[key].map((it, l) => it.times(Constant.of(values[l]))) };
}

function periodOf({ type }: Spec, n: number): number {
  return type === 'dct1' ? n - 1 : type === 'dst1' ? n + 1 : n;
}

/** Each θₖ of the skew transform, in units of π/N. */
function skewAngles(skew: Fraction, n: number, N: number): number[] {
  const r = (Number(skew.n) * N) / Number(skew.d);
  return range(n).map((k) => (k % 2 === 0 ? k * N + r : (k + 1) * N - r) / n);
}

/** The angle whose cosine is the plain entry for output k and input l, in units of π/N. */
function plainAngle({ type, skew }: Spec, n: number, N: number): SideMatrix['angle'] {
  const sine = -N / 2;
  if (skew) {
    const angles = skewAngles(skew, n, N);
    return (k, l) => (l + 0.5) * angles[k];
  }
  const angles: Record<Spec['type'], SideMatrix['angle']> = {
    dct1: (k, l) => (N / (n - 1)) * k * l,
    dst1: (k, l) => (N / (n + 1)) * (k + 1) * (l + 1) + sine,
    dct2: (k, l) => (N / n) * k * (l + 0.5),
    dct3: (k, l) => (N / n) * l * (k + 0.5),
    dct4: (k, l) => (N / n) * (k + 0.5) * (l + 0.5),
    dst2: (k, l) => (N / n) * (k + 1) * (l + 0.5) + sine,
    dst3: (k, l) => (N / n) * (l + 1) * (k + 0.5) + sine,
    dst4: (k, l) => (N / n) * (k + 0.5) * (l + 0.5) + sine,
    mdct: (k, l) => (N / n) * (k + 0.5) * (l + 0.5 + n / 2),
  };
  return angles[type];
}

/** The rows and columns whose entries are all ±1. Only types 2 and 3 and the dct1 have any. */
function specialIndices({ type }: Spec, n: number): { rows: number[]; columns: number[] } {
  if (type === 'dct1') return { rows: [0, n - 1], columns: [0, n - 1] };
  const index = type.startsWith('dct') ? 0 : n - 1;
  return { rows: type.endsWith('2') ? [index] : [], columns: type.endsWith('3') ? [index] : [] };
}

function forwardMatrix(spec: Spec, n: number, N: number): SideMatrix {
  const { norm, type } = spec;
  const special = specialIndices(spec, n);
  const overPeriod = new Fraction(1, 2 * periodOf(spec, n));
  // Each weight is halved, since an entry holds 2cos.
  const overall = {
    plain: Constant.HALF,
    backward: Constant.ONE,
    forward: Constant.of(overPeriod),
    ortho: Constant.sqrt(overPeriod),
  }[norm];
  const specialRow = norm === 'ortho' ? overall.times(Constant.SQRT_HALF) : overall;
  const specialColumn = {
    plain: Constant.ONE,
    backward: Constant.HALF,
    forward: Constant.HALF,
    ortho: Constant.SQRT_HALF,
  }[norm];
  return {
    rowWeights: range(n).map((k) => (special.rows.includes(k) ? specialRow : overall)),
    columnWeights: range(type === 'mdct' ? 2 * n : n).map((l) =>
      special.columns.includes(l) ? specialColumn : Constant.ONE,
    ),
    angle: plainAngle(spec, n, N),
  };
}

/**
 * (R·P·C)⁻¹ = C⁻¹·P⁻¹·R⁻¹, where P holds 2cos. P⁻¹ is Pᵀ/2n with the special rows and columns
 * halved, and for a skew transform has the entries 2sin((n − l − ½)θₖ) / (2n sin nθₖ).
 */
function inverseMatrix(spec: Spec, n: number, N: number): SideMatrix {
  const { skew } = spec;
  const forward = forwardMatrix(spec, n, N);
  const special = specialIndices(spec, n);
  const angles = skew ? skewAngles(skew, n, N) : [];
  const rowWeights = forward.columnWeights.map((weight, l) =>
    (special.columns.includes(l) ? Constant.HALF : Constant.ONE).over(weight),
  );
  const overEnergy = (k: number): Constant =>
    Constant.of(new Fraction(1, (special.rows.includes(k) ? 4 : 2) * periodOf(spec, n)));
  const columnWeights = forward.rowWeights.map((weight, k) => {
    const inverse = overEnergy(k).over(weight);
    return skew ? inverse.over(Constant.sin(new Fraction(n * angles[k], N))) : inverse;
  });
  return {
    rowWeights,
    columnWeights,
    angle: skew ? (l, k) => (n - l - 0.5) * angles[k] - N / 2 : (l, k) => forward.angle(k, l),
  };
}

export function transposeOf({ N, sides, inputWeight, outputWeight }: Definition): Definition {
  return { N, sides: sides.map(transposed), inputWeight: outputWeight, outputWeight: inputWeight };
}

/** The definition cut down to at most this many rows of each side, evenly spread. */
export function spreadRows(definition: Definition, most: number): ReturnType<typeof withRows> {
  const rows = definition.sides.map(({ rowWeights: { length } }) =>
    length <= most
      ? range(length)
      : tabulate(most, (i) => Math.round((i * (length - 1)) / (most - 1))),
  );
  return withRows(definition, rows);
}

/** The definition cut down to these rows of each side, and the indices of the outputs that remain. */
export function withRows(
  definition: Definition,
  rows: readonly (readonly number[])[],
): Definition & { outputs: number[] } {
  const columns = definition.sides.at(-1)!.rowWeights.length;
  const outputs = combinations(rows).map((place) =>
    place.reduce((down, across) => down * columns + across),
  );
  return {
    ...definition,
    sides: definition.sides.map((side, s) => ({
      ...side,
      rowWeights: rows[s].map((row) => side.rowWeights[row]),
      angle: (i, j) => side.angle(rows[s][i], j),
    })),
    outputWeight: (index) => definition.outputWeight(outputs[index]),
    outputs,
  };
}
