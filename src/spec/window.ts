/** Reads and computes an mdct's window: two slopes, with zeros outside them and ones between. */
import Fraction from 'fraction.js';
import { remember, tabulate } from '../util/arrays.js';
import { resolveSlopes, type TableOrigin, tableReader, type TableSource } from './coefficients.js';
import type { Spec } from './spec.js';
import { UsageError } from './usage-error.js';
import { textOf } from './values.js';

export interface Window extends TableOrigin {
  /** The shape is "sine", "vorbis" or, say, "kbd:4". A window from a file has none. */
  readonly shape?: string;
  /** The file's values: the rising slope, and then the falling slope if it has one. */
  readonly values?: readonly Fraction[];
  readonly slopes?: Slopes;
  /** The length of every slope. By default it is the transform's size. */
  readonly overlap?: number;
}

/** Both slopes are in the order of the frame's samples. */
export type Slopes = Readonly<Record<'rise' | 'fall', readonly Fraction[]>>;

const LARGEST_ALPHA = 100;

/** Whether a value of --window names a shape, and not a file. */
export function namesShape(value: unknown): boolean {
  return /^(?:sine|vorbis|kbd(?::.*)?)$/.test(textOf(value));
}

export function readWindow(value: unknown): string | TableSource {
  if (typeof value === 'object') return tableReader('window')(value);
  const [name, text, ...more] = textOf(value).split(':');
  if (!namesShape(value)) {
    const cause = value === '' ? 'is empty' : 'is not a known window or a readable file';
    throw new UsageError(`${cause}; use sine, vorbis, kbd:ALPHA or a file`);
  }
  if (name !== 'kbd') return name;
  const alpha = text && more.length === 0 ? Number(text) : NaN;
  if (alpha >= 0 && alpha <= LARGEST_ALPHA) return `kbd:${alpha}`;
  throw new UsageError(`needs one alpha from 0 to ${LARGEST_ALPHA}; write it like kbd:4`);
}

export function resolveWindow(
  given: string | TableSource,
  table: number | undefined,
  overlap: number | undefined,
  n: number,
): Window {
  if (typeof given === 'string') return { shape: given, overlap };
  const length = overlap ?? n;
  const file = resolveSlopes(given, table, length);
  const rise = file.values.slice(0, length);
  const fall = file.values.length > length ? file.values.slice(length) : rise.toReversed();
  return { ...file, overlap, slopes: { rise, fall } };
}

/** The modified Bessel function I₀, from its power series. */
function bessel(x: number): number {
  let total = 1;
  for (let k = 1, term = 1; term > total * Number.EPSILON; k++) total += term *= (x / (2 * k)) ** 2;
  return total;
}

function riseOf(shape: string, length: number): number[] {
  const sine = tabulate(length, (l) => Math.sin((Math.PI * (l + 0.5)) / (2 * length)));
  if (shape === 'sine') return sine;
  if (shape === 'vorbis') return sine.map((it) => Math.sin((Math.PI / 2) * it * it));
  const alpha = Number(shape.split(':')[1]);
  let total = 0;
  const sums = tabulate(
    length + 1,
    (j) => (total += bessel(Math.PI * alpha * Math.sqrt(1 - ((2 * j) / length - 1) ** 2))),
  );
  return sums.slice(0, length).map((it) => Math.sqrt(it / total));
}

/** Rounds to a multiple of 2⁻⁶⁴, which is far below the last bit of any sum that the value enters. */
function asFraction(value: number): Fraction {
  return new Fraction(BigInt(Math.round(value * 2 ** 64)), 2n ** 64n);
}

const slopesByShape = new Map<string, Slopes>();

export function slopesOf({ shape, slopes }: Window, length: number): Slopes {
  return (
    slopes ??
    remember(slopesByShape, `${shape} ${length}`, () => {
      const rise = riseOf(shape!, length).map(asFraction);
      return { rise, fall: rise.toReversed() };
    })
  );
}

export function isSymmetric({ slopes }: Window): boolean {
  return !slopes || slopes.rise.every((it, l) => it.equals(slopes.fall.at(-1 - l)!));
}

/** Whether the kernel is a dct4 with its samples folded, windowed or reordered around it. */
export function isWindowed({ window, half, runtimeWindow }: Spec): boolean {
  return window !== undefined || half || runtimeWindow;
}

/** Whether a stream's slopes follow the sizes of the two frames that they join. */
export function switchesSlopes({ window, family }: Spec): boolean {
  return !!window && !!family && window.overlap === undefined;
}

/** Whether a stream is told the next frame's size too. */
export function takesNextSize(spec: Spec): boolean {
  return switchesSlopes(spec) && !spec.inverse;
}

/** How many values a stream's state has. A decoder that switches slopes also keeps the previous frame's size. */
export function stateLength(spec: Spec): number {
  const longest = spec.window!.overlap ?? spec.family?.sizes.at(-1) ?? spec.sides[0];
  return longest / 2 + (switchesSlopes(spec) && spec.inverse ? 1 : 0);
}
