/** WGSL functions from array to array. */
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
  const input = arrayType(spec.precision, graph.inputs);
  const output = arrayType(spec.precision, graph.outputs.length);
  const statements = printGraph(graph, spec, {
    read: (index) => `x[${index}]`,
    write: (index, value) => `y[${index}] = ${value};`,
    table: (factor) => `${tables!.of(factor).name}[line]`,
  });
  return block(`fn ${name}(x: ${input}${tables ? ', line: u32' : ''}) -> ${output}`, [
    `var y: ${output};`,
    ...statements,
    'return y;',
  ]);
}

export function forEach(length: number, statement: string): string[] {
  return block(`for (var i = 0u; i < ${length}; i++)`, [statement]);
}

/** The function from array to array that converts nothing. */
export function naturalName(spec: Spec): string {
  return hasStorageOptions(spec) || spec.entries?.includes('one') === false
    ? `${spec.name}_natural`
    : spec.name;
}
