/** Functions, loops and 32-bit arithmetic in WebAssembly's text format. */
import { chunk } from '../../util/arrays.js';
import { indent } from '../../util/lines.js';

export const get = (local: string): string => `(local.get $${local})`;
export const constant = (value: number): string => `(i32.const ${value})`;
const operator =
  (name: string) =>
  (a: string, b: string): string =>
    `(i32.${name} ${a} ${b})`;
export const [add, sub, mul, isBelow] = ['add', 'sub', 'mul', 'lt_u'].map(operator);
export const set = (local: string, value: string): string => `(local.set $${local} ${value})`;
export const lesser = (a: string, b: string): string => `(select ${a} ${b} ${isBelow(a, b)})`;

export function advance(local: string, by: number): string {
  return set(local, add(get(local), constant(by)));
}

export function repeatWhile(condition: string, body: readonly string[]): string[] {
  return ['(block (loop', ...indent([`(br_if 1 (i32.eqz ${condition}))`, ...body, '(br 0)']), '))'];
}

export function forEach(
  local: string,
  first: string,
  end: string,
  step: number,
  body: readonly string[],
): string[] {
  return [
    set(local, first),
    ...repeatWhile(isBelow(get(local), end), [...body, advance(local, step)]),
  ];
}

export function integers(...names: string[]): Map<string, string> {
  return new Map(names.map((name) => [`$${name}`, 'i32']));
}

/** @param head the function's name, and any export */
export function printFunction(
  head: string,
  parameters: readonly string[],
  body: readonly string[],
  locals: ReadonlyMap<string, string> = new Map(),
): string[] {
  const declared = [...locals].map(([name, type]) => `(local ${name} ${type})`);
  return [
    `(func ${head} ${parameters.map((it) => `(param $${it} i32)`).join(' ')}`,
    ...indent([...chunk(declared, 5).map((line) => line.join(' ')), ...body]),
    ')',
  ];
}

export function printCall(name: string, parameters: readonly string[]): string {
  return `(call $${name} ${parameters.map(get).join(' ')})`;
}
