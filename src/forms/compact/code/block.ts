/** Lowers a 2-D compact kernel: a sweep of its rows, then one of its columns, with a line in each lane. */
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
import { type Accessor, convertingAccessor, plainAccessor } from '../../../lower/accessors.js';
import type { Context } from '../../../lower/context.js';
import { lowerGraph } from '../../../lower/graph.js';
import type { Widths } from '../../../lower/widths.js';
import {
  coefficientEnd,
  type End,
  hasStorageOptions,
  storedOrder,
  workingType,
} from '../../../spec/storage.js';
import { isPruned } from '../../../spec/traits.js';
import { range } from '../../../util/arrays.js';

/** Transforms one line in each lane, from an array of vectors into another. */
export type LineTransform = (lanes: number, input: Buffer, output: Buffer) => Statement[];

export interface StridedBuffer {
  readonly buffer: Buffer;
  readonly stride: Count;
}

interface View {
  readonly accessor: Accessor;
  readonly stride: Count;
  readonly shape: Shape;
}

export function graphInLanes(widths: Widths, name: string, graph: Graph): LineTransform {
  const hasZero = graph.nodes.some(({ op }) => op === 'zero');
  return (lanes, input, output) => {
    const routine = widths.routine(name, lanes, !hasZero, ({ type }) => {
      const [x, y] = [parameter('x', type, true, false), parameter('y', type, false, false)];
      const body = lowerGraph(graph, type, false, {
        inlinesProducts: true,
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

/** `down` transforms a column, and `across` a row. */
export function lowerBlock(
  context: Context,
  widths: Widths,
  program: Program,
  [down, across]: readonly LineTransform[],
  ends: Readonly<Record<End, StridedBuffer>>,
  lanes: number,
): Statement[] {
  const { spec, platform } = context;
  const array = (name: string, shape: Shape): { allocation: Statement; view: View } => {
    const allocation = allocate(name, typeOf(workingType(spec)), sizeOf(shape));
    return {
      allocation,
      view: { accessor: plainAccessor(allocation.buffer), stride: shape.columns, shape },
    };
  };
  const viewOf = (end: End): View => ({
    accessor: convertingAccessor(context, end, ends[end].buffer),
    stride: ends[end].stride,
    shape: program[end],
  });
  const middleShape = { rows: program.input.rows, columns: program.output.columns };
  // In JavaScript the output may be an array of any type, so it cannot serve as scratch.
  const isOutputScratch =
    platform.isTyped &&
    !hasStorageOptions(spec) &&
    !isPruned(spec) &&
    sizeOf(middleShape) >= SMALLEST_BORROWING_BLOCK;
  const middle = isOutputScratch
    ? { allocation: [], view: { ...viewOf('output'), accessor: plainAccessor(ends.output.buffer) } }
    : array('middle', middleShape);
  const natural = spec.zigzag ? array('natural', program[coefficientEnd(spec)]) : undefined;
  const [input, output] = (['input', 'output'] as const).map((end) =>
    natural && end === coefficientEnd(spec) ? natural.view : viewOf(end),
  );
  const reorder = (end: End): Statement[] =>
    natural && end === coefficientEnd(spec)
      ? [zigzagCopy(context, end, ends[end], natural.view)]
      : [];

  /** In place, an overlapping last round would transform some lines twice, so a scalar tail loop does the rest. */
  const sweep = (isRows: boolean, from: View, to: View): Statement[] => {
    const count = isRows ? from.shape.rows : from.shape.columns;
    const tailStart = isOutputScratch ? count - (count % lanes) : count;
    const loop = (width: number, first: number, end: number): Statement[] =>
      first < end
        ? [sweepLoop(widths, isRows ? across : down, isRows, [from, to], width, [first, end])]
        : [];
    return [...loop(lanes, 0, tailStart), ...loop(1, tailStart, count)];
  };
  return [
    ...[middle.allocation, natural?.allocation ?? []].flat(),
    ...reorder('input'),
    ...sweep(true, input, middle.view),
    ...sweep(false, middle.view, output),
    ...reorder('output'),
  ];
}

function sweepLoop(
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
  // Rows are transposed into the lanes, one square tile at a time.
  const tileRows = range(isRows ? lanes : 1);
  const place = (stride: Count, offset: number): Expression =>
    isRows ? plus(times(plus(line, offset), stride), i) : plus(times(i, stride), line);
  const copyLoop = (
    view: View,
    get: (offset: number) => Expression,
    put: (offset: number, value: Expression) => Statement,
  ): Statement => {
    const values = tileRows.map(get);
    const tile = values.length > 1 ? transposed('c', values) : undefined;
    const body = [
      ...(tile ? [tile] : []),
      ...(tile?.columns ?? values).map((it, offset) => put(offset, it)),
    ];
    const length = lengthOf(view);
    return inRounds(i, [0, length], { step: tileRows.length, isRagged: length % lanes > 0 }, body);
  };
  return inRounds(line, span, { step, isRagged: (span[1] - span[0]) % lanes > 0 }, [
    x,
    y,
    copyLoop(
      from,
      (offset) =>
        from.accessor.get(place(from.stride, offset), type, place(from.shape.columns, offset)),
      (offset, value) => store(at(x.buffer, plus(i, offset)), value),
    ),
    ...transform(lanes, x.buffer, y.buffer),
    copyLoop(
      to,
      (offset) => load(at(y.buffer, plus(i, offset))),
      (offset, value) =>
        to.accessor.put(place(to.stride, offset), value, place(to.shape.columns, offset)),
    ),
  ]);
}

/** For --zigzag, copies the coefficients between the caller's order and their natural order. */
function zigzagCopy(
  context: Context,
  end: End,
  { buffer, stride }: StridedBuffer,
  { accessor, shape }: View,
): Statement {
  const [y, x] = offsets('y', 'x');
  const order = (entry: Count): Expression =>
    load(at(context.tables.ofIndices(storedOrder(context.spec)), entry));
  const callers = convertingAccessor(context, end, buffer, order);
  const type = typeOf(workingType(context.spec));
  const [index, entry] = [stride, shape.columns].map((by) => plus(times(y, by), x));
  const copy =
    end === 'input'
      ? accessor.put(order(entry), callers.get(index, type, entry))
      : callers.put(index, accessor.get(order(entry), type), entry);
  return forEach(y, [0, shape.rows], forEach(x, [0, shape.columns], copy));
}
