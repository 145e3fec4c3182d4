/** Lays out lines as rustfmt does with its default settings. */
import { fill } from '../../util/lines.js';

export const LONGEST_LINE = 100;
/** rustfmt's limit for the arguments of a call, the items of an array, or a method chain on one line. */
export const LONGEST_LIST = 60;
export const LONGEST_STRUCT_LITERAL = 18;
/** Names and numbers up to this long share lines. */
const LONGEST_SHORT_ITEM = 10;
export const STEP = '    ';

export const SKIP = '#[rustfmt::skip]';
/** A crate may use only some of a kernel's public items. */
export const MAY_BE_UNUSED = '#[allow(dead_code)]';
export const ALWAYS = '#[inline(always)]';

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => (line === '' ? line : STEP + line));
}

export function block(head: string | readonly string[], body: readonly string[]): string[] {
  const lines = [head].flat();
  return [...lines.slice(0, -1), `${lines.at(-1)} {`, ...indent(body), '}'];
}

/** @param depth how many blocks it lies in */
export function fits(line: string, depth: number): boolean {
  return depth * STEP.length + line.length <= LONGEST_LINE;
}

export function isShortList(items: readonly string[]): boolean {
  return items.length === 1 || items.join(', ').length <= LONGEST_LIST;
}

/**
 * Lays out the arguments of a call or the items of an array, between a head and a tail.
 *
 * @param inner the name of the function if the call is itself an argument, as that name then counts in the width
 * @param isMacro whether they are a macro's arguments, to which rustfmt adds no trailing comma
 */
export function list(
  head: string,
  items: readonly string[],
  tail: string,
  depth: number,
  { inner, isMacro }: { inner?: string; isMacro?: boolean } = {},
): string[] {
  const whole = `${head}${items.join(', ')}${tail}`;
  const isNarrow = inner
    ? `${inner}(${items.join(', ')})`.length <= LONGEST_LIST
    : isShortList(items);
  if (isNarrow && fits(whole, depth)) return [whole];
  const isShort = (it: string): boolean =>
    it.length <= LONGEST_SHORT_ITEM && /^[-&]?[\w.]+(\[\w+\])?$/.test(it);
  const width = items.every(isShort) ? LONGEST_LINE - 1 - (depth + 1) * STEP.length : 0;
  return [head, ...indent(fill(items, width, isMacro ? '' : ',')), tail];
}

export function binding(head: string, value: string, depth: number): string[] {
  return fits(`${head} ${value};`, depth)
    ? [`${head} ${value};`]
    : [head, ...indent([`${value};`])];
}

/** A function's signature, without the opening brace. */
export function signature(
  head: string,
  parameters: readonly string[],
  result: string | undefined,
  depth: number,
): string[] {
  const tail = result ? `) -> ${result}` : ')';
  const whole = `${head}(${parameters.join(', ')}${tail}`;
  return fits(`${whole} {`, depth)
    ? [whole]
    : [`${head}(`, ...indent(parameters.map((it) => `${it},`)), tail];
}
