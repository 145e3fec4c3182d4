/** Transforms columns with the routine for one signal. A few at a time are transposed into the rows of a panel, and back. */
import {
  allocate,
  at,
  type Count,
  fixedValue,
  forEach,
  inRounds,
  less,
  load,
  minus,
  offsets,
  over,
  plus,
  store,
  times,
  transposed,
  typeOf,
  when,
} from '../../code/build.js';
import { bytesOf } from '../../code/stack.js';
import type { Address, Element, Expression, Statement, Type, Variable } from '../../code/tree.js';
import { elementBytes, widestLanes } from '../../layout/machines.js';
import { workingType } from '../../spec/storage.js';
import { range, sum } from '../../util/arrays.js';
import type { Context } from '../context.js';

/** A sweep's input or output. `get` and `put` access consecutive values of a row, from the given column on. */
export interface Plane {
  readonly element: Element;
  readonly rows: Count;
  /** The bounds of `rows`, which differ only in a family. */
  readonly rowLimits: readonly [least: number, most: number];
  get(row: Count, column: Count, type: Type): Expression;
  put(row: Count, column: Count, value: Expression): Statement;
}

export interface TransposedSweep {
  readonly ends: readonly [from: Plane, to: Plane];
  readonly columns: Count;
  readonly transform: (from: Address, to: Address) => Statement;
  /** The stack that the transform itself takes. */
  readonly stackBytes: number;
}

const CACHE_LINE_BYTES = 64;
/** A panel must fit the L2 cache. With its transform, it may take no more stack than the largest unrolled block. */
const [LARGEST_PANEL_BYTES, MOST_STACK_BYTES] = [288 * 1024, 656 * 1024];

/** Copies a matrix to its transpose, in square tiles. `put` gets the values of a column, from a row down. */
export function copyTransposed(
  { get, put }: Pick<Plane, 'get' | 'put'>,
  [rows, columns]: readonly Count[],
  type: Type,
  outermost: 'rows' | 'columns',
): Statement {
  const { lanes } = type;
  const [r, c] = offsets('r', 'c');
  const values = range(lanes).map((i) => get(plus(r, i), c, type));
  const tile = lanes > 1 ? transposed('t', values) : undefined;
  const stores = (tile?.columns ?? values).map((it, i) => put(r, plus(c, i), it));
  const loop = ([counter, count]: readonly [Variable, Count], body: Statement[]): Statement[] => {
    const isRagged = (fixedValue(count) ?? 1) % lanes > 0;
    return [inRounds(counter, [0, count], { step: lanes, isRagged }, body)];
  };
  const axes = [[r, rows] as const, [c, columns] as const];
  const [outer, inner] = outermost === 'rows' ? axes : axes.reverse();
  return loop(outer, loop(inner, [...(tile ? [tile] : []), ...stores]))[0];
}

/** @param bytes the size of register */
export function sweepTransposed(
  context: Context,
  { ends, columns, transform, stackBytes }: TransposedSweep,
  bytes: number,
): Statement[] {
  const { spec } = context;
  const [from, to] = ends;
  const isInPlace = from.element === to.element && from.rowLimits[1] === to.rowLimits[1];
  const planes = isInPlace ? [from] : ends;
  // An odd number of cache lines keeps the rows of a panel from evicting one another.
  const pitches = planes.map(({ element, rowLimits }) => {
    const perLine = CACHE_LINE_BYTES / bytesOf(typeOf(element));
    return perLine * (Math.ceil(rowLimits[1] / perLine) | 1);
  });
  const columnBytes = sum(planes.map(({ element }, i) => pitches[i] * bytesOf(typeOf(element))));
  const fitting = Math.min(LARGEST_PANEL_BYTES, MOST_STACK_BYTES - stackBytes) / columnBytes;
  const most = Math.min(
    fitting,
    CACHE_LINE_BYTES / elementBytes(spec),
    fixedValue(columns) ?? Infinity,
  );
  const width = 2 ** Math.floor(Math.log2(Math.max(1, most)));
  const panels = planes.map(({ element }, i) =>
    allocate(`column_panel${i || ''}`, typeOf(element), width * pitches[i]),
  );
  const placeIn = (end: number, column: Count, row: Count = 0): Address =>
    at(panels.at(-end)!.buffer, plus(times(column, pitches.at(-end)!), row));

  const [first, line] = offsets('first_column', 'line');
  const onePanel = (start: Count, count: Count, tileBytes: number): Statement[] => {
    const [inType, outType] = ends.map(({ element, rowLimits: [fewest] }) => {
      const lanes = widestLanes(spec, tileBytes, Math.min(fewest, width));
      return typeOf(element, element === workingType(spec) ? lanes : 1);
    });
    const gathering: Pick<Plane, 'get' | 'put'> = {
      get: (row, column, type) => from.get(row, plus(start, column), type),
      put: (row, column, value) => store(placeIn(0, column, row), value),
    };
    const scattering: Pick<Plane, 'get' | 'put'> = {
      get: (column, row, type) => load(placeIn(1, column, row), type),
      put: (column, row, value) => to.put(row, plus(start, column), value),
    };
    return [
      copyTransposed(gathering, [from.rows, count], inType, 'rows'),
      forEach(line, [0, count], transform(placeIn(0, line), placeIn(1, line))),
      copyTransposed(scattering, [count, to.rows], outType, 'columns'),
    ];
  };
  // Leftover columns get a narrower panel and scalar copies. In place, an overlapping panel would transform some twice.
  const whole = times(over(columns, width), width);
  const rest = minus(columns, whole);
  const hasRest = width > 1 && fixedValue(rest) !== 0;
  const tail = (): Statement[] =>
    fixedValue(rest)
      ? onePanel(whole, rest, 0)
      : [when(less(0, rest), ...onePanel(whole, rest, 0))];
  return [
    ...panels,
    forEach(first, [0, whole, width], ...onePanel(first, width, bytes)),
    ...(hasRest ? tail() : []),
  ];
}
