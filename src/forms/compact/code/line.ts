/** A line that runs in passes: its tables, and the choice of a width for each size. */
import {
  at,
  callWith,
  type Count,
  equal,
  load,
  oneOf,
  over,
  plus,
  times,
} from '../../../code/build.js';
import type { Buffer, Routine, Statement, Table } from '../../../code/tree.js';
import { withoutIdle } from '../../../code/walk.js';
import type { Context } from '../../../lower/context.js';
import { tableOf } from '../../../lower/tables.js';
import { Widths } from '../../../lower/widths.js';
import { largest, unique } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { type VectorPlan, vectorPlanOf, scratchLengthOf } from '../plan.js';
import { PassRoutines } from './routines.js';
import { PlanRunner } from './run.js';
import { countAt, FITS, type PlanTables, tablesOf } from './tables.js';

/** The second level starts at a multiple of this many values, so that it is aligned too. */
const ALIGNED_VALUES = 16;

export class PlannedLine {
  readonly tables: PlanTables;
  private readonly routines: PassRoutines;
  private readonly fits: readonly (readonly VectorPlan[])[];
  /** For each size, the most values that a level holds. */
  private readonly rooms: Table;

  /** @param machines the lanes of each, from the narrowest. A block has none, as its lanes hold lines. */
  constructor(
    private readonly context: Context,
    private readonly widths: Widths,
    private readonly prefix: string,
    private readonly line: Passes,
    private readonly machines: readonly number[],
  ) {
    const { symmetry, plans } = line;
    this.fits = plans.map(({ levels }) =>
      machines.map((_, i) =>
        vectorPlanOf(
          symmetry,
          levels.map(({ pass }) => pass.radix),
          machines.slice(0, i + 1),
        ),
      ),
    );
    this.tables = tablesOf(prefix, line, this.fits);
    const rooms = plans.map((it, i) => {
      const most = largest(
        [undefined, ...this.fits[i]].map((fit) => scratchLengthOf(symmetry, it, fit)),
      );
      return this.isInBlock ? most : ALIGNED_VALUES * Math.ceil(most / ALIGNED_VALUES);
    });
    this.rooms = tableOf(`${prefix}_rooms`, 'int', rooms);
    this.routines = new PassRoutines(
      context,
      widths,
      prefix,
      { ...line, length: 2 * largest(rooms) },
      this.tables.twiddles,
      this.isInBlock,
    );
  }

  private get isInBlock(): boolean {
    return this.context.spec.sides.length === 2;
  }

  /** Transforms one signal, on the widest vectors that its size can fill. */
  transform(lanes: number, row: Count, input: Buffer, output: Buffer): Statement[] {
    const machine = this.machines.indexOf(lanes);
    const work = this.routines.work(1, times(2, this.roomAt(row)));
    const choices =
      machine < 0 ? [1] : unique(this.fits.map((it) => it[machine].lanes)).sort((a, b) => b - a);
    const [width, transposeAt] = ['lanes', 'turn_at'].map((name, column) =>
      countAt(this.tables, name, plus(row, FITS + 2 * machine + column)),
    );
    const given = {
      in: input,
      out: output,
      work: work.buffer,
      row,
      turn_at: transposeAt.variable,
      table: this.context.prepared[0],
    };
    const calls = oneOf(
      choices.map((own) => [equal(width.variable, own), callWith(this.run(own), given)]),
    );
    return withoutIdle([work, width, transposeAt, ...calls]);
  }

  /** Transforms a block's lines, one in each lane. */
  inLanes(lanes: number, input: Buffer, output: Buffer): Statement[] {
    const work = this.routines.work(lanes);
    return [work, callWith(this.run(lanes), { in: input, out: output, work: work.buffer, row: 0 })];
  }

  /** Where the second level starts in the work array. One that must be filled first is kept short. */
  private roomAt(row: Count): Count {
    const { spec, platform } = this.context;
    if (!spec.family || !platform.hasSlices) return largest(this.rooms.values as number[]);
    return load(at(this.rooms, over(row, this.tables.rowLength)));
  }

  private run(lanes: number): Routine {
    const { line, routines, tables, fits, context } = this;
    const isTransposed = lanes > 1 && !this.isInBlock;
    const plans = {
      line,
      routines,
      tables,
      fits,
      prepared: context.prepared,
      roomAt: this.roomAt.bind(this),
    };
    return this.widths.routine(
      `${this.prefix}_run`,
      lanes,
      isTransposed || this.isInBlock,
      (width) => new PlanRunner(plans, width, isTransposed).draft(),
    );
  }
}
