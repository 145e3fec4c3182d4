/** Numbers as every target writes them. */
import type { Constant } from '../algebra/constant.js';
import { isFloat } from '../code/build.js';
import type { Element } from '../code/tree.js';
import { remember } from '../util/arrays.js';

/** Literals are cached, as each vector size prints the same constants again. */
const LITERALS = { f32: new WeakMap<Constant, string>(), f64: new WeakMap<Constant, string>() };

/** The correctly rounded value, with enough digits to come back as the same f32 or f64. */
export function literalOf(value: Constant | number, element: Element): string {
  if (!isFloat(element))
    return typeof value === 'number' ? String(value) : value.rational.toFraction();
  if (typeof value === 'number') return withPoint(value);
  return remember(LITERALS[element], value, () =>
    withPoint(element === 'f32' ? shortest(value.float) : value.double),
  );
}

function withPoint(value: number): string {
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

/** Nine digits always identify an f32. Eight are used if they lie safely inside its rounding interval. */
function shortest(float: number): number {
  const eight = Number(float.toPrecision(8));
  const isSafe = [1 - 1e-12, 1 + 1e-12].every((nudge) => Math.fround(eight * nudge) === float);
  return isSafe ? eight : Number(float.toPrecision(9));
}
