/** The routine that follows a plan, and the one that picks its width. */
import {
  at,
  type Count,
  equal,
  less,
  load,
  minus,
  number,
  over,
  plus,
  repeat,
  set,
  start,
  store,
  times,
  typeOf,
  variable,
  when,
} from '../../code/build.js';
import type { Buffer, Expression, Operand, Routine, Statement, Table } from '../../code/tree.js';
import { withoutIdle } from '../../code/walk.js';
import {
  type Axis,
  pitchOf,
  placesOf,
  problemsOf,
  stridesOf,
} from '../../layout/compact/frames.js';
import { LARGEST_UNROLLED_RADIX, type Pass, type Passes } from '../../layout/compact/index.js';
import { type Fit, fitOf, roomOf } from '../../layout/compact/plan.js';
import { isPruned } from '../../spec/traits.js';
import { groupBy, largest, unique } from '../../util/arrays.js';
import { scaled } from '../products.js';
import type { Context } from '../step.js';
import { tableOf } from '../tables.js';
import { Counts } from './nest.js';
import { PassRoutines } from './passes.js';
import {
  FITS,
  LAST_STEP,
  PERIOD,
  type PlanTables,
  RADIX,
  SIZE,
  STEP_LENGTH,
  tablesOf,
  TWIDDLES,
} from './plans.js';
import { callWith, type Draft, type Width, type Widths } from './widths.js';

/** The second level starts at a multiple of this many values, so that it is aligned too. */
const ALIGNED_VALUES = 16;

export class PlannedLine {
  readonly tables: PlanTables;
  private readonly routines: PassRoutines;
  private readonly fits: readonly (readonly Fit[])[];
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
        fitOf(
          symmetry,
          levels.map(({ pass }) => pass.radix),
          machines.slice(0, i + 1),
        ),
      ),
    );
    this.tables = tablesOf(prefix, line, this.fits);
    const rooms = plans.map((it, i) => {
      const most = largest([undefined, ...this.fits[i]].map((fit) => roomOf(symmetry, it, fit)));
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
    const [width, turnAt] = ['lanes', 'turn_at'].map((name, column) =>
      this.count(name, plus(row, FITS + 2 * machine + column)),
    );
    const given = {
      in: input,
      out: output,
      work: work.buffer,
      row,
      turn_at: turnAt.variable,
      table: this.context.prepared[0],
    };
    const calls = choices.map((own) => {
      const run = callWith(this.run(own), given);
      return choices.length > 1 ? when(equal(width.variable, own), run) : run;
    });
    return withoutIdle([work, width, turnAt, ...calls]);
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

  private entry(index: Count): Expression {
    return load(at(this.tables.plans, index));
  }

  private count(name: string, index: Count): Statement & { op: 'let' } {
    return { op: 'let', variable: variable(name, 'offset'), value: this.entry(index) };
  }

  private run(lanes: number): Routine {
    const isTurned = lanes > 1 && !this.isInBlock;
    const stem = `${this.prefix}_run`;
    return this.widths.routine(stem, lanes, isTurned || this.isInBlock, (width) =>
      this.following(width, isTurned),
    );
  }

  /** The passes that some size takes before its level is turned, or after. */
  private passesAt(near: Axis | undefined, isFirst = false): Pass[] {
    return this.line.plans.flatMap(({ levels }, i) => {
      const splits = this.fits[i].filter(({ lanes }) => lanes > 1).map(({ ahead }) => ahead);
      const isTaken = (index: number): boolean =>
        !near || splits.some((ahead) => index < ahead === (near === 'place'));
      return levels
        .filter((_, index) => (index === 0) === isFirst && isTaken(index))
        .map(({ pass }) => pass);
    });
  }

  private following(width: Width, isTurned: boolean): Draft {
    const { routines, line } = this;
    const { lanes } = width.type;
    const [input, output, work] = [
      routines.end('input', width),
      routines.end('output', width),
      routines.buffer('work', width),
    ];
    const [row, turnAt, from, P, m, step] = ['row', 'turn_at', 'from', 'P', 'm', 'step'].map((it) =>
      variable(it, 'offset'),
    );
    const sizing = new Counts();
    const room = sizing.named('room', number(this.roomAt(row)));
    const period = this.count('period', plus(row, PERIOD));
    const [radix, first] = [
      this.count('radix', plus(step, RADIX)),
      this.count('first', plus(step, TWIDDLES)),
    ];
    const [level, next] = [at(work, from), at(work, minus(room, from))];
    const flip = set(from, minus(room, from));
    const given = {
      ...{ in: input, out: output, from: level, to: next, table: this.context.prepared[0] },
      ...{ period: period.variable, radix: radix.variable, first: first.variable, P, m },
    };

    const choose = (
      near: Axis,
      isLast: boolean,
      ways: Expression,
      to: Operand = next,
    ): Statement[] => {
      const passes = this.passesAt(isTurned ? near : undefined).filter(
        (it) => it.isLast === isLast,
      );
      const kinds = [...groupBy(passes, (it) => Math.min(it.radix, LARGEST_UNROLLED_RADIX + 1))];
      return kinds.map(([own, [pass]]) => {
        const run = callWith(routines.pass(pass, near, lanes), { ...given, to });
        const applies =
          own > LARGEST_UNROLLED_RADIX ? less(LARGEST_UNROLLED_RADIX, ways) : equal(ways, own);
        return kinds.length === 1 ? run : when(applies, run);
      });
    };
    const passing = (near: Axis, end: Expression): Statement[] => {
      const calls = choose(near, false, radix.variable);
      const body = [
        radix,
        first,
        set(m, this.entry(plus(step, SIZE))),
        ...calls,
        set(P, times(P, radix.variable)),
        flip,
      ];
      return calls.length > 0 ? [repeat(step, less(step, end), STEP_LENGTH, body)] : [];
    };
    const { firstStep } = this.tables;
    const loading = (): Statement[] => {
      const counts = new Counts();
      const places = counts.named('places', placesOf(counts, line.symmetry, m));
      const strides = stridesOf(
        counts,
        isTurned ? 'place' : 'problem',
        places,
        problemsOf(counts, line.symmetry, P),
      );
      const own = {
        ...given,
        ...strides,
        to: work,
        first: this.entry(plus(row, firstStep + TWIDDLES)),
      };
      const radices = this.passesAt(isTurned ? 'place' : undefined, true).map((it) => it.radix);
      const firsts = line.firsts.filter((it) => radices.includes(it.radix));
      const calls = firsts.map((it) => callWith(routines.first(it, lanes), own));
      return counts.before(
        calls.length === 1 ? calls : calls.map((it, i) => when(equal(P, firsts[i].radix), it)),
      );
    };
    const turning = (): Statement[] => {
      const counts = new Counts();
      const [rows, columns] = [
        problemsOf(counts, line.symmetry, P),
        times(2, placesOf(counts, line.symmetry, m)),
      ];
      return [
        ...passing('place', turnAt),
        callWith(routines.turn(lanes), {
          ...given,
          rows,
          columns,
          pitch: pitchOf(counts, line.symmetry, P, width.step),
        }),
        flip,
      ];
    };
    const storing = (): Statement[] => [
      ...line.store.weighted.map(({ isLast, weight }) => {
        const place = at(work, plus(next.index, isLast ? period.variable : 0));
        const factor = { op: 'constant', value: weight, type: typeOf(work.type.element) } as const;
        return store(place, scaled(factor, load(place)));
      }),
      // What --keep leaves may not fill a vector.
      callWith(routines.store(isPruned(line.spec) && !this.isInBlock ? 1 : lanes), {
        ...given,
        from: next,
      }),
    ];
    return {
      note: `Follows the plan at this row of ${this.tables.plans.name}. Each level lies in one half of work.`,
      parameters: [input, output, work, row, turnAt, ...this.context.prepared],
      body: sizing.before([
        period,
        start(from),
        start(P, this.entry(plus(row, firstStep + RADIX))),
        start(m, this.entry(plus(row, firstStep + SIZE))),
        start(step, plus(row, firstStep + STEP_LENGTH)),
        ...loading(),
        ...(isTurned ? turning() : []),
        ...passing('problem', this.entry(plus(row, LAST_STEP))),
        first,
        ...choose('problem', true, m, routines.isDirect ? at(output) : next),
        ...(routines.isDirect ? [] : storing()),
      ]),
    };
  }
}
