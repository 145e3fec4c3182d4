/** JavaScript's arrays, and TypeScript's names for them. */
import type { Element } from '../../code/tree.js';

const ARRAYS: Partial<Record<Element, string>> = {
  u8: 'Uint8Array',
  u16: 'Uint16Array',
  i16: 'Int16Array',
  f32: 'Float32Array',
  f64: 'Float64Array',
};

export function arrayOf(element: Element): string {
  return ARRAYS[element] ?? 'Int32Array';
}

/** From TypeScript 5.7, the bare name allows a SharedArrayBuffer, which web APIs do not take. */
export function arrayTypeOf(element: Element): string {
  return `ReturnType<typeof ${arrayOf(element)}.of>`;
}

export const READABLE = 'ArrayLike<number>';
export const WRITABLE = '{ readonly length: number; [index: number]: number }';
