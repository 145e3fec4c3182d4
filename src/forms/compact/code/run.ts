/** The routine that follows a plan: its first pass, those before the transposition and after it, and its last. */
import {
  type Argument,
  at,
  callWith,
  constant,
  type Count,
  equal,
  less,
  load,
  minus,
  number,
  offsets,
  oneOf,
  plus,
  repeat,
  set,
  start,
  store,
  times,
} from '../../../code/build.js';
import type {
  Address,
  Binding,
  Buffer,
  Expression,
  Routine,
  Statement,
} from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { scaled } from '../../../lower/products.js';
import type { RoutineDraft, Width } from '../../../lower/widths.js';
import { isPruned } from '../../../spec/traits.js';
import { groupBy } from '../../../util/arrays.js';
import { type LoopAxis, pitchOf, placesOf, problemsOf, stridesOf } from '../addressing.js';
import type { Passes } from '../build.js';
import type { Pass } from '../graphs/butterflies.js';
import type { VectorPlan } from '../plan.js';
import { IndexBindings } from './loop-nest.js';
import { PassRoutines } from './routines.js';
import {
  countAt,
  entryAt,
  LAST_STEP,
  PERIOD,
  type PlanTables,
  RADIX,
  SIZE,
  STEP_LENGTH,
  TWIDDLES,
} from './tables.js';

/** What the routines of all widths share. */
export interface Plans {
  readonly line: Passes;
  readonly routines: PassRoutines;
  readonly tables: PlanTables;
  /** For each size, and each machine. */
  readonly fits: readonly (readonly VectorPlan[])[];
  readonly prepared: readonly Buffer[];
  /** Where the second level starts in the work array. */
  roomAt(row: Count): Count;
}

const [ROW, TRANSPOSE_AT, FROM, P, M, STEP] = offsets('row', 'turn_at', 'from', 'P', 'm', 'step');

export class PlanRunner {
  private readonly counts = new IndexBindings();
  private readonly buffers: Readonly<Record<'in' | 'out' | 'work', Buffer>>;
  private readonly period: Binding;
  private readonly radix: Binding;
  private readonly first: Binding;
  /** The half of the work array that the next pass writes. */
  private readonly next: Address;
  private readonly flip: Statement;

  /** @param isTransposed whether its lanes hold places at first, and sub-problems after a transposition */
  constructor(
    private readonly plans: Plans,
    private readonly width: Width,
    private readonly isTransposed: boolean,
  ) {
    const { routines, tables } = plans;
    const work = routines.buffer('work', width);
    const otherHalf = minus(this.counts.named('room', number(plans.roomAt(ROW))), FROM);
    this.buffers = { in: routines.end('input', width), out: routines.end('output', width), work };
    this.period = countAt(tables, 'period', plus(ROW, PERIOD));
    this.radix = countAt(tables, 'radix', plus(STEP, RADIX));
    this.first = countAt(tables, 'first', plus(STEP, TWIDDLES));
    this.next = at(work, otherHalf);
    this.flip = set(FROM, otherHalf);
  }

  draft(): RoutineDraft {
    const { routines, tables, prepared } = this.plans;
    const { firstStep } = tables;
    return {
      note: `Follows the plan at this row of ${tables.plans.name}. Each level lies in one half of work.`,
      parameters: [...Object.values(this.buffers), ROW, TRANSPOSE_AT, ...prepared],
      body: this.counts.before([
        this.period,
        start(FROM),
        start(P, entryAt(tables, plus(ROW, firstStep + RADIX))),
        start(M, entryAt(tables, plus(ROW, firstStep + SIZE))),
        start(STEP, plus(ROW, firstStep + STEP_LENGTH)),
        ...this.loading(),
        ...(this.isTransposed ? this.transposing() : []),
        ...this.passing('problem', entryAt(tables, plus(ROW, LAST_STEP))),
        this.first,
        ...this.choosing('problem', true, routines.isDirect ? at(this.buffers.out) : this.next),
        ...(routines.isDirect ? [] : this.storing()),
      ]),
    };
  }

  private loading(): Statement[] {
    const { line, routines, tables } = this.plans;
    const counts = new IndexBindings();
    const places = counts.named('places', placesOf(counts, line.symmetry, M));
    const problems = problemsOf(counts, line.symmetry, P);
    const given = {
      ...stridesOf(counts, this.isTransposed ? 'place' : 'problem', places, problems),
      to: this.buffers.work,
      first: entryAt(tables, plus(ROW, tables.firstStep + TWIDDLES)),
    };
    const radices = this.passesAt('place', true).map((it) => it.radix);
    const firsts = line.firsts.filter((it) => radices.includes(it.radix));
    return counts.before(
      oneOf(
        firsts.map((it) => [equal(P, it.radix), this.call(routines.first(it, this.lanes), given)]),
      ),
    );
  }

  private transposing(): Statement[] {
    const { line, routines } = this.plans;
    const shape = {
      rows: problemsOf(this.counts, line.symmetry, P),
      columns: times(2, placesOf(this.counts, line.symmetry, M)),
      pitch: pitchOf(this.counts, line.symmetry, P, this.width.step),
    };
    return [
      ...this.passing('place', TRANSPOSE_AT),
      this.call(routines.transpose(this.lanes), shape),
      this.flip,
    ];
  }

  /** The steps before this one. */
  private passing(near: LoopAxis, end: Expression): Statement[] {
    const calls = this.choosing(near, false, this.next);
    const body = [
      this.radix,
      this.first,
      set(M, entryAt(this.plans.tables, plus(STEP, SIZE))),
      ...calls,
      set(P, times(P, this.radix.variable)),
      this.flip,
    ];
    return calls.length > 0 ? [repeat(STEP, less(STEP, end), STEP_LENGTH, body)] : [];
  }

  /** The pass for this step's radix. Every large prime has the same one. */
  private choosing(near: LoopAxis, isLast: boolean, to: Address): Statement[] {
    const radix = isLast ? M : this.radix.variable;
    const passes = this.passesAt(near, false).filter((it) => it.isLast === isLast);
    const kinds = groupBy(passes, (it) => Math.min(it.radix, LARGEST_UNROLLED_RADIX + 1));
    return oneOf(
      [...kinds].map(([own, [pass]]) => [
        own > LARGEST_UNROLLED_RADIX ? less(LARGEST_UNROLLED_RADIX, radix) : equal(radix, own),
        this.call(this.plans.routines.pass(pass, near, this.lanes), { to }),
      ]),
    );
  }

  private storing(): Statement[] {
    const { line, routines } = this.plans;
    const { buffer, index } = this.next;
    const weighing = line.store.weighted.map(({ isLast, weight }) => {
      const place = at(buffer, plus(index, isLast ? this.period.variable : 0));
      return store(place, scaled(constant(weight, buffer.type.element), load(place)));
    });
    // What --keep leaves may not fill a vector.
    const lanes = isPruned(line.spec) && !routines.isInBlock ? 1 : this.lanes;
    return [...weighing, this.call(routines.store(lanes), { from: this.next })];
  }

  /** The passes that some size takes before its level is turned, or after. */
  private passesAt(near: LoopAxis, isFirst: boolean): Pass[] {
    const { line, fits } = this.plans;
    return line.plans.flatMap(({ levels }, i) => {
      const turns = fits[i]
        .filter(({ lanes }) => lanes > 1)
        .map(({ passesBefore }) => passesBefore);
      const isTaken = (index: number): boolean =>
        !this.isTransposed ||
        turns.some((passesBefore) => index < passesBefore === (near === 'place'));
      return levels
        .filter((_, index) => (index === 0) === isFirst && isTaken(index))
        .map(({ pass }) => pass);
    });
  }

  private get lanes(): number {
    return this.width.type.lanes;
  }

  private call(routine: Routine, changes: Readonly<Record<string, Argument>>): Statement {
    return callWith(routine, {
      ...this.buffers,
      from: at(this.buffers.work, FROM),
      to: this.next,
      table: this.plans.prepared[0],
      period: this.period.variable,
      radix: this.radix.variable,
      first: this.first.variable,
      P,
      m: M,
      ...changes,
    });
  }
}
