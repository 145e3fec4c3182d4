/** Plain arithmetic, for the evaluator. */
import type { Ring } from '../ir/evaluate.js';

export const F64: Ring<number> = {
  zero: () => 0,
  add: (a, b) => a + b,
  negate: (a) => -a,
  scale: (constant, a) => constant.double * a,
};

/** 32-bit integers as every target computes them. Where a target would overflow, this throws. */
export const I32: Ring<number> = {
  zero: () => 0,
  add: (a, b) => word(a + b),
  negate: (a) => word(0 - a),
  scale: (constant, a) => word(constant.double * a + 0),
  round: (bits, a) => word(a + ((a >> bits) & 1) + 2 ** (bits - 1) - 1) >> bits,
};

function word(value: number): number {
  if ((value | 0) !== value) throw new RangeError(`${value} overflows 32 bits`);
  return value;
}
