/** Builds the routines that loop over columns. A kernel's modules all share them. */
import {
  type Argument,
  at,
  atLeast,
  bind,
  callWith,
  cast,
  type Count,
  forEach,
  less,
  load,
  minus,
  offsets,
  over,
  plus,
  store,
  times,
  typeOf,
  when,
} from '../../code/build.js';
import { arrayBytes } from '../../code/stack.js';
import type {
  Address,
  Allocation,
  Buffer,
  Named,
  Routine,
  Statement,
  Variable,
} from '../../code/tree.js';
import { allStatements, reachedFrom } from '../../code/walk.js';
import {
  type Kernel,
  lengthsOf,
  lengthsOverSize,
  longestLengthsOf,
  mayRunInPlace,
} from '../../kernel/kernel.js';
import type { Panel } from '../../layout/columns.js';
import { elementBytes, machinesFor, widestLanes } from '../../layout/machines.js';
import { allSizesOf } from '../../spec/family.js';
import { converts, workingType } from '../../spec/storage.js';
import { isQ31 } from '../../spec/traits.js';
import { remember, tabulate, unique } from '../../util/arrays.js';
import { allocateFor, type Context, upToSize } from '../context.js';
import { endsOf, OWN } from '../ends.js';
import type { ModuleContext, TransformCode } from '../transform-code.js';
import { Widths } from '../widths.js';
import { type ColumnBuffer, ColumnVectorizer } from './lanes.js';
import { copyTransposed } from './transposed.js';

const [IN_STRIDE, OUT_STRIDE] = offsets('in_stride', 'out_stride');
const [COLUMN, FIRST, L] = offsets('column', 'first', 'l');
/** The number of columns that an outer routine is given, and the number that it passes to the vector loop. */
const [ALL, COLUMNS] = offsets('columns', 'columns');

/** Each lane has its own copy of a transform's arrays. This limits the stack that all the copies take. */
const MOST_LANE_ARRAY_BYTES = 96 * 1024;

/** The number of values that a signal has in the input, and in the output. */
export function rowsOf(kernel: Kernel): Count[] {
  return kernel.spec.family
    ? lengthsOverSize(kernel).map((it) => times(it, cast('offset', OWN.size)))
    : lengthsOf(kernel);
}

/** The lane counts of the registers that this module may use, from the narrowest up. */
export function laneCountsOf({ spec, variant }: ModuleContext): number[] {
  return machinesFor(spec)
    .filter(({ bytes }) => bytes <= variant.bytes)
    .map(({ bytes }) => bytes / elementBytes(spec));
}

const shared = new WeakMap<TransformCode, ColumnSweeps>();

export function columnSweepsOf(context: ModuleContext): ColumnSweeps {
  const { kernel, code } = context;
  return remember(shared, code, () => new ColumnSweeps(context, kernel, code.routineInLanes!()));
}

class ColumnSweeps {
  private readonly rows: readonly Count[];
  private readonly widths: Widths;
  private readonly vectorizer: ColumnVectorizer;
  private readonly ends: readonly Buffer[];
  private readonly parameters: readonly Named[];
  private readonly outerParameters: readonly Named[];

  /** @param scalar the routine for one transform. It takes an input, an output, and then any prepared table or plan. */
  constructor(
    private readonly context: Context,
    private readonly kernel: Kernel,
    private readonly scalar: Routine,
  ) {
    const { spec } = kernel;
    this.rows = rowsOf(kernel);
    this.widths = new Widths(context);
    this.vectorizer = new ColumnVectorizer(
      this.widths,
      spec.name,
      !converts(spec) && !spec.fma && !isQ31(spec),
      (array, lanes) => upToSize(array, this.largestSizeFor(lanes)!),
    );
    const [input, output] = (this.ends = endsOf(spec));
    const rest = scalar.parameters.slice(2);
    this.outerParameters = [input, IN_STRIDE, output, OUT_STRIDE, ALL, ...rest, OWN.size];
    // The interpreter has one slot for each variable, so the callee needs its own copies of the buffers and strides.
    this.parameters = [
      ...this.outerParameters.slice(0, 4).map((it) => ({ ...it })),
      COLUMNS,
      ...rest,
    ];
  }

  /** The largest of the kernel's sizes whose arrays fit the stack on this many lanes, if any does. */
  largestSizeFor(lanes: number): number | undefined {
    const { kernel, scalar } = this;
    const arrays = [
      ...reachedFrom([scalar])
        .flatMap(({ body }) => allStatements(body))
        .filter((it) => it.op === 'allocate'),
      ...(mayRunInPlace(kernel) ? [this.scratch('kept', 0, 1)] : []),
    ];
    return allSizesOf(kernel.spec).findLast(
      (n) =>
        lanes === 1 ||
        lanes * arrayBytes(arrays.map((it) => upToSize(it, n))) <= MOST_LANE_ARRAY_BYTES,
    );
  }

  /** The routine for any number of columns that is at least the number of lanes. */
  anyCount(lanes: number): Routine {
    if (lanes === 1) return this.vectorLoop(1);
    return this.widths.routine(`${this.context.spec.name}_columns_any`, lanes, false, () => ({
      note: 'Transforms the columns in vectors. The last vector may overlap the one before.',
      parameters: this.outerParameters,
      body: this.withOverlappingTail(lanes),
    }));
  }

  /** The routine for a whole number of panels, each of `width` columns, which it copies to scratch. */
  inPanels(lanes: number, { width, largestSize }: Panel): Routine {
    return this.widths.routine(`${this.context.spec.name}_columns_panels`, lanes, false, () => {
      const from = upToSize(this.scratch('panel', 0, width), largestSize);
      const to = mayRunInPlace(this.kernel)
        ? from
        : upToSize(this.scratch('results', 1, width), largestSize);
      const run = this.callVectorLoop(lanes, {
        in: from.buffer,
        in_stride: width,
        out: to.buffer,
        out_stride: width,
        columns: width,
      });
      return {
        note: 'Copies panels of columns to scratch, as rows at these strides evict one another from the cache.',
        parameters: this.outerParameters,
        body: [
          ...unique([from, to]),
          forEach(
            FIRST,
            [0, ALL, width],
            this.copyColumns(0, from.buffer, FIRST, width, lanes),
            run,
            this.copyColumns(1, to.buffer, FIRST, width, lanes),
          ),
        ],
      };
    });
  }

  /** The routine for as many transforms as lanes, which lie back to back as in a batch. */
  batchRound(lanes: number): Routine {
    const { spec } = this.context;
    return this.widths.routine(`${spec.name}_round`, lanes, false, () => {
      const arrays = (mayRunInPlace(this.kernel) ? [0] : [0, 1]).map((end) =>
        upToSize(
          this.scratch(['in_lanes', 'out_lanes'][end], end, lanes),
          this.largestSizeFor(lanes)!,
        ),
      );
      const [x, y] = [0, -1].map((end) => arrays.at(end)!.buffer);
      const transposing = (
        end: number,
        [from, to]: readonly Buffer[],
        shape: readonly Count[],
      ): Statement => {
        const { element } = from.type;
        const fewest = lengthsOverSize(this.kernel)[end] * allSizesOf(spec)[0];
        const tile =
          element === workingType(spec) ? widestLanes(spec, lanes * elementBytes(spec), fewest) : 1;
        return copyTransposed(
          {
            get: (row, column, type) => load(at(from, plus(times(row, shape[1]), column)), type),
            put: (row, column, value) => store(at(to, plus(times(column, shape[0]), row)), value),
          },
          shape,
          typeOf(element, tile),
          end === 0 ? 'columns' : 'rows',
        );
      };
      return {
        note: 'A round of a batch, with a transform in each lane.',
        parameters: this.outerParameters,
        body: [
          ...arrays,
          transposing(0, [this.ends[0], x], [lanes, this.rows[0]]),
          this.callVectorLoop(lanes, {
            in: x,
            in_stride: lanes,
            out: y,
            out_stride: lanes,
            columns: lanes,
          }),
          transposing(1, [y, this.ends[1]], [this.rows[1], lanes]),
        ],
      };
    });
  }

  /** The routine for a number of columns that is a multiple of the lanes. */
  private vectorLoop(lanes: number): Routine {
    const { scalar, vectorizer, parameters } = this;
    return this.widths.routine(
      `${this.context.spec.name}_columns_sweep`,
      lanes,
      vectorizer.hasTemplate(scalar),
      ({ type, step }) => {
        const buffers = new Map<Buffer, ColumnBuffer>();
        for (const end of [0, 1]) {
          const [buffer, stride] = parameters.slice(2 * end) as [Buffer, Variable];
          buffers.set(scalar.parameters[end] as Buffer, { buffer, stride, first: COLUMN });
        }
        return {
          note: 'The scalar kernel, with a column in each lane.',
          parameters,
          body: [
            forEach(COLUMN, [0, COLUMNS, step], ...vectorizer.rewrite(scalar.body, type, buffers)),
          ],
        };
      },
    );
  }

  private callVectorLoop(lanes: number, changes: Record<string, Argument>): Statement {
    const own = Object.fromEntries(this.outerParameters.map((it) => [it.name, it]));
    return callWith(this.vectorLoop(lanes), { ...own, ...changes });
  }

  /** Scratch for `width` columns of the input (end 0) or the output (end 1), with its rows back to back. */
  private scratch(name: string, end: number, width: number): Allocation {
    const { context, kernel } = this;
    return allocateFor(
      context,
      name,
      this.ends[end].type,
      longestLengthsOf(kernel)[end] * width,
      times(this.rows[end], width),
    );
  }

  /** Copies the input's columns from `first` on into scratch (end 0), or scratch into the output's (end 1). */
  private copyColumns(
    end: number,
    array: Buffer,
    first: Count,
    width: number,
    lanes: number,
  ): Statement {
    const { element } = array.type;
    const move = (column: Count, count: number): Statement => {
      const places = [
        at(this.ends[end], plus(plus(times(L, [IN_STRIDE, OUT_STRIDE][end]), first), column)),
        at(array, plus(times(L, width), column)),
      ];
      return store(places[1 - end], load(places[end], typeOf(element, count)));
    };
    const row =
      element === workingType(this.context.spec)
        ? tabulate(width / lanes, (i) => move(i * lanes, lanes))
        : [forEach(COLUMN, [0, width], move(COLUMN, 1))];
    return forEach(L, [0, this.rows[end]], ...row);
  }

  private withOverlappingTail(lanes: number): Statement[] {
    const [input, output] = this.ends;
    const [whole, last] = [bind('whole', times(over(ALL, lanes), lanes)), minus(ALL, lanes)];
    const ifRagged = (...body: Statement[]): Statement => when(less(whole.variable, ALL), ...body);
    const main = this.callVectorLoop(lanes, { columns: whole.variable });
    const tail = (from: Address, stride: Count): Statement =>
      this.callVectorLoop(lanes, {
        in: from,
        in_stride: stride,
        out: at(output, last),
        columns: lanes,
      });
    if (!mayRunInPlace(this.kernel))
      return [whole, main, ifRagged(tail(at(input, last), IN_STRIDE))];
    const kept = upToSize(this.scratch('kept', 0, lanes), this.largestSizeFor(lanes)!);
    return [
      whole,
      when(atLeast(whole.variable, ALL), main),
      ifRagged(
        {
          op: 'note',
          text: 'In place, the main sweep would overwrite columns that the last vector reads.',
        },
        kept,
        this.copyColumns(0, kept.buffer, last, lanes, lanes),
        main,
        tail(at(kept.buffer), lanes),
      ),
    ];
  }
}
