/** Products by constants, which in q31 keep the high half of 64 bits. */
import { multiplierOf, splitConstant } from '../algebra/q31.js';
import { apply, negated, number } from '../code/build.js';
import type { Expression } from '../code/tree.js';

/**
 * Multiplies a value by a constant or by an entry of a table. Integers are taken to be q31.
 *
 * @param multiplierAs makes the expression for a constant's q31 multiplier
 */
export function scaled(
  factor: Expression,
  value: Expression,
  multiplierAs = (it: number): Expression => number(it, 'i32'),
): Expression {
  const { type } = value;
  if (type.element !== 'i32') return apply('mul', type, factor, value);
  if (factor.op !== 'constant') return apply('mulHigh', type, value, factor);
  const { whole, multiplier } = splitConstant(factor.value.double);
  const times =
    Math.abs(whole) === 1 ? value : apply('mul', type, number(Math.abs(whole), 'i32'), value);
  if (multiplier === 0) return whole < 0 ? negated(times) : times;
  const part = apply('mulHigh', type, value, multiplierAs(multiplier));
  if (whole === 0) return part;
  return apply(whole < 0 ? 'sub' : 'add', type, part, times);
}

/** value · 2^bits. A shift to the right rounds, and a shift to the left saturates if it is at an output. */
export function shifted(value: Expression, bits: number, isOutput: boolean): Expression {
  const { type } = value;
  if (bits === 0) return value;
  if (bits === -1) return apply('roundingShift', type, value, number(1));
  if (bits < 0) return apply('mulHigh', type, value, number(multiplierOf(2 ** bits), 'i32'));
  return isOutput
    ? apply('product', type, value, { op: 'number', value: 2 ** bits, type })
    : apply('mul', type, number(2 ** bits, 'i32'), value);
}
