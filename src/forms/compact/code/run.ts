/** Builds the routine that follows a plan: it calls each pass in order, with the transpose among them. */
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
import { IndexBindings } from '../../../code/index-bindings.js';
import type {
  Address,
  Binding,
  Buffer,
  Expression,
  Routine,
  Statement,
} from '../../../code/tree.js';
import { withoutDeadBindings } from '../../../code/walk.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import type { Context } from '../../../lower/context.js';
import { scaled } from '../../../lower/products.js';
import type { RoutineDraft, Width } from '../../../lower/widths.js';
import { isPruned } from '../../../spec/traits.js';
import { groupBy } from '../../../util/arrays.js';
import { type LoopAxis, NUMBERS, pitchOf, placesOf, problemsOf, stridesOf } from '../addressing.js';
import type { Passes } from '../build.js';
import type { Pass } from '../graphs/butterflies.js';
import type { VectorPlan } from '../plan.js';
import type { PassRoutines } from './routines.js';
import type { PlanTables } from './tables.js';

/** What the routines of all widths share. */
export interface PlanResources {
  readonly context: Context;
  readonly line: Passes;
  readonly routines: PassRoutines;
  readonly tables: PlanTables;
  /** For each register size, how each plan runs on it. */
  readonly vectorPlans: readonly (readonly VectorPlan[])[];
  /** Where the second half of the scratch array starts, for the plan of this index. */
  readonly secondHalfAt: (plan: Count) => Count;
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
  /** These bind the current pass's fields from the table of passes. */
  private readonly radix: Binding;
  private readonly twiddles: Binding;

  /** @param isTransposed whether its lanes hold places at first, and sub-problems after a transposition */
  constructor(
    private readonly resources: PlanResources,
    private readonly width: Width,
    private readonly isTransposed: boolean,
  ) {
    const { routines, tables } = resources;
    [this.radix, this.twiddles] = (['radix', 'twiddles'] as const).map((name) => ({
      ...bind(name, tables.pass[name](PASS)),
      variable: variable(name, 'offset'),
    }));
    const work = routines.buffer('work', width);
    const otherHalf = minus(this.counts.named('half', number(resources.secondHalfAt(PLAN))), FROM);
    this.buffers = { in: routines.end('input', width), out: routines.end('output', width), work };
    this.next = at(work, otherHalf);
    this.swapHalves = set(FROM, otherHalf);
  }

  draft(): RoutineDraft {
    const { routines, tables, context } = this.resources;
    return {
      note: 'Follows a plan. Each pass reads one half of work, and writes the other.',
      parameters: [...Object.values(this.buffers), PLAN, TRANSPOSE_AT, ...context.prepared],
      body: this.counts.before([
        start(FROM),
        start(PASS, plus(tables.plan.firstPass(PLAN), 1)),
        start(P, tables.pass.radix(PREVIOUS)),
        start(M, tables.pass.size(PREVIOUS)),
        ...this.firstPass(),
        ...(this.isTransposed ? this.upToTranspose() : []),
        ...this.passesUpTo(tables.plan.lastPass(PLAN), 'problem'),
        this.twiddles,
        ...this.onePass('problem', true, routines.isDirect ? at(this.buffers.out) : this.next),
        ...(routines.isDirect ? [] : this.finalStore(this.next, tables.plan.period(PLAN))),
      ]),
    };
  }

  /** A kernel of one size needs no table of plans. Its counts are constants, which compilers fold into the passes. */
  draftForOneSize(passesBefore: number): RoutineDraft {
    const { line, routines, tables, context, secondHalfAt } = this.resources;
    const {
      symmetry,
      plans: [{ levels, period }],
    } = line;
    const { work, out } = this.buffers;
    let writes = 0;
    const halves = (): Record<'from' | 'to', Address> => {
      const [to, from] = [writes, ++writes].map((it) => at(work, times(it % 2, secondHalfAt(0))));
      return { from, to };
    };
    const calls = levels.flatMap(({ pass, P, m }, i) => {
      const contiguous = i < passesBefore ? 'place' : 'problem';
      const [places, problems] = [
        placesOf(NUMBERS, symmetry, m),
        problemsOf(NUMBERS, symmetry, P * pass.radix),
      ];
      const routine =
        i === 0
          ? routines.first(line.firsts[0], this.lanes)
          : routines.pass(pass, contiguous, this.lanes);
      const splitting = this.call(routine, {
        ...stridesOf(NUMBERS, contiguous, places, problems),
        ...halves(),
        ...(pass.isLast && routines.isDirect && { to: out }),
        first: tables.pass.twiddles(i),
        radix: pass.radix,
        P,
        m,
      });
      if (i !== passesBefore - 1) return [splitting];
      const pitch = pitchOf(NUMBERS, symmetry, P * pass.radix, this.lanes);
      const shape = { rows: problems, columns: 2 * places, pitch };
      return [splitting, this.call(routines.transpose(this.lanes), { ...shape, ...halves() })];
    });
    return {
      note: 'Each pass reads one half of work, and writes the other.',
      parameters: [...Object.values(this.buffers), ...context.prepared],
      body: [...calls, ...(routines.isDirect ? [] : this.finalStore(halves().from, period))],
    };
  }

  private firstPass(): Statement[] {
    const { line, routines, tables } = this.resources;
    const counts = new IndexBindings();
    const count = placesOf(counts, line.symmetry, M);
    const places = this.isTransposed ? counts.named('places', count) : count;
    const problems = problemsOf(counts, line.symmetry, P);
    const args = {
      ...stridesOf(counts, this.isTransposed ? 'place' : 'problem', places, problems),
      to: this.buffers.work,
      first: tables.pass.twiddles(PREVIOUS),
    };
    const radices = this.passesAt('place', true).map((it) => it.radix);
    const firsts = line.firsts.filter((it) => radices.includes(it.radix));
    return counts.before(
      oneOf(
        firsts.map((it) => [equal(P, it.radix), this.call(routines.first(it, this.lanes), args)]),
      ),
    );
  }

  private upToTranspose(): Statement[] {
    const { line, routines } = this.resources;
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

  /** @param contiguous the axis whose values are adjacent in memory */
  private passesUpTo(end: Expression, contiguous: LoopAxis): Statement[] {
    const calls = this.onePass(contiguous, false, this.next);
    const body = [
      this.radix,
      this.twiddles,
      set(M, this.resources.tables.pass.size(PASS)),
      ...calls,
      set(P, times(P, calls.length > 1 ? this.radix.variable : this.radix.value)),
      this.swapHalves,
    ];
    return calls.length > 0 ? [repeat(PASS, less(PASS, end), 1, withoutDeadBindings(body))] : [];
  }

  /** Calls the routine for this pass's radix. All the large primes share one. */
  private onePass(contiguous: LoopAxis, isLast: boolean, to: Address): Statement[] {
    const radix = isLast ? M : this.radix.variable;
    const passes = this.passesAt(contiguous, false).filter((it) => it.isLast === isLast);
    const kinds = groupBy(passes, (it) => Math.min(it.radix, LARGEST_UNROLLED_RADIX + 1));
    return oneOf(
      [...kinds].map(([kind, [pass]]) => [
        kind > LARGEST_UNROLLED_RADIX ? less(LARGEST_UNROLLED_RADIX, radix) : equal(radix, kind),
        this.call(this.resources.routines.pass(pass, contiguous, this.lanes), { to }),
      ]),
    );
  }

  private finalStore(from: Address, period: Count): Statement[] {
    const { line, routines } = this.resources;
    const { buffer, index } = from;
    const weighting = line.store.weighted.map(({ isLast, weight }) => {
      const place = at(buffer, plus(index, isLast ? period : 0));
      return store(place, scaled(constant(weight, buffer.type.element), load(place)));
    });
    // The outputs that --keep selects may be too few to fill a vector.
    const lanes = isPruned(line.spec) && !routines.isInBlock ? 1 : this.lanes;
    return [...weighting, this.call(routines.store(lanes), { from, period })];
  }

  /** The passes that any size runs with this axis contiguous: places before the transpose, sub-problems after it. */
  private passesAt(contiguous: LoopAxis, isFirst: boolean): Pass[] {
    const { line, vectorPlans } = this.resources;
    return line.plans.flatMap(({ levels }, i) => {
      const inVectors = vectorPlans.map((it) => it[i]).filter(({ lanes }) => lanes > 1);
      const isTaken = (index: number): boolean =>
        !this.isTransposed ||
        inVectors.some((it) => index < it.passesBefore === (contiguous === 'place'));
      return levels
        .filter((_, index) => (index === 0) === isFirst && isTaken(index))
        .map(({ pass }) => pass);
    });
  }

  private get lanes(): number {
    return this.width.type.lanes;
  }

  private call(routine: Routine, overrides: Readonly<Record<string, Argument>>): Statement {
    const { context } = this.resources;
    return callWith(routine, {
      ...this.buffers,
      from: at(this.buffers.work, FROM),
      to: this.next,
      table: context.prepared[0],
      radix: this.radix.variable,
      first: this.twiddles.variable,
      P,
      m: M,
      ...overrides,
    });
  }
}
