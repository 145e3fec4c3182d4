/** Tables of constants in Rust, and structs. */
import type { Struct, Table } from '../../code/tree.js';
import { chunk } from '../../util/arrays.js';
import { comment, fill } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import { ALIGNED } from './arrays.js';
import type { Library } from './library.js';
import { block, indent, MAY_BE_UNUSED, SKIP } from './style.js';
import { nameOf, structName, typeName } from './syntax.js';

export function printStruct(struct: Struct, visibility = ''): string[] {
  const fields = struct.fields.flatMap(({ name, element, length, doc }, i, all) => {
    const type = typeName({ element, lanes: 1 });
    return [
      ...(doc === all[i - 1]?.doc ? [] : [`/// ${doc}`]),
      `${name}: ${length ? `[${type}; ${length}]` : type},`,
    ];
  });
  return block(`${visibility}struct ${structName(struct)}`, fields);
}

export function printScale(table: Table): string[] {
  const head = `pub static ${nameOf(table)}: [${table.type.element}; ${table.values.length}] = [`;
  const doc = ['The factors that the kernel leaves to its caller.'];
  return listing({ ...table, doc }, [MAY_BE_UNUSED, head], fill(itemsOf(table), 95), '];');
}

export function printTable(table: Table, library: Library): string[] {
  const { struct, type, values } = table;
  if (struct) {
    const name = structName(struct);
    const rows = chunk(itemsOf(table), struct.fields.length).map(
      (row) => `${name} { ${row.map((it, i) => `${struct.fields[i].name}: ${it}`).join(', ')} },`,
    );
    const head = `static ${nameOf(table)}: [${name}; ${rows.length}] = [`;
    return [
      '#[allow(dead_code)] // Some sizes and processors need only some fields.',
      ...printStruct(struct),
      '',
      ...listing(table, [head], rows, '];'),
    ];
  }
  // The type is explicit, as rustc takes half a minute to infer it for a long table with negative literals.
  const array = `[${typeName(type)}; ${values.length}]`;
  const head = `static ${nameOf(table)}: &${array} = &${library.use(ALIGNED)}::<${array}>([`;
  return listing(table, [head], fill(itemsOf(table), 95), ']).0;');
}

function itemsOf({ values, type }: Table): string[] {
  return values.map((it) => literalOf(it, type.element));
}

function listing(
  { doc }: Table,
  head: readonly string[],
  rows: readonly string[],
  tail: string,
): string[] {
  return [...comment(doc, '///'), SKIP, ...head, ...indent(rows), tail];
}
