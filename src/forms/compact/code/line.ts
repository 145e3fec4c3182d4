/** Lowers a line that runs in passes: it makes the tables, and picks a vector width for each size. */
import { bind, callWith, type Count, equal, number, oneOf, times } from '../../../code/build.js';
import type { Buffer, Routine, Statement } from '../../../code/tree.js';
import { withoutDeadBindings } from '../../../code/walk.js';
import { LARGEST_SMALL_PRIME } from '../../../frozen/chirp-sizes.js';
import { elementBytes } from '../../../layout/machines.js';
import type { Context } from '../../../lower/context.js';
import type { Widths } from '../../../lower/widths.js';
import { hasColumns } from '../../../spec/entries.js';
import { allSizesOf } from '../../../spec/family.js';
import { largest, unique } from '../../../util/arrays.js';
import type { Passes } from '../build.js';
import { scratchLengthOf, type VectorPlan, vectorPlanOf } from '../plan.js';
import { PassRoutines } from './routines.js';
import { type PlanResources, PlanRunner } from './run.js';
import { type PlanTables, tablesOf } from './tables.js';

/** The second half of the scratch array starts at a multiple of this many values, so that it is aligned too. */
const ALIGNED_VALUES = 16;

export class PlannedLine implements PlanResources {
  readonly tables: PlanTables;
  readonly routines: PassRoutines;
  readonly vectorPlans: readonly (readonly VectorPlan[])[];
  readonly secondHalfAt: (plan: Count) => Count;
  private readonly isInBlock: boolean;
  private readonly scratchUpTo: (n: number) => number;

  /** @param laneCounts the lanes of each register size, from the narrowest. It is empty for the lines of a block. */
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
    const halfLengths = plans.map((plan, i) => {
      const layouts = [undefined, ...this.vectorPlans.map((it) => it[i])];
      const most = largest(layouts.map((layout) => scratchLengthOf(symmetry, plan, layout)));
      return this.isInBlock ? most : ALIGNED_VALUES * Math.ceil(most / ALIGNED_VALUES);
    });
    // Each size takes only the scratch that it needs, where that must be filled first, is in each lane, or is the caller's.
    const runsInLanes =
      hasColumns(spec) || laneCounts.some((it) => this.poorSpeedups(it).length > 0);
    const isSizedPerPlan = spec.family && (platform.hasSlices || runsInLanes || spec.runtimeTables);
    const registers = laneCounts.map((lanes, i) => ({
      bits: 8 * lanes * elementBytes(spec),
      plans: this.vectorPlans[i],
    }));
    this.tables = tablesOf(
      context,
      prefix,
      line,
      registers,
      isSizedPerPlan ? halfLengths : undefined,
    );
    this.secondHalfAt = isSizedPerPlan ? this.tables.plan.scratch : () => largest(halfLengths);
    this.scratchUpTo = (n) =>
      2 * largest([0, ...halfLengths.filter((_, i) => allSizesOf(line.spec)[i] <= n)]);
    this.routines = new PassRoutines(
      context,
      widths,
      prefix,
      { ...line, length: 2 * largest(halfLengths) },
      this.tables,
      this.isInBlock,
    );
  }

  /** A large prime takes most of the time, and the other factors may be too few to fill half of these lanes. */
  poorSpeedups(lanes: number): { n: number; speedup: number }[] {
    const { symmetry, plans, spec } = this.line;
    const vectorPlans = this.vectorPlans[this.laneCounts.indexOf(lanes)] ?? [];
    return vectorPlans.flatMap(({ cost }, i) => {
      const radices = plans[i].levels.map(({ pass }) => pass.radix);
      const speedup = vectorPlanOf(symmetry, radices, []).cost / cost;
      const isPoor = largest(radices) > LARGEST_SMALL_PRIME && 2 * speedup <= lanes;
      return isPoor ? { n: allSizesOf(spec)[i], speedup } : [];
    });
  }

  /** Transforms one signal, on the widest vectors that its size can fill. */
  transform(lanes: number, plan: Count, input: Buffer, output: Buffer): Statement[] {
    const register = this.laneCounts.indexOf(lanes);
    const fields = register < 0 ? undefined : this.tables.registers[register];
    const work = this.routines.scratch(1, times(2, this.secondHalfAt(plan)), this.scratchUpTo);
    const choices = unique(this.vectorPlans[register]?.map((it) => it.lanes) ?? [1]);
    const [width, transposeAt] = [
      bind('lanes', fields?.lanes(plan) ?? number(1)),
      bind('transpose_at', fields?.transposeAt(plan) ?? number(0)),
    ];
    const args = {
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
        .map((it) => [equal(width.variable, it), callWith(this.run(it), args)]),
    );
    return withoutDeadBindings([work, width, transposeAt, ...calls]);
  }

  /** Transforms a block's lines, one in each lane. */
  inLanes(lanes: number, input: Buffer, output: Buffer): Statement[] {
    const work = this.routines.scratch(lanes);
    return [
      work,
      callWith(this.run(lanes), { in: input, out: output, work: work.buffer, plan: 0 }),
    ];
  }

  private run(lanes: number): Routine {
    const isTransposed = lanes > 1 && !this.isInBlock;
    if (this.line.plans.length === 1) {
      const { passesBefore = 0 } = this.vectorPlans.flat().find((it) => it.lanes === lanes) ?? {};
      return this.widths.routine(`${this.prefix}_run`, lanes, this.isInBlock, (width) =>
        new PlanRunner(this, width, isTransposed).draftForOneSize(passesBefore),
      );
    }
    return this.widths.routine(`${this.prefix}_run`, lanes, isTransposed, (width) =>
      new PlanRunner(this, width, isTransposed).draft(),
    );
  }
}
