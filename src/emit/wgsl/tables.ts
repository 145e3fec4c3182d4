/** The arrays of constants in a module, and where each one lives. */
import { Constant } from '../../algebra/constant.js';
import { MOST_PRIVATE_VALUES } from '../../layout/gpu-limits.js';
import { type LinedTable, tableOf } from '../../lower/tables.js';
import { chunk, tabulate } from '../../util/arrays.js';
import { block, fill, indent } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import { arrayType } from './functions.js';
import { MOST_WGSL_ENTRIES } from './target.js';

/** Tables that are indexed at run time. How they are declared depends on the rest of the file. */
interface Lookups {
  readonly tables: readonly LinedTable[];
}

/** A paragraph of a module. */
export type ShaderPart = string[] | Lookups;

/**
 * naga, the compiler in Firefox and Deno, copies a whole `const` array each time that it is indexed
 * at run time. So tables are private variables until WGSL's limit is reached, the longest first.
 * The limit applies to the whole file, since one shader may call all its kernels.
 */
export function declareLookups(parts: readonly ShaderPart[]): string[][] {
  const all = parts.flatMap((part) => ('tables' in part ? part.tables : []));
  const variables = new Set<LinedTable>();
  let remaining = MOST_PRIVATE_VALUES;
  for (const table of all.toSorted((a, b) => b.values.length - a.values.length)) {
    if (table.values.length > remaining) continue;
    variables.add(table);
    remaining -= table.values.length;
  }
  const declare = (table: LinedTable): string[] =>
    declareTable(variables.has(table) ? 'var<private>' : 'const', table);
  return parts.map((part) => ('tables' in part ? part.tables.flatMap(declare) : part));
}

const PIECE = 1024;

/**
 * Declares `k_scale`, or its pieces and `k_scale_at` where one constructor cannot hold it. The table
 * is always `const`, since users may name it in their own constant expressions.
 */
export function declareScale(name: string, constants: readonly Constant[]): string[] {
  if (constants.length <= MOST_WGSL_ENTRIES)
    return declareTable('const', tableOf(name, 'f32', constants));
  const pieces = chunk(constants, PIECE).flatMap((it) =>
    tabulate(PIECE, (i) => it[i] ?? Constant.ZERO),
  );
  return [
    ...declareTable('const', tableOf(`${name}_pieces`, 'f32', pieces, PIECE)),
    ...block(`fn ${name}_at(i: u32) -> f32`, [
      `return ${name}_pieces[i / ${PIECE}][i % ${PIECE}];`,
    ]),
  ];
}

function declareTable(keyword: 'const' | 'var<private>', table: LinedTable): string[] {
  const declare = (type: string, entries: readonly string[]): string[] => [
    `${keyword} ${table.name} = ${type}(`,
    ...indent(entries),
    ');',
  ];
  const { values: constants, lines } = table;
  const precision = table.type.element === 'f32' ? 'f32' : 'i32';
  const literals = constants.map((constant) => literalOf(constant, precision));
  if (lines === 1 || lines === constants.length)
    return declare(arrayType(precision, constants.length), fill(literals));
  const rows = chunk(literals, lines).flatMap((row) => [
    `${arrayType(precision, lines)}(`,
    ...indent(fill(row)),
    '),',
  ]);
  return declare('array', rows);
}
