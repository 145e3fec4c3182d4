/** A block as its rows and then its columns, with a line in each lane. */
import {
  allocate,
  at,
  call,
  constant,
  type Count,
  forEach,
  inRounds,
  load,
  offsets,
  parameter,
  plus,
  store,
  times,
  transposed,
  typeOf,
  variable,
} from '../../../code/build.js';
import type { Buffer, Expression, Statement } from '../../../code/tree.js';
import type { Graph } from '../../../ir/graph.js';
import { type Program, type Shape, sizeOf } from '../../../ir/program.js';
import { SMALLEST_BORROWING_BLOCK } from '../../../layout/machines.js';
import { type Accessor, callersAccessor, plainAccessor } from '../../../lower/accessors.js';
import type { Context } from '../../../lower/context.js';
import { lowerGraph } from '../../../lower/graph.js';
import { Widths } from '../../../lower/widths.js';
import {
  coefficientEnd,
  type End,
  hasStorageOptions,
  storedOrder,
  workingType,
} from '../../../spec/storage.js';
import { isPruned } from '../../../spec/traits.js';
import { range } from '../../../util/arrays.js';

/** Transforms the lines that the first array holds in its lanes, into the second. */
export type LineTransform = (lanes: number, input: Buffer, output: Buffer) => Statement[];

export interface StridedBuffer {
  readonly buffer: Buffer;
  readonly stride: Count;
}

interface View {
  readonly port: Accessor;
  readonly stride: Count;
  readonly shape: Shape;
}

export function graphInLanes(widths: Widths, name: string, graph: Graph): LineTransform {
  const hasZero = graph.nodes.some(({ op }) => op === 'zero');
  return (lanes, input, output) => {
    const routine = widths.routine(name, lanes, !hasZero, ({ type }) => {
      const [x, y] = [parameter('x', type, true, false), parameter('y', type, false, false)];
      const body = lowerGraph(graph, type, false, {
        isTerse: true,
        isQ31: type.element === 'i32',
        read: (i) => load(at(x, i)),
        write: (i, value) => store(at(y, i), value),
        table: ({ constants: [value] }) => constant(value, type.element),
      });
      return { note: 'One row or column in each lane.', parameters: [x, y], body };
    });
    return [call(routine, input, output)];
  };
}

/** @param lines the routines for its columns and its rows */
export function lowerBlock(
  context: Context,
  widths: Widths,
  program: Program,
  [down, across]: readonly LineTransform[],
  ends: Readonly<Record<End, StridedBuffer>>,
  lanes: number,
): Statement[] {
  const { spec, platform } = context;
  const array = (name: string, shape: Shape): { made: Statement; view: View } => {
    const made = allocate(name, typeOf(workingType(spec)), sizeOf(shape));
    return { made, view: { port: plainAccessor(made.buffer), stride: shape.columns, shape } };
  };
  const viewOf = (end: End): View => ({
    port: callersAccessor(context, end, ends[end].buffer),
    stride: ends[end].stride,
    shape: program[end],
  });
  const between = { rows: program.input.rows, columns: program.output.columns };
  // JavaScript's output may be an array of any type, so no sweep may wait there.
  const isBorrowed =
    platform.isTyped &&
    !hasStorageOptions(spec) &&
    !isPruned(spec) &&
    sizeOf(between) >= SMALLEST_BORROWING_BLOCK;
  const middle = isBorrowed
    ? { made: [], view: { ...viewOf('output'), port: plainAccessor(ends.output.buffer) } }
    : array('middle', between);
  const natural = spec.zigzag ? array('natural', program[coefficientEnd(spec)]) : undefined;
  const [input, output] = (['input', 'output'] as const).map((end) =>
    natural && end === coefficientEnd(spec) ? natural.view : viewOf(end),
  );
  const ordering = (end: End): Statement[] =>
    natural && end === coefficientEnd(spec) ? [inOrder(context, end, ends[end], natural.view)] : [];

  /** In place, a round that overlapped the one before would transform some lines twice. */
  const sweep = (isRows: boolean, from: View, to: View): Statement[] => {
    const count = isRows ? from.shape.rows : from.shape.columns;
    const whole = isBorrowed ? count - (count % lanes) : count;
    const parts = [
      [lanes, 0, whole],
      [1, whole, count],
    ].filter(([, first, end]) => first < end);
    return parts.map(([own, ...span]) =>
      overLines(widths, isRows ? across : down, isRows, [from, to], own, span),
    );
  };
  return [
    ...[middle.made, natural?.made ?? []].flat(),
    ...ordering('input'),
    ...sweep(true, input, middle.view),
    ...sweep(false, middle.view, output),
    ...ordering('output'),
  ];
}

function overLines(
  widths: Widths,
  transform: LineTransform,
  isRows: boolean,
  [from, to]: readonly View[],
  lanes: number,
  span: readonly number[],
): Statement {
  const { type, step } = widths.of(lanes);
  const [line, i] = [variable(isRows ? 'row' : 'column', 'offset'), variable('i', 'offset')];
  const lengthOf = ({ shape }: View): number => (isRows ? shape.columns : shape.rows);
  const [x, y] = [from, to].map((view, end) =>
    allocate(`${isRows ? 'row' : 'column'}_${['in', 'out'][end]}`, type, lengthOf(view)),
  );
  // Rows reach the lanes a square at a time.
  const shifts = range(isRows ? lanes : 1);
  const place = (stride: Count, offset: number): Expression =>
    isRows ? plus(times(plus(line, offset), stride), i) : plus(times(i, stride), line);
  const moving = (
    view: View,
    get: (offset: number) => Expression,
    put: (offset: number, value: Expression) => Statement,
  ): Statement => {
    const values = shifts.map(get);
    const tile = values.length > 1 ? transposed('c', values) : undefined;
    const body = [
      ...(tile ? [tile] : []),
      ...(tile?.columns ?? values).map((it, offset) => put(offset, it)),
    ];
    return inRounds(
      i,
      [0, lengthOf(view)],
      { step: shifts.length, isRagged: lengthOf(view) % lanes > 0 },
      body,
    );
  };
  return inRounds(line, span, { step, isRagged: (span[1] - span[0]) % lanes > 0 }, [
    x,
    y,
    moving(
      from,
      (offset) =>
        from.port.get(place(from.stride, offset), type, place(from.shape.columns, offset)),
      (offset, value) => store(at(x.buffer, plus(i, offset)), value),
    ),
    ...transform(lanes, x.buffer, y.buffer),
    moving(
      to,
      (offset) => load(at(y.buffer, plus(i, offset))),
      (offset, value) =>
        to.port.put(place(to.stride, offset), value, place(to.shape.columns, offset)),
    ),
  ]);
}

/** --zigzag: between the caller's coefficients and their natural order. */
function inOrder(
  context: Context,
  end: End,
  { buffer, stride }: StridedBuffer,
  { port, shape }: View,
): Statement {
  const [y, x] = offsets('y', 'x');
  const order = (entry: Count): Expression =>
    load(at(context.tables.ofIndices(storedOrder(context.spec)), entry));
  const callers = callersAccessor(context, end, buffer, order);
  const type = typeOf(workingType(context.spec));
  const [index, entry] = [stride, shape.columns].map((by) => plus(times(y, by), x));
  const copy =
    end === 'input'
      ? port.put(order(entry), callers.get(index, type, entry))
      : callers.put(index, port.get(order(entry), type), entry);
  return forEach(y, [0, shape.rows], forEach(x, [0, shape.columns], copy));
}
