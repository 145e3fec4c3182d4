/** Lowers a program to a routine that takes its input, its output and any prepared table. */
import { allocate, inRounds, parameter, typeOf, variable } from '../code/build.js';
import { arrayBytes } from '../code/stack.js';
import type { Named, Routine, Statement, Type } from '../code/tree.js';
import { allStatements, outline } from '../code/walk.js';
import { isLoop, type Loop, type Program, sizeOf, type Stage } from '../ir/program.js';
import { C_COMPILER, NEON } from '../layout/machines.js';
import { isLooped } from '../spec/sizes.js';
import { conversionOf, type End, storedType, workingType } from '../spec/storage.js';
import { remember } from '../util/arrays.js';
import type { Context } from './context.js';
import { lowerStep, type Scope, type View } from './step.js';

export interface RoutineSource {
  readonly name: string;
  readonly program: Program;
  /** Whether each of the caller's buffers is followed by the stride of its rows. */
  readonly isStrided?: boolean;
  /** The vector type of an input or output through which one part of a round passes values to another. */
  readonly vectors?: Partial<Record<End, Type>>;
  /** Whether it transforms one line of a block, whose index is its last parameter. */
  readonly takesLine?: boolean;
  readonly note?: string;
}

/** Register sizes that run the same program get the same routine. */
export function sharedRoutine(context: Context, source: RoutineSource): Routine {
  return remember(context.routines, source.program, () => lowerRoutine(context, source));
}

export function lowerRoutine(context: Context, source: RoutineSource): Routine {
  const { spec, prepared } = context;
  const { name, program, isStrided, vectors, note } = source;
  const [input, output] = (['input', 'output'] as const).map((end): View => {
    const own = end === 'input' ? 'in' : 'out';
    const { columns } = program[end];
    const type = vectors?.[end];
    const buffer = parameter(own, type ?? typeOf(storedType(spec, end)), end === 'input');
    const stride = isStrided ? variable(`${own}_stride`, 'offset') : undefined;
    return type
      ? { buffer, columns }
      : { buffer, columns, stride, conversion: conversionOf(spec, end) };
  });
  const views: Record<string, View> = { input, output };
  const arrays = Object.entries(program.scratch).map(([own, shape]) => {
    const array = allocate(own, typeOf(workingType(spec)), sizeOf(shape));
    views[own] = { buffer: array.buffer, columns: shape.columns };
    return array;
  });
  const line = source.takesLine ? [variable('line', 'int')] : [];
  const helpers = { part: 0, pass: 0 };
  const scope: Scope = {
    ...context,
    views,
    scratchFitsRegisters:
      arrays.length > 0 && 2 * arrayBytes(arrays) <= NEON.registers * NEON.bytes,
    counters: source.takesLine ? { line: line[0] } : {},
    nameHelper: (kind) => `${name}_${kind}${++helpers[kind]}`,
  };
  const body = [...arrays, ...lowerStages(program.body, scope, true)];
  const hasTable = input.conversion?.hasTable || output.conversion?.hasTable;
  const ends = [input, output].flatMap(({ buffer, stride }): Named[] =>
    stride ? [buffer, stride] : [buffer],
  );
  const isOutOfLine =
    (isStrided && (isLooped(spec) || arrayBytes(body) > C_COMPILER.mostBytesInlined)) ||
    allStatements(body).length > C_COMPILER.mostStatementsInlined;
  const parameters = [...ends, ...(hasTable ? prepared : []), ...line];
  return { name, parameters, body, note, inlining: isOutOfLine ? 'never' : 'always' };
}

function lowerStages(stages: readonly Stage[], scope: Scope, isOutermost = false): Statement[] {
  const statements = stages.flat();
  return statements.flatMap((it): Statement | Statement[] => {
    const body = isLoop(it) ? lowerLoop(it, scope) : lowerStep(it, scope);
    if (statements.length === 1) return body;
    const { outlines } = scope.platform;
    const isProblemLoop = isLoop(it) && it.counter === 'problem';
    if (outlines === 'outermost statements' ? isOutermost : outlines && isProblemLoop)
      return outline({ name: scope.nameHelper('pass'), body });
    return body.length === 1 ? body : { op: 'block', body };
  });
}

function lowerLoop({ counter, count, stride, first = 0, body }: Loop, scope: Scope): Statement[] {
  if (count <= stride) return lowerStages(body, scope);
  const own = variable(counter, 'int');
  const hoisted = scope.platform.hoistsConstants && counter === 'at' ? [] : undefined;
  const work = lowerStages(body, {
    ...scope,
    hoisted,
    counters: { ...scope.counters, [counter]: own },
  });
  const stepping = { step: stride, isRagged: (count - first) % stride !== 0 };
  const isOverLines = counter === 'line';
  const fitsRegisters = scope.scratchFitsRegisters && isOverLines && stride > 1;
  const loop = { ...inRounds(own, [first, count], stepping, work), isOverLines, fitsRegisters };
  return [...(hoisted ?? []), loop];
}
