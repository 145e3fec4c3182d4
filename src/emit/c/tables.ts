/** Tables of constants in C, and structs. */
import type { Struct, Table } from '../../code/tree.js';
import { chunk, groupBy } from '../../util/arrays.js';
import { comment, fill, indent } from '../../util/lines.js';
import { ATTRIBUTE } from './macros.js';
import type { CFragment } from './routines.js';
import { C_TYPES, literal, shortLiteral } from './syntax.js';

/** Nobody reads a longer table, so it is printed without spaces or leading zeros. */
const LONGEST_READABLE = 1024;

export function tableHead({ type, name, values }: Table): string {
  return `${C_TYPES[type.element]} ${name}[${values.length}]`;
}

export function printFields({ fields }: Struct): string[] {
  const lines = [...groupBy(fields, ({ doc }) => doc)].map(([doc, alike]) => {
    const names = alike.map(({ name, length }) => (length ? `${name}[${length}]` : name));
    return `${C_TYPES[alike[0].element]} ${names.join(', ')}; // ${doc}`;
  });
  return indent(lines);
}

export function printTable(table: Table, qualifiers: string, ...attributes: string[]): CFragment {
  const { name, values, type, struct, doc } = table;
  const isLong = values.length > LONGEST_READABLE;
  const items = values.map((it) => (isLong ? shortLiteral : literal)(it, type.element));
  if (struct) {
    const rows = chunk(items, struct.fields.length).map((row) => `{${row.join(', ')}}`);
    const head = [
      `${qualifiers} struct {`,
      ...printFields(struct),
      `} ${name}[${rows.length}] = {`,
    ];
    return { lines: [...comment(doc), ...head, ...indent(fill(rows)), '};'], macros: [] };
  }
  const head = `${qualifiers} ${attributes.map((it) => `${ATTRIBUTE.name}(${it}) `).join('')}${tableHead(table)} = {`;
  const body = isLong ? fill(items, 118, ',', '') : fill(items);
  return {
    lines: [...comment(doc), head, ...indent(body), '};'],
    macros: attributes.length > 0 ? [ATTRIBUTE] : [],
  };
}

/** One table under several names. It may be unused, as it stands outside the conditions on register size. */
export function printSharedTable([first, ...others]: readonly Table[]): CFragment {
  const { lines, macros } = printTable(first, 'static const', 'aligned(64)', 'unused');
  return {
    lines: [...lines, ...others.map(({ name }) => `#define ${name} ${first.name}`)],
    macros,
  };
}
