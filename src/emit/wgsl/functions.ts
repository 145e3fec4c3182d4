/** WGSL functions from array to array. */
import type { Graph } from '../../ir/graph.js';
import type { Precision } from '../../spec/options.js';
import type { Spec } from '../../spec/spec.js';
import { hasStorageOptions } from '../../spec/storage.js';
import { range } from '../../util/arrays.js';
import { block } from '../../util/lines.js';
import { literalOf } from '../literals.js';
import { printGraph, type Syntax } from '../statements.js';
import type { Tables } from '../tables.js';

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

export function forEach(length: number, statement: string): string[] {
  return block(`for (var i = 0u; i < ${length}; i++)`, [statement]);
}

/** The function from array to array that converts nothing. */
export function naturalName(spec: Spec): string {
  return hasStorageOptions(spec) ? `${spec.name}_natural` : spec.name;
}
