/** Lowers `k_columns`. Its signals lie side by side, so most forms give each a lane and need no transpose. */
import {
  and,
  type Argument,
  at,
  atLeast,
  bind,
  call,
  callWith,
  cast,
  type Count,
  equal,
  least,
  less,
  load,
  minus,
  number,
  oneOf,
  over,
  plus,
  remainder,
  set,
  start,
  store,
  times,
  variable,
  when,
} from '../../code/build.js';
import { bytesOf, stackOf } from '../../code/stack.js';
import type {
  Address,
  Buffer,
  Contract,
  Expression,
  Routine,
  Statement,
  Variable,
} from '../../code/tree.js';
import { lengthsOverSize, mayRunInPlace } from '../../kernel/kernel.js';
import { CLASHING_BYTES, panelOf } from '../../layout/columns.js';
import { allSizesOf } from '../../spec/family.js';
import { unique } from '../../util/arrays.js';
import { asCheckedEntry } from '../checked-entry.js';
import { endsOf, OWN, planArguments } from '../ends.js';
import { asEntry, describeOverlap, needsRows } from '../entry.js';
import type { ModuleContext } from '../transform-code.js';
import { columnSweepsOf, laneCountsOf, rowsOf } from './sweeps.js';
import { type Plane, sweepTransposed, type TransposedSweep } from './transposed.js';

interface ColumnCall {
  readonly ends: readonly Buffer[];
  readonly strides: readonly Variable[];
  readonly count: Variable;
}

export function lowerColumns(context: ModuleContext): Routine {
  const { kernel, spec, platform, prepared } = context;
  const ends = endsOf(spec);
  // Guards refuse a negative stride, so with them strides are unsigned.
  const strides = ['in_stride', 'out_stride'].map((it) =>
    variable(it, platform.refusal ? 'size' : 'offset'),
  );
  const count = variable('count', 'size');
  const worksInPlace = mayRunInPlace(kernel);
  const contract: Contract = {
    role: 'columns',
    doc: [
      `count signals side by side: sample l of signal j is at l * stride + j.${describeOverlap(context, worksInPlace)}`,
    ],
    extents: [count],
    needs: ends.map((it, end) => needsRows(it, rowsOf(kernel)[end], strides[end], count)),
    worksInPlace,
  };
  const parameters = [ends[0], strides[0], ends[1], strides[1], count, ...prepared];
  const body = (context.code.routineInLanes ? inLanes : oneAtATime)(context, {
    ends,
    strides,
    count,
  });
  return spec.family
    ? asCheckedEntry(context, parameters, body, contract)
    : asEntry(context, { parameters, body }, contract);
}

function oneAtATime(context: ModuleContext, { ends, strides, count }: ColumnCall): Statement[] {
  const { kernel, spec, variant, code, prepared } = context;
  const { routine } = code.routineFor(variant, false);
  const sizes = allSizesOf(spec);
  const [from, to] = ends.map((buffer, end): Plane => {
    const placeOf = (row: Count, column: Count): Address =>
      at(buffer, plus(times(row, cast('offset', strides[end])), column));
    const rowsAt = (n: number): number => Math.round(lengthsOverSize(kernel)[end] * n);
    return {
      element: buffer.type.element,
      rows: rowsOf(kernel)[end],
      rowLimits: [rowsAt(sizes[0]), rowsAt(sizes.at(-1)!)],
      get: (row, column, type) => load(placeOf(row, column), type),
      put: (row, column, value) => store(placeOf(row, column), value),
    };
  });
  const sweep: TransposedSweep = {
    ends: [from, to],
    columns: cast('offset', count),
    transform: (x, y) => call(routine, x, y, ...prepared, ...planArguments(spec)),
    stackBytes: stackOf(routine),
  };
  return sweepTransposed(context, sweep, variant.bytes);
}

function inLanes(
  context: ModuleContext,
  { ends: [input, output], strides, count }: ColumnCall,
): Statement[] {
  const { kernel, spec, platform, prepared } = context;
  const sweeps = columnSweepsOf(context);
  const all = cast('offset', count);
  const argumentsFor = (first: Count, columns: Expression): Record<string, Argument> => ({
    in: at(input, first),
    in_stride: strides[0],
    out: at(output, first),
    out_stride: strides[1],
    columns,
    table: prepared[0],
    n: OWN.size,
    plan: OWN.plan,
  });

  const fitting = laneCountsOf(context).filter((lanes) => sweeps.largestSizeFor(lanes));
  // If there are too few columns for the widest vectors, the narrowest are used, and then scalars.
  const widths = unique([fitting.at(-1) ?? 1, fitting.at(0) ?? 1, 1]);
  const sizes = allSizesOf(spec);
  const inWidest = sizes.filter((n) => n <= sweeps.largestSizeFor(widths[0])!);
  const panel = widths[0] > 1 ? panelOf(kernel, inWidest) : undefined;
  const isUpTo = (largest: number): Expression[] =>
    largest < sizes.at(-1)! ? [less(OWN.size, largest + 1)] : [];
  const done = variable('done', 'offset');
  const remainders = [input, output].map(({ type }, end) =>
    remainder(strides[end], CLASHING_BYTES / bytesOf(type)),
  );
  const inPanels = panel
    ? [
        start(done),
        when(
          [less(least(remainders[0], remainders[1]), 1), ...isUpTo(panel.largestSize)].reduce(and),
          set(done, times(over(all, panel.width), panel.width)),
          callWith(sweeps.inPanels(widths[0], panel), argumentsFor(0, done)),
        ),
      ]
    : [];
  const columns = bind('columns', minus(all, panel ? done : 0));
  const chosen = variable('lanes', 'int');
  const choosing = widths
    .slice(0, -1)
    .reverse()
    .map((lanes) =>
      when(
        [atLeast(columns.variable, lanes), ...isUpTo(sweeps.largestSizeFor(lanes)!)].reduce(and),
        set(chosen, number(lanes)),
      ),
    );
  const runs = widths.map(
    (lanes) =>
      [
        equal(chosen, lanes),
        callWith(sweeps.anyCount(lanes), argumentsFor(panel ? done : 0, columns.variable)),
      ] as const,
  );
  const work = [...(widths.length > 1 ? [start(chosen, 1)] : []), ...choosing, ...oneOf(runs)];
  const steps = [...inPanels, columns, ...work];
  // With no columns the pointers may be null, and C may not even add 0 to those.
  return panel && !platform.refusal ? [when(less(0, count), ...steps)] : steps;
}
