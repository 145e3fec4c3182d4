/** A looped program: in one thread from array to array, or shared out among a workgroup. */
import {
  type Counter,
  type Program,
  sizeOf,
  type ProgramStatement,
  type Step,
} from '../../ir/program.js';
import { nestOf } from '../../ir/statements.js';
import type { ShaderKernel, Workgroup } from '../../layout/workgroup.js';
import { type Addresses, addressesOf } from '../../lower/addresses.js';
import type { Tables } from '../../lower/tables.js';
import type { Spec } from '../../spec/spec.js';
import { product } from '../../util/arrays.js';
import { block, indent, linear } from '../../util/lines.js';
import { arrayType } from './functions.js';
import { printGraph } from './printer.js';
import type { Storage } from './storage.js';

interface Scope {
  readonly spec: Spec;
  readonly tables: Tables;
  /** The element of a buffer at an index. */
  element(buffer: string, index: string): string;
  /** The statement that writes the output at an index, where that is no array. */
  store?(index: string, value: string): string;
}

function printStep(
  { graph, ...ports }: Step,
  counters: readonly Counter[],
  scope: Scope,
): string[] {
  const { spec, tables } = scope;
  const [from, to] = [addressesOf(ports.from, 'i', counters), addressesOf(ports.to, 'o', counters)];
  const bases = [...from.bases, ...to.bases].map(({ name, offset, moves }) => {
    const terms = moves.map(
      ({ times, counter, lookup }) =>
        [times, lookup ? `${tables.ofIndices(lookup).name}[${counter}]` : counter] as const,
    );
    return `let ${name} = u32(${linear(terms, offset)});`;
  });
  const indexOf = ({ base, offset }: Addresses['places'][number]): string =>
    linear([[1, base.name]], offset);
  const statements = printGraph(graph, spec, {
    read: (i) => scope.element(ports.from.buffer, indexOf(from.places[i])),
    write: (i, value) =>
      ports.to.buffer === 'output' && scope.store
        ? scope.store(indexOf(to.places[i]), value)
        : `${scope.element(ports.to.buffer, indexOf(to.places[i]))} = ${value};`,
    table: (factor) =>
      tables.of(factor).name +
      (factor.problems > 1 ? '[problem]' : '') +
      (factor.lines > 1 ? '[line]' : ''),
  });
  return [...bases, ...statements];
}

/** How many values the variables of `printProgram` hold. */
export function variablesOf({ scratch, output, body }: Program): number {
  const counters = body.flat().flatMap((statement) => nestOf(statement).loops).length;
  return [output, ...Object.values(scratch)].reduce((total, it) => total + sizeOf(it), counters);
}

/** @param takesLine whether it runs on the lines of a block */
export function printProgram(
  name: string,
  program: Program,
  spec: Spec,
  tables: Tables,
  takesLine = false,
): string[] {
  const arrays: Record<string, string> = { input: 'x', output: 'y' };
  const scope: Scope = { spec, tables, element: (it, index) => `${arrays[it] ?? it}[${index}]` };
  const [input, output] = [program.input, program.output].map((it) =>
    arrayType(spec.precision, sizeOf(it)),
  );
  const work = program.body.flat().flatMap((statement) => {
    const { loops, step } = nestOf(statement);
    const statements = printStep(
      step,
      loops.map(({ counter }) => counter),
      scope,
    );
    if (loops.length === 0) return ['{', ...indent(statements), '}'];
    return loops.reduceRight(
      (body, { counter, count }) =>
        block(`for (var ${counter} = 0; ${counter} < ${count}; ${counter}++)`, body),
      statements,
    );
  });
  return block(`fn ${name}(x: ${input}${takesLine ? ', line: u32' : ''}) -> ${output}`, [
    ...Object.entries(program.scratch).map(
      ([it, shape]) => `var ${it}: ${arrayType(spec.precision, sizeOf(shape))};`,
    ),
    `var y: ${output};`,
    ...work,
    'return y;',
  ]);
}

/** One round of the entry point. A transform's threads take turns at the steps of each stage. */
export function printRoundBySteps(
  { spec, program }: ShaderKernel,
  plan: Workgroup,
  tables: Tables,
  storage: Storage,
): string[] {
  const { name, sides } = spec;
  const element = (buffer: string, index: string): string =>
    buffer === 'input'
      ? storage.read(`input_start + ${index}`)
      : `${name}_tile[${name}_slot(${sides[0]} * block + ${index})]`;
  const store = (index: string, value: string): string =>
    storage.write(`output_start + ${index}`, value);
  const printShared = (statement: ProgramStatement): string[] => {
    const { loops, step } = nestOf(statement);
    const counts = loops.map(({ count }) => count);
    const counters = loops.map(({ counter, count }, depth) => {
      const inner = product(counts.slice(depth + 1));
      return `let ${counter} = ${inner > 1 ? `turn / ${inner}` : 'turn'}${depth > 0 ? ` % ${count}` : ''};`;
    });
    return block(
      `for (var turn = i32(line); turn < ${product(counts)}; turn += ${plan.threadsPerTransform})`,
      [
        ...counters,
        ...printStep(
          step,
          loops.map(({ counter }) => counter),
          { spec, tables, element, store },
        ),
      ],
    );
  };
  return [
    `let input_start = (first + block) * ${sizeOf(program.input)};`,
    `let output_start = (first + block) * ${sizeOf(program.output)};`,
    ...program.body.flatMap((stage) => [
      ...block('if first + block < count', stage.flatMap(printShared)),
      'workgroupBarrier();',
    ]),
  ];
}
