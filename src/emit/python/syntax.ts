/** Prints the few Python constructs that the package's module needs, as ruff formats them. */

/** An expression is an atom, or a list of expressions in brackets. */
export type PythonExpression = string | Bracketed;

interface Bracketed {
  readonly open: string;
  readonly items: readonly PythonExpression[];
  readonly close: string;
}

const LINE_LENGTH = 88;

export const call = (callee: string, ...items: PythonExpression[]): Bracketed => ({
  open: `${callee}(`,
  items,
  close: ')',
});

export const list = (items: readonly PythonExpression[]): Bracketed => ({
  open: '[',
  items,
  close: ']',
});

export const tuple = (items: readonly (number | string)[]): string =>
  `(${items.join(', ')}${items.length === 1 ? ',' : ''})`;

/** JSON's escapes mean the same in Python and in TOML. */
export const string = (text: string): string => JSON.stringify(text);

export const boolean = (holds: boolean): string => (holds ? 'True' : 'False');

export function prefixed(prefix: string, it: PythonExpression): PythonExpression {
  return typeof it === 'string' ? prefix + it : { ...it, open: prefix + it.open };
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => line && `    ${line}`);
}

function inOneLine(it: PythonExpression): string {
  return typeof it === 'string' ? it : it.open + it.items.map(inOneLine).join(', ') + it.close;
}

/** Prints the expression on one line if it fits the width, and otherwise each item on its own line. */
export function linesOf(it: PythonExpression, end = '', width = LINE_LENGTH): string[] {
  const whole = inOneLine(it) + end;
  if (typeof it === 'string' || whole.length <= width) return [whole];
  const items = it.items.flatMap((item) => linesOf(item, ',', width - 4));
  return [it.open, ...indented(items), it.close + end];
}

export function docstring(lines: readonly string[]): string[] {
  const [first, ...rest] = lines.map((it) => it.replace(/\\|"(?="")/g, '\\$&'));
  return rest.length > 0 ? [`"""${first}`, ...rest, '"""'] : [`"""${first}"""`];
}

export function definition(
  head: { name: string; parameters: readonly string[]; returns: string },
  doc: readonly string[],
  result: PythonExpression,
): string[] {
  return [
    ...linesOf(call(`def ${head.name}`, ...head.parameters), ` -> ${head.returns}:`),
    ...indented([...docstring(doc), ...linesOf(prefixed('return ', result), '', LINE_LENGTH - 4)]),
  ];
}
