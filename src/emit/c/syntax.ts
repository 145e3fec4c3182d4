/** C's types and numbers. */
import type { Constant } from '../../algebra/constant.js';
import type { Element, Type } from '../../code/tree.js';
import { literalOf } from '../literals.js';

export const C_TYPES: Readonly<Record<Element, string>> = {
  u8: 'uint8_t',
  u16: 'uint16_t',
  i16: 'int16_t',
  i32: 'int32_t',
  f32: 'float',
  f64: 'double',
  int: 'int',
  bool: 'int',
  size: 'size_t',
  offset: 'ptrdiff_t',
};

/** "f32x8", or "f32" for a scalar. */
export function tagOf({ element, lanes }: Type): string {
  return lanes > 1 ? `${element}x${lanes}` : element;
}

/** C has no literal for −2³¹, so that value is written as a difference. */
export function literal(value: Constant | number, element: Element): string {
  if (value === -(2 ** 31) && element === 'i32') return '(-2147483647 - 1)';
  return `${literalOf(value, element)}${element === 'f32' ? 'f' : ''}`;
}

/** A literal without the 0 before its point. */
export function shortLiteral(value: Constant | number, element: Element): string {
  return literal(value, element).replace(/(?<!\d)0\./, '.');
}
