/** Tables of constants in C. */
import type { Table } from '../../code/tree.js';
import { comment, fill, indent } from '../../util/lines.js';
import { tableLines } from '../literals.js';
import { ATTRIBUTE } from './macros.js';
import type { CFragment } from './routines.js';
import { C_TYPES, literal, terseLiteral } from './syntax.js';

/** Nobody reads a longer table, so its size counts for more than its looks. */
const MOST_SPACED = 1024;

export function tableHead({ type, name, values }: Table): string {
  return `${C_TYPES[type.element]} ${name}[${values.length}]`;
}

export function printTable(table: Table, qualifiers: string, attribute?: string): CFragment {
  const { values, type, rowLength, doc } = table;
  const isTerse = !rowLength && values.length > MOST_SPACED;
  const items = values.map((it) => (isTerse ? terseLiteral : literal)(it, type.element));
  const head = `${qualifiers} ${attribute ? `${ATTRIBUTE.name}(${attribute}) ` : ''}${tableHead(table)} = {`;
  const body = isTerse ? fill(items, 118, ',', '') : tableLines(table, items);
  return {
    lines: [...comment(doc), head, ...indent(body), '};'],
    macros: attribute ? [ATTRIBUTE] : [],
  };
}
