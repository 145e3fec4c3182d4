/** WGSL functions from array to array. */
import { Constant } from '../../algebra/constant.js';
import type { Graph } from '../../ir/graph.js';
import type { Precision } from '../../spec/options.js';
import { MOST_WGSL_ENTRIES } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { hasStorageOptions } from '../../spec/storage.js';
import { chunk, range, tabulate } from '../../util/arrays.js';
import { block, fill, indent } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import { printGraph, type Syntax } from '../statements.js';
import type { Table, Tables } from '../tables.js';

export function elementType(precision: Precision): 'f32' | 'i32' {
  return precision === 'f32' ? 'f32' : 'i32';
}

export function arrayType(precision: Precision, length: number): string {
  return `array<${elementType(precision)}, ${length}>`;
}

export function syntaxOf({ precision, fma }: Pick<Spec, 'precision' | 'fma'>): Syntax {
  return {
    zero: `${elementType(precision)}()`,
    literal: (constant) => literalOf(constant, precision),
    declare: (name, value) => `let ${name} = ${value};`,
    declareConstant: (name, value) => `const ${name}: ${elementType(precision)} = ${value};`,
    fma: fma ? (constant, a, addend) => `fma(${constant}, ${a}, ${addend})` : undefined,
    // Only blends are left, and in those of a kernel few lanes differ from the last.
    shuffle: (a, b, mask) => {
      const isFromB = mask.map((place) => place >= mask.length);
      const [usual, other] = isFromB.at(-1) ? [b, a] : [a, b];
      const lanes = range(mask.length).filter((lane) => isFromB[lane] !== isFromB.at(-1));
      return `select(${usual}, ${other}, ${lanes.map((lane) => `line == ${lane}`).join(' || ')})`;
    },
  };
}

/** @param tables given where the graph runs on many lines; the function then takes `line` too */
export function printFunction(name: string, graph: Graph, spec: Spec, tables?: Tables): string[] {
  const input = arrayType(spec.precision, graph.inputs);
  const output = arrayType(spec.precision, graph.outputs.length);
  const statements = printGraph(graph, syntaxOf(spec), {
    read: (index) => `x[${index}]`,
    write: (index, value) => `y[${index}] = ${value};`,
    table: (factor) => `${tables!.nameOf(factor)}[line]`,
  });
  return block(`fn ${name}(x: ${input}${tables ? ', line: u32' : ''}) -> ${output}`, [
    `var y: ${output};`,
    ...statements,
    'return y;',
  ]);
}

const PIECE = 1024;

/** `k_scale`, or where one constructor cannot hold it, its pieces and `k_scale_at`. */
export function declareScale(name: string, constants: readonly Constant[]): string[] {
  if (constants.length <= MOST_WGSL_ENTRIES) return declareArray(name, constants, 'f32');
  const pieces = chunk(constants, PIECE).map((it) =>
    tabulate(PIECE, (i) => it[i] ?? Constant.ZERO),
  );
  return [
    ...declareRows(`${name}_pieces`, pieces),
    ...block(`fn ${name}_at(i: u32) -> f32`, [
      `return ${name}_pieces[i / ${PIECE}][i % ${PIECE}];`,
    ]),
  ];
}

export function declareTable(table: Table, precision: Precision): string[] {
  if ('constants' in table) {
    const { name, constants, lines } = table;
    const isFlat = lines === 1 || lines === constants.length;
    return isFlat
      ? declareArray(name, constants, precision)
      : declareRows(name, chunk(constants, lines));
  }
  const head = `const ${table.name} = array<i32, ${table.indices.length}>(`;
  return [head, ...indent(fill(table.indices.map(String))), ');'];
}

function declareRows(name: string, rows: readonly (readonly Constant[])[]): string[] {
  const arrays = rows.flatMap((row) => [
    `${arrayType('f32', row.length)}(`,
    ...indent(fill(row.map((constant) => literalOf(constant, 'f32')))),
    '),',
  ]);
  return [`const ${name} = array(`, ...indent(arrays), ');'];
}

function declareArray(
  name: string,
  constants: readonly Constant[],
  precision: Precision,
): string[] {
  const literals = constants.map((constant) => literalOf(constant, precision));
  const head = `const ${name} = ${arrayType(precision, constants.length)}(`;
  return [head, ...indent(fill(literals)), ');'];
}

export function forEach(length: number, statement: string): string[] {
  return block(`for (var i = 0u; i < ${length}; i++)`, [statement]);
}

/** The function from array to array that converts nothing. */
export function naturalName(spec: Spec): string {
  return hasStorageOptions(spec) ? `${spec.name}_natural` : spec.name;
}
