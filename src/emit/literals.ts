/** Numbers as every target writes them. */
import type { Constant } from '../algebra/constant.js';
import type { Precision } from '../spec/options.js';
import { remember } from '../util/arrays.js';

/** Each vector size prints the same constants again. */
const LITERALS = { f32: new WeakMap<Constant, string>(), f64: new WeakMap<Constant, string>() };

/** The correctly rounded value, with enough digits to come back as the same f32 or f64. */
export function literalOf(constant: Constant, precision: Precision): string {
  if (precision === 'i32' || precision === 'exact') return constant.rational.toFraction();
  return remember(LITERALS[precision], constant, () => {
    const text = String(precision === 'f32' ? shortest(constant.float) : constant.double);
    return /[.e]/.test(text) ? text : `${text}.0`;
  });
}

/** Nine digits always do. Eight do if they lie well inside what rounds to this f32. */
function shortest(float: number): number {
  const eight = Number(float.toPrecision(8));
  const isSafe = [1 - 1e-12, 1 + 1e-12].every((nudge) => Math.fround(eight * nudge) === float);
  return isSafe ? eight : Number(float.toPrecision(9));
}

/** Named by value, so that the code can be read without looking it up: K1_414214. */
export function nameOf(constant: Constant): string {
  const digits = String(Number(constant.double.toPrecision(7)));
  return `K${digits.replace('.', '_').replace('-', 'm').replace('+', '')}`;
}

/** A scale table is floating point, even where the kernel is not. */
export function scalePrecision(precision: Precision): 'f32' | 'f64' {
  return precision === 'f32' ? 'f32' : 'f64';
}
