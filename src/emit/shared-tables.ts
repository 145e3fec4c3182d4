/** Finds the tables that the kernels of one file have in common, so that each is printed once. */
import { valueIn } from '../code/interpret.js';
import type { Table } from '../code/tree.js';
import { groupBy } from '../util/arrays.js';

/** A shorter table takes hardly more room than a second name for it would. */
const SHORTEST_SHARED = 32;

/** Tables with the same key are equal. One that is not worth sharing has a key of its own. */
export function contentKeyOf({ name, type, values, struct }: Table): string {
  if (struct || values.length < SHORTEST_SHARED) return name;
  return `${type.element} ${values.map((it) => valueIn(it, type)).join()}`;
}

/** The groups of equal tables, in the order of their first use. Most have only one. */
export function equalTables(tables: readonly Table[]): Table[][] {
  const distinct = new Map(tables.map((it) => [it.name, it]));
  return [...groupBy(distinct.values(), contentKeyOf).values()];
}
