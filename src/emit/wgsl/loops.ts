/** Prints a looped program, either as one thread's function or shared out among a workgroup. */
import { type Program, type ProgramStatement, sizeOf } from '../../ir/program.js';
import { nestOf } from '../../ir/statements.js';
import { lengthsOf } from '../../kernel/kernel.js';
import type { ShaderKernel, Workgroup } from '../../layout/workgroup.js';
import { type Addresses, addressesOf } from '../../lower/addresses.js';
import type { Tables } from '../../lower/tables.js';
import type { Spec } from '../../spec/spec.js';
import { product } from '../../util/arrays.js';
import { block, indent, linear } from '../../util/lines.js';
import { arrayFunction, tileAt } from './functions.js';
import { printGraph } from './printer.js';
import type { Storage } from './storage.js';

interface Scope {
  readonly spec: Spec;
  readonly tables: Tables;
  /** The element of a buffer at an index. */
  element(buffer: string, index: string): string;
  /** The statement that writes the output at an index, where the output is not a local array. */
  store?(index: string, value: string): string;
}

function printStep({ loops, step }: ReturnType<typeof nestOf>, scope: Scope): string[] {
  const { graph, ...ports } = step;
  const { spec, tables } = scope;
  const counters = loops.map(({ counter }) => counter);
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

/** @param takesLine whether the program runs on the lines of a block */
export function printProgram(
  name: string,
  program: Program,
  spec: Spec,
  tables: Tables,
  takesLine = false,
): string[] {
  const arrays: Record<string, string> = { input: 'x', output: 'y' };
  const scope: Scope = { spec, tables, element: (it, index) => `${arrays[it] ?? it}[${index}]` };
  const statements = program.body
    .flat()
    .map(nestOf)
    .flatMap((nest) => {
      if (nest.loops.length === 0) return ['{', ...indent(printStep(nest, scope)), '}'];
      return nest.loops.reduceRight(
        (body, { counter, count }) =>
          block(`for (var ${counter} = 0; ${counter} < ${count}; ${counter}++)`, body),
        printStep(nest, scope),
      );
    });
  return arrayFunction(name, spec, lengthsOf({ program }), statements, {
    takesLine,
    scratch: Object.entries(program.scratch).map(([array, shape]) => [array, sizeOf(shape)]),
  });
}

/** One round of the entry point. A transform's threads share out the loop iterations of each stage. */
export function printRoundBySteps(
  { spec, program }: ShaderKernel,
  plan: Workgroup,
  tables: Tables,
  storage: Storage,
): string[] {
  const element = (buffer: string, index: string): string =>
    buffer === 'input'
      ? storage.read(`input_start + ${index}`)
      : tileAt(spec, `${spec.sides[0]} * block + ${index}`);
  const store = (index: string, value: string): string =>
    storage.write(`output_start + ${index}`, value);
  const printShared = (statement: ProgramStatement): string[] => {
    const nest = nestOf(statement);
    const counts = nest.loops.map(({ count }) => count);
    const counters = nest.loops.map(({ counter, count }, depth) => {
      const inner = product(counts.slice(depth + 1));
      return `let ${counter} = ${inner > 1 ? `turn / ${inner}` : 'turn'}${depth > 0 ? ` % ${count}` : ''};`;
    });
    return block(
      `for (var turn = i32(line); turn < ${product(counts)}; turn += ${plan.threadsPerTransform})`,
      [...counters, ...printStep(nest, { spec, tables, element, store })],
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
