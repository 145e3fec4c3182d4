/** Lowers a block with separate sides. Rows are transformed directly, and columns in transposed panels. */
import {
  allocate,
  at,
  call,
  type Count,
  forEach,
  inRounds,
  less,
  load,
  minus,
  number,
  offsets,
  plus,
  store,
  times,
  typeOf,
  when,
} from '../../code/build.js';
import { stackOf } from '../../code/stack.js';
import type { Address, Buffer, Routine, Statement } from '../../code/tree.js';
import { LARGEST_AREA } from '../../frozen/thresholds.js';
import { widestLanes } from '../../layout/machines.js';
import { convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import { type Plane, sweepTransposed } from '../../lower/columns/transposed.js';
import type { Context } from '../../lower/context.js';
import { endsOf } from '../../lower/ends.js';
import { sweepOrderOf } from '../../spec/separate-sides.js';
import { coefficientEnd, conversionOf, type End, workingType } from '../../spec/storage.js';
import { product } from '../../util/arrays.js';
import type { InnerCode } from '../inner.js';

interface View extends Plane {
  readonly columns: number;
  /** The start of a row, if its values need no conversion. */
  readonly rowAt?: (row: Count) => Address;
}

/** @param lines the code that transforms a column, and the code that transforms a row */
export function lowerSweeps(
  context: Context,
  lines: readonly InnerCode[],
  bytes: number,
  isStrided: boolean,
): Routine {
  const { spec, platform, prepared, diagonal } = context;
  const { firstSide, shapes, fitsOutput } = sweepOrderOf(spec);
  const element = workingType(spec);
  const [input, output] = endsOf(spec);
  const strides = offsets('in_stride', 'out_stride');
  const [inStride, outStride]: Count[] = isStrided ? strides : [shapes[0][1], shapes[2][1]];
  const viewOf = (
    buffer: Buffer,
    stride: Count,
    [rows, columns]: readonly number[],
    end?: End,
  ): View => {
    const accessor = end ? convertingAccessor(context, end, buffer) : plainAccessor(buffer);
    const converts = end && (conversionOf(spec, end) ?? (end === coefficientEnd(spec) && diagonal));
    const indexOf = (row: Count, column: Count, by = stride): Count => plus(times(row, by), column);
    return {
      element,
      rows,
      columns,
      rowLimits: [rows, rows],
      get: (row, column, type) =>
        accessor.get(indexOf(row, column), type, indexOf(row, column, columns)),
      put: (row, column, value) =>
        accessor.put(indexOf(row, column), value, indexOf(row, column, columns)),
      rowAt: converts ? undefined : (row) => at(buffer, indexOf(row, 0)),
    };
  };
  // A script's output array may have any type, so it holds the intermediate values only if scratch cannot.
  const area = product(shapes[1]);
  const intermediate =
    fitsOutput && (platform.isTyped || area > LARGEST_AREA)
      ? undefined
      : allocate('between', typeOf(element), area);
  const views = [
    viewOf(input, inStride, shapes[0], 'input'),
    intermediate
      ? viewOf(intermediate.buffer, shapes[1][1], shapes[1])
      : viewOf(output, outStride, shapes[1]),
    viewOf(output, outStride, shapes[2], 'output'),
  ];
  const sweeps = [firstSide, 1 - firstSide].flatMap((side, i) => {
    const [routine, ends] = [lines[side].routineAt(bytes), [views[i], views[i + 1]] as const];
    if (side === 1) return sweepRows(context, ends, routine, bytes);
    const transform = (from: Address, to: Address): Statement => call(routine, from, to);
    const sweep = { ends, columns: ends[0].columns, transform, stackBytes: stackOf(routine) };
    return sweepTransposed(context, sweep, bytes);
  });
  return {
    name: `${spec.name}_block`,
    note: firstSide === 1 ? 'The rows, and then the columns.' : 'The columns, and then the rows.',
    parameters: [
      ...(isStrided ? [input, strides[0], output, strides[1]] : [input, output]),
      ...prepared,
    ],
    body: [...(intermediate ? [intermediate] : []), ...sweeps],
    inlining: 'never',
  };
}

/** Transforms each row. A row that needs conversion is copied through a scratch array. */
function sweepRows(
  { spec, platform }: Context,
  ends: readonly View[],
  routine: Routine,
  bytes: number,
): Statement[] {
  const [row, i] = offsets('row', 'i');
  const [from, to] = ends.map((view, end) => {
    if (view.rowAt) return { place: view.rowAt(row), arrays: [], copying: [] };
    const array = allocate(['row_in', 'row_out'][end], typeOf(view.element), view.columns);
    const type = typeOf(view.element, widestLanes(spec, bytes, view.columns));
    const own = at(array.buffer, i);
    const move = end === 0 ? store(own, view.get(row, i, type)) : view.put(row, i, load(own, type));
    const stepping = { step: type.lanes, isRagged: view.columns % type.lanes > 0 };
    return {
      place: at(array.buffer),
      arrays: [array],
      copying: [inRounds(i, [0, view.columns], stepping, [move])],
    };
  });
  // The next row is prefetched, as a transform reads in several streams, which the hardware does not predict.
  const prefetches = ends.flatMap(({ rowAt, columns }): Statement[] =>
    rowAt && platform.isNative && bytes > 0
      ? [{ op: 'prefetch', at: rowAt(plus(row, 1)), count: number(columns) }]
      : [],
  );
  const prefetching =
    prefetches.length > 0 ? [when(less(row, minus(ends[0].rows, 1)), ...prefetches)] : [];
  const work = [
    ...prefetching,
    ...from.copying,
    call(routine, from.place, to.place),
    ...to.copying,
  ];
  return [...from.arrays, ...to.arrays, forEach(row, [0, ends[0].rows], ...work)];
}
