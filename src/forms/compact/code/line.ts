/** A line that runs in passes: its tables, and the choice of a vector width for each size. */
import { bind, callWith, type Count, equal, number, oneOf, times } from '../../../code/build.js';
import type { Buffer, Routine, Statement } from '../../../code/tree.js';
import { withoutIdle } from '../../../code/walk.js';
import { elementBytes } from '../../../layout/machines.js';
import type { Context } from '../../../lower/context.js';
import { Widths } from '../../../lower/widths.js';
import { largest, unique } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { scratchLengthOf, type VectorPlan, vectorPlanOf } from '../plan.js';
import { PassRoutines } from './routines.js';
import { PlanRunner } from './run.js';
import { type PlanTables, tablesOf } from './tables.js';

/** The second half of the scratch array starts at a multiple of this many values, so that it is aligned too. */
const ALIGNED_VALUES = 16;

export class PlannedLine {
  readonly tables: PlanTables;
  readonly routines: PassRoutines;
  /** For each register size, how each plan runs on it. */
  readonly vectorPlans: readonly (readonly VectorPlan[])[];
  /** Where the second half of the scratch array starts, for the plan of this index. */
  readonly halfAt: (plan: Count) => Count;
  private readonly isInBlock: boolean;

  /** @param laneCounts of each register size, from the narrowest. A block has none, as its lanes hold lines. */
  constructor(
    readonly context: Context,
    private readonly widths: Widths,
    private readonly prefix: string,
    readonly line: Passes,
    private readonly laneCounts: readonly number[],
  ) {
    const { spec, platform } = context;
    const { symmetry, plans } = line;
    this.isInBlock = spec.sides.length === 2;
    this.vectorPlans = laneCounts.map((_, i) =>
      plans.map(({ levels }) =>
        vectorPlanOf(
          symmetry,
          levels.map(({ pass }) => pass.radix),
          laneCounts.slice(0, i + 1),
        ),
      ),
    );
    const halves = plans.map((plan, i) => {
      const ways = [undefined, ...this.vectorPlans.map((it) => it[i])];
      const most = largest(ways.map((way) => scratchLengthOf(symmetry, plan, way)));
      return this.isInBlock ? most : ALIGNED_VALUES * Math.ceil(most / ALIGNED_VALUES);
    });
    // An array that must be filled before its use is kept as short as the size allows.
    const isFitted = spec.family && platform.hasSlices;
    const registers = laneCounts.map((lanes, i) => ({
      bits: 8 * lanes * elementBytes(spec),
      plans: this.vectorPlans[i],
    }));
    this.tables = tablesOf(prefix, line, registers, isFitted ? halves : undefined);
    this.halfAt = isFitted ? this.tables.plan.scratch : () => largest(halves);
    this.routines = new PassRoutines(
      context,
      widths,
      prefix,
      { ...line, length: 2 * largest(halves) },
      this.tables.twiddles,
      this.isInBlock,
    );
  }

  /** Transforms one signal, on the widest vectors that its size can fill. */
  transform(lanes: number, plan: Count, input: Buffer, output: Buffer): Statement[] {
    const register = this.laneCounts.indexOf(lanes);
    const fields = register < 0 ? undefined : this.tables.registers[register];
    const work = this.routines.work(1, times(2, this.halfAt(plan)));
    const choices = unique(this.vectorPlans[register]?.map((it) => it.lanes) ?? [1]);
    const [width, transposeAt] = [
      bind('lanes', fields?.lanes(plan) ?? number(1)),
      bind('transpose_at', fields?.transposeAt(plan) ?? number(0)),
    ];
    const given = {
      in: input,
      out: output,
      work: work.buffer,
      plan,
      transpose_at: choices.length > 1 ? transposeAt.variable : transposeAt.value,
      table: this.context.prepared[0],
    };
    const calls = oneOf(
      choices
        .sort((a, b) => b - a)
        .map((it) => [equal(width.variable, it), callWith(this.run(it), given)]),
    );
    return withoutIdle([work, width, transposeAt, ...calls]);
  }

  /** Transforms a block's lines, one in each lane. */
  inLanes(lanes: number, input: Buffer, output: Buffer): Statement[] {
    const work = this.routines.work(lanes);
    return [
      work,
      callWith(this.run(lanes), { in: input, out: output, work: work.buffer, plan: 0 }),
    ];
  }

  private run(lanes: number): Routine {
    const isTransposed = lanes > 1 && !this.isInBlock;
    return this.widths.routine(
      `${this.prefix}_run`,
      lanes,
      isTransposed || this.isInBlock,
      (width) => new PlanRunner(this, width, isTransposed).draft(),
    );
  }
}
