/** Products by constants, which in q31 keep the high half of 64 bits. */
import { multiplierOf, splitConstant } from '../algebra/q31.js';
import { apply, negated, number } from '../code/build.js';
import type { Expression } from '../code/tree.js';

/**
 * For code whose integers can only be q31. A factor is a constant, or else an entry of a table.
 *
 * @param spelt what stands for a constant's multiplier
 */
export function scaled(
  factor: Expression,
  value: Expression,
  spelt = (it: number): Expression => number(it, 'i32'),
): Expression {
  const { type } = value;
  if (type.element !== 'i32') return apply('mul', type, factor, value);
  if (factor.op !== 'constant') return apply('mulHigh', type, value, factor);
  const { whole, multiplier } = splitConstant(factor.value.double);
  const times =
    Math.abs(whole) === 1 ? value : apply('mul', type, number(Math.abs(whole), 'i32'), value);
  if (multiplier === 0) return whole < 0 ? negated(times) : times;
  const part = apply('mulHigh', type, value, spelt(multiplier));
  if (whole === 0) return part;
  return apply(whole < 0 ? 'sub' : 'add', type, part, times);
}

/** value · 2^bits. At an output it is rounded, and saturates. */
export function shifted(value: Expression, bits: number, isOutput: boolean): Expression {
  const { type } = value;
  if (bits === 0) return value;
  if (bits === -1) return apply('roundingShift', type, value, number(1));
  if (bits < 0) return apply('mulHigh', type, value, number(multiplierOf(2 ** bits), 'i32'));
  return isOutput
    ? apply('product', type, value, { op: 'number', value: 2 ** bits, type })
    : apply('mul', type, number(2 ** bits, 'i32'), value);
}
