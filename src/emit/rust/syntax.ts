/** Rust's types, names and numbers. */
import type { Constant } from '../../algebra/constant.js';
import type { Element, Named, Struct, Type } from '../../code/tree.js';
import { literalOf } from '../literals.js';

const COUNTS: readonly Element[] = ['int', 'size', 'offset'];
const RENAMED: Readonly<Record<string, string>> = { in: 'input', out: 'output', P: 'p' };

/** Every count indexes a slice, and so has no sign. */
export function isCount(element: Element): boolean {
  return COUNTS.includes(element);
}

/** "f32", "usize", or "F32x8". */
export function typeName({ element, lanes }: Type): string {
  if (lanes > 1) return `${element.toUpperCase()}x${lanes}`;
  return isCount(element) ? 'usize' : element;
}

/** The trait that vectors of every width implement. */
export function traitName(element: Element): string {
  return `${element.toUpperCase()}xN`;
}

export function nameOf(it: Named): string {
  const isStatic = it.op === 'table' || (it.op === 'variable' && it.isConstant);
  return isStatic ? it.name.toUpperCase() : (RENAMED[it.name] ?? it.name);
}

export function structName({ name }: Struct): string {
  const words = name.split('_').map((it) => it.charAt(0).toUpperCase() + it.slice(1));
  // An x separates two numbers, which would otherwise run together.
  return words.reduce((a, b) => (/\d$/.test(a) && /^\d/.test(b) ? `${a}x${b}` : a + b));
}

/** A literal with a type suffix, for where rustc cannot infer the type. */
export function typedLiteral(value: Constant | number, element: Element): string {
  return literalOf(value, element) + (isCount(element) ? '' : `_${element}`);
}
