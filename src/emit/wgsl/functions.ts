/** The pieces that the WGSL emitters share: array types, and functions from array to array. */
import type { Graph } from '../../ir/graph.js';
import type { Tables } from '../../lower/tables.js';
import type { Precision } from '../../spec/options.js';
import type { Spec } from '../../spec/spec.js';
import { hasStorageOptions } from '../../spec/storage.js';
import { block } from '../../util/lines.js';
import { printGraph } from './printer.js';

export function elementType(precision: Precision): 'f32' | 'i32' {
  return precision === 'f32' ? 'f32' : 'i32';
}

export function arrayType(precision: Precision, length: number): string {
  return `array<${elementType(precision)}, ${length}>`;
}

/** @param tables given where the graph runs on many lines; the function then takes `line` too */
export function printFunction(name: string, graph: Graph, spec: Spec, tables?: Tables): string[] {
  const statements = printGraph(graph, spec, {
    read: (index) => `x[${index}]`,
    write: (index, value) => `y[${index}] = ${value};`,
    table: (factor) => `${tables!.of(factor).name}[line]`,
  });
  const lengths = [graph.inputs, graph.outputs.length];
  return arrayFunction(name, spec, lengths, statements, { takesLine: tables !== undefined });
}

/** A function from the array `x` to the array `y`, of these lengths. `scratch` gives the lengths of its other arrays. */
export function arrayFunction(
  name: string,
  { precision }: Spec,
  lengths: readonly number[],
  statements: readonly string[],
  { takesLine = false, scratch = [] }: { takesLine?: boolean; scratch?: [string, number][] },
): string[] {
  const [input, output] = lengths.map((length) => arrayType(precision, length));
  return block(`fn ${name}(x: ${input}${takesLine ? ', line: u32' : ''}) -> ${output}`, [
    ...scratch.map(([array, length]) => `var ${array}: ${arrayType(precision, length)};`),
    `var y: ${output};`,
    ...statements,
    'return y;',
  ]);
}

/** An element of the tile, which is the memory that a workgroup shares. */
export function tileAt({ name }: Spec, place: string): string {
  return `${name}_tile[${name}_slot(${place})]`;
}

export function forEach(length: number, statement: string): string[] {
  return block(`for (var i = 0u; i < ${length}; i++)`, [statement]);
}

/** The name of the function from array to array that converts nothing. */
export function naturalName(spec: Spec): string {
  return hasStorageOptions(spec) || spec.entries?.includes('one') === false
    ? `${spec.name}_natural`
    : spec.name;
}
