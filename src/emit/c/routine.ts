/** Prints a program as a C function of (in, in_stride, out, out_stride). */
import {
  isLoop,
  type Loop,
  type Program,
  type Shape,
  sizeOf,
  type Statement,
} from '../../ir/program.js';
import { C_COMPILER, type Machine } from '../../layout/machines.js';
import { isLooped } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { conversionOf, type End, storedType } from '../../spec/storage.js';
import { block, indent, mentions, paragraphs } from '../../util/lines.js';
import type { Tables } from '../tables.js';
import { parametersOf, type View } from './ports.js';
import { printStep, type Scope } from './step.js';
import { attributeFor, C_TYPES, elementType } from './syntax.js';

export interface Routine {
  readonly name: string;
  readonly program: Program;
  /** Whether its rows lie back to back, so that it takes no strides. */
  readonly isDense?: boolean;
  /** Where it is not the type of the arithmetic. */
  readonly inputType?: string;
  readonly machine?: Machine;
  /** For a part of a round: the type that the parts hand on, and which of its ends have it. */
  readonly vectors?: { readonly type: string; readonly input: boolean; readonly output: boolean };
  /** Whether to leave inlining to its callers, so that it needs no macro. */
  readonly isPlain?: boolean;
  /** Whether it transforms one line of a block, and is told which. */
  readonly takesLine?: boolean;
}

export function printRoutine(routine: Routine, spec: Spec, tables: Tables): string[] {
  const { name, program, isDense, machine, vectors } = routine;
  const inVectors = { type: vectors?.type ?? '', holdsVectors: true };
  const type = elementType(spec.precision);
  const view = (pointer: string, { columns }: Shape, isStrided = false): View => ({
    pointer,
    type,
    columns,
    stride: isStrided ? `${pointer}_stride` : undefined,
  });
  const scratch = Object.entries(program.scratch);
  const endOf = (end: End, pointer: string): View => {
    const plain = view(pointer, program[end], !isDense);
    if (vectors?.[end]) return { ...plain, ...inVectors, stride: undefined };
    return { ...plain, type: C_TYPES[storedType(spec, end)], conversion: conversionOf(spec, end) };
  };
  const views = {
    ...Object.fromEntries(scratch.map(([buffer, shape]) => [buffer, view(buffer, shape)])),
    input: { ...endOf('input', 'in'), ...(routine.inputType && { type: routine.inputType }) },
    output: endOf('output', 'out'),
  };
  const helpers: string[][] = [];
  const statements = program.body.flat();
  const work = statements.flatMap((statement, index) => {
    const partName = statements.length > 1 ? `${name}_pass${index + 1}` : name;
    const scope = {
      spec,
      tables,
      views,
      machine,
      vectorType: vectors?.input && vectors.output ? vectors.type : undefined,
      name: partName,
      counters: routine.takesLine ? ['line' as const] : [],
      helpers,
    };
    return printStatement(statement, scope, statements.length > 1);
  });
  const unused = [views.input.stride, views.output.stride].filter(
    (it) => it && !mentions(work, it),
  );
  const body = [
    ...scratch.map(([buffer, shape]) => `DCTGEN_ALIGNED ${type} ${buffer}[${sizeOf(shape)}];`),
    ...(routine.takesLine ? ['(void)line;'] : []),
    ...unused.map((stride) => `(void)${stride};`),
    ...work,
  ];
  const isShared = body.length > C_COMPILER.mostLinesInlined || (isLooped(spec) && !isDense);
  const linkage = isShared ? 'DCTGEN_OUTLINE' : routine.isPlain ? 'static inline' : 'DCTGEN_INLINE';
  const hasTable = views.input.conversion?.hasTable || views.output.conversion?.hasTable;
  const parameters = [
    ...parametersOf('const ', views.input),
    ...parametersOf('', views.output),
    ...(routine.takesLine ? ['int line'] : []),
    ...(hasTable ? [`const ${type} *table`] : []),
  ];
  const signature = `void ${name}(${parameters.join(', ')})`;
  return paragraphs([...helpers, block(`${attributeFor(machine)}${linkage} ${signature}`, body)]);
}

/** @param hasSiblings whether its variables need a scope of their own */
function printStatement(statement: Statement, scope: Scope, hasSiblings: boolean): string[] {
  const lines = isLoop(statement) ? printLoop(statement, scope) : printStep(statement, scope);
  return hasSiblings && !lines[0].startsWith('for') ? ['{', ...indent(lines), '}'] : lines;
}

function printLoop({ counter, count, stride, first = 0, body }: Loop, scope: Scope): string[] {
  const statements = body.flat();
  const repeats = count > stride;
  const inner = repeats ? { ...scope, counters: [...scope.counters, counter] } : scope;
  const work = statements.flatMap((it) => printStatement(it, inner, statements.length > 1));
  if (!repeats) return work;
  const last = count - stride;
  const advance = stride === 1 ? `${counter}++` : `${counter} += ${stride}`;
  return block(`for (int ${counter} = ${first}; ${counter} < ${count}; ${advance})`, [
    ...((count - first) % stride === 0 ? [] : [`if (${counter} > ${last}) ${counter} = ${last};`]),
    ...work,
  ]);
}
