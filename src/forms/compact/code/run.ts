/** The routine that follows a plan: its first pass, those before the transposition and after it, and its last. */
import {
  type Argument,
  at,
  bind,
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
  variable,
} from '../../../code/build.js';
import type {
  Address,
  Binding,
  Buffer,
  Expression,
  Routine,
  Statement,
} from '../../../code/tree.js';
import { withoutIdle } from '../../../code/walk.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import type { Context } from '../../../lower/context.js';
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
import type { PlanTables } from './tables.js';

/** What the routines of all widths share. */
export interface Plans {
  readonly context: Context;
  readonly line: Passes;
  readonly routines: PassRoutines;
  readonly tables: PlanTables;
  /** For each register size, how each plan runs on it. */
  readonly vectorPlans: readonly (readonly VectorPlan[])[];
  /** Where the second half of the scratch array starts, for the plan of this index. */
  readonly halfAt: (plan: Count) => Count;
}

/** There are P sub-problems of m values each, which start at `from` in the scratch array. */
const [TRANSPOSE_AT, FROM, P, M, PASS] = offsets('transpose_at', 'from', 'P', 'm', 'pass');
const PLAN = variable('plan', 'offset');
const PREVIOUS = minus(PASS, 1);

export class PlanRunner {
  private readonly counts = new IndexBindings();
  private readonly buffers: Readonly<Record<'in' | 'out' | 'work', Buffer>>;
  /** The half of the scratch array that the next pass writes. */
  private readonly next: Address;
  private readonly swapHalves: Statement;
  /** The fields of the current pass. */
  private readonly radix: Binding;
  private readonly twiddles: Binding;

  /** @param isTransposed whether its lanes hold places at first, and sub-problems after a transposition */
  constructor(
    private readonly plans: Plans,
    private readonly width: Width,
    private readonly isTransposed: boolean,
  ) {
    const { routines, tables } = plans;
    [this.radix, this.twiddles] = (['radix', 'twiddles'] as const).map((name) => ({
      ...bind(name, tables.pass[name](PASS)),
      variable: variable(name, 'offset'),
    }));
    const work = routines.buffer('work', width);
    const otherHalf = minus(this.counts.named('half', number(plans.halfAt(PLAN))), FROM);
    this.buffers = { in: routines.end('input', width), out: routines.end('output', width), work };
    this.next = at(work, otherHalf);
    this.swapHalves = set(FROM, otherHalf);
  }

  draft(): RoutineDraft {
    const { routines, tables, context } = this.plans;
    return {
      note: 'Follows a plan. Each pass reads one half of work, and writes the other.',
      parameters: [...Object.values(this.buffers), PLAN, TRANSPOSE_AT, ...context.prepared],
      body: this.counts.before([
        start(FROM),
        start(PASS, plus(tables.plan.firstPass(PLAN), 1)),
        start(P, tables.pass.radix(PREVIOUS)),
        start(M, tables.pass.size(PREVIOUS)),
        ...this.firstPass(),
        ...(this.isTransposed ? this.transposing() : []),
        ...this.passesUpTo(tables.plan.lastPass(PLAN), 'problem'),
        this.twiddles,
        ...this.onePass('problem', true, routines.isDirect ? at(this.buffers.out) : this.next),
        ...(routines.isDirect ? [] : this.storing()),
      ]),
    };
  }

  private firstPass(): Statement[] {
    const { line, routines } = this.plans;
    const counts = new IndexBindings();
    const places = counts.named('places', placesOf(counts, line.symmetry, M));
    const problems = problemsOf(counts, line.symmetry, P);
    const given = {
      ...stridesOf(counts, this.isTransposed ? 'place' : 'problem', places, problems),
      to: this.buffers.work,
      first: this.plans.tables.pass.twiddles(PREVIOUS),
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
      ...this.passesUpTo(TRANSPOSE_AT, 'place'),
      this.call(routines.transpose(this.lanes), shape),
      this.swapHalves,
    ];
  }

  /** @param near what neighbouring lanes hold */
  private passesUpTo(end: Expression, near: LoopAxis): Statement[] {
    const calls = this.onePass(near, false, this.next);
    const body = [
      this.radix,
      this.twiddles,
      set(M, this.plans.tables.pass.size(PASS)),
      ...calls,
      set(P, times(P, calls.length > 1 ? this.radix.variable : this.radix.value)),
      this.swapHalves,
    ];
    return calls.length > 0 ? [repeat(PASS, less(PASS, end), 1, withoutIdle(body))] : [];
  }

  /** Calls the routine for this pass's radix. All the large primes share one. */
  private onePass(near: LoopAxis, isLast: boolean, to: Address): Statement[] {
    const radix = isLast ? M : this.radix.variable;
    const passes = this.passesAt(near, false).filter((it) => it.isLast === isLast);
    const kinds = groupBy(passes, (it) => Math.min(it.radix, LARGEST_UNROLLED_RADIX + 1));
    return oneOf(
      [...kinds].map(([kind, [pass]]) => [
        kind > LARGEST_UNROLLED_RADIX ? less(LARGEST_UNROLLED_RADIX, radix) : equal(radix, kind),
        this.call(this.plans.routines.pass(pass, near, this.lanes), { to }),
      ]),
    );
  }

  private storing(): Statement[] {
    const { line, routines, tables } = this.plans;
    const { buffer, index } = this.next;
    const weighing = line.store.weighted.map(({ isLast, weight }) => {
      const place = at(buffer, plus(index, isLast ? tables.plan.period(PLAN) : 0));
      return store(place, scaled(constant(weight, buffer.type.element), load(place)));
    });
    // What --keep leaves may not fill a vector.
    const lanes = isPruned(line.spec) && !routines.isInBlock ? 1 : this.lanes;
    return [...weighing, this.call(routines.store(lanes), { from: this.next })];
  }

  /** The passes that some size takes before the transposition, or after it. */
  private passesAt(near: LoopAxis, isFirst: boolean): Pass[] {
    const { line, vectorPlans } = this.plans;
    return line.plans.flatMap(({ levels }, i) => {
      const inVectors = vectorPlans.map((it) => it[i]).filter(({ lanes }) => lanes > 1);
      const isTaken = (index: number): boolean =>
        !this.isTransposed ||
        inVectors.some((it) => index < it.passesBefore === (near === 'place'));
      return levels
        .filter((_, index) => (index === 0) === isFirst && isTaken(index))
        .map(({ pass }) => pass);
    });
  }

  private get lanes(): number {
    return this.width.type.lanes;
  }

  private call(routine: Routine, changes: Readonly<Record<string, Argument>>): Statement {
    const { tables, context } = this.plans;
    return callWith(routine, {
      ...this.buffers,
      from: at(this.buffers.work, FROM),
      to: this.next,
      table: context.prepared[0],
      period: tables.plan.period(PLAN),
      radix: this.radix.variable,
      first: this.twiddles.variable,
      P,
      m: M,
      ...changes,
    });
  }
}
