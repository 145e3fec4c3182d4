/** Tables of structs of integers, such as a family's plans. */
import { type Count, fixedValue, number } from '../code/build.js';
import { loadField } from '../code/structs.js';
import type { Expression } from '../code/tree.js';
import { tableOf } from './tables.js';

/** Reads one field of the struct at this index. At a constant index, it gives the value itself. */
export type FieldReader = (index: Count) => Expression;

export const PERIOD_DOC = 'The size n, or n - 1 or n + 1 for type 1.';

/** A field of a table of structs, with its value in each. A column without values is left out. */
export type StructColumn = readonly [
  name: string,
  doc: string,
  values: readonly number[] | undefined,
];

export function structTable(
  name: string,
  struct: string,
  doc: string,
  columns: readonly StructColumn[],
): FieldReader[] {
  const kept = columns.filter(([, , values]) => values);
  const fields = kept.map(([name, doc]) => ({ name, doc, element: 'int' as const }));
  const values = kept[0][2]!.flatMap((_, row) => kept.map(([, , column]) => column![row]));
  const table = { ...tableOf(name, 'int', values), struct: { name: struct, fields }, doc: [doc] };
  return columns.map((it) => (index) => {
    const fixed = fixedValue(index);
    return fixed === undefined
      ? loadField(table, index, fields[kept.indexOf(it)])
      : number(it[2]![fixed]);
  });
}
