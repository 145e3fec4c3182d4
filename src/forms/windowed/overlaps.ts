/** Builds the loops that fold a frame's samples into its dct4's, or unfold them. program.ts has the formulas. */
import { number } from '../../code/build.js';
import { powerOfTwo } from '../../algebra/q31.js';
import {
  apply,
  type Argument,
  at,
  bind,
  callWith,
  constant,
  type Count,
  fixedValue,
  forEach,
  inRounds,
  less,
  load,
  minus,
  negated,
  offsets,
  over,
  parameter,
  plus,
  reversed,
  store,
  times,
  typeOf,
  when,
} from '../../code/build.js';
import type { Address, Buffer, Expression, Statement, Table } from '../../code/tree.js';
import { type Binding } from '../../code/tree.js';
import { withoutDeadBindings } from '../../code/walk.js';
import { type Accessor, convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import type { Context } from '../../lower/context.js';
import { scaled } from '../../lower/products.js';
import type { Width, Widths } from '../../lower/widths.js';
import { type RoutineDraft } from '../../lower/widths.js';
import { conversionOf, sampleEnd, storedType } from '../../spec/storage.js';
import { isQ31 } from '../../spec/traits.js';
import { isSymmetric } from '../../spec/window.js';
import { windowBits } from './program.js';
import { windowTableOf } from './table.js';

/** Half of a slope's length, and its factors: where they start in the table, or else the caller's rising slope. */
export interface Slope {
  readonly half: Count;
  readonly first?: Count;
  readonly given?: Buffer;
}

type FrameEnd = 'tail' | 'head';
/** The end of a frame that lies in the samples already, reversed and negated, and is mixed there. */
export const IN_PLACE = 'in place';

const [I, COUNT, FIRST, FROM, UNTIL] = offsets('i', 'count', 'first', 'from', 'until');

/** What the two ends are multiplied by, in the first half of a slope and in the second. */
interface LapFactors {
  readonly bindings: readonly Binding[];
  readonly factors: readonly Readonly<Record<FrameEnd, Expression>>[];
}

const opposite = (it: Expression): Expression => (it.op === 'neg' ? it.args[0] : negated(it));

export class Overlaps {
  /** Where the factors of each length of slope start in the table. */
  readonly starts: readonly number[];
  private readonly table: Table;

  /** @param isRagged whether some loop count is not a multiple of the widest vector */
  constructor(
    private readonly context: Context,
    private readonly widths: Widths,
    lengths: readonly number[],
    private readonly isRagged: boolean,
  ) {
    ({ table: this.table, starts: this.starts } = windowTableOf(context, lengths));
  }

  /** Folds or unfolds one slope. `tail` is the start of the earlier frame's dct4, and `head` the end of the later's. */
  lap(
    lanes: number,
    samples: Address,
    { first, half, given }: Slope,
    ends: Partial<Record<FrameEnd, Address | typeof IN_PLACE>>,
  ): Statement[] {
    const { spec } = this.context;
    const present = (['tail', 'head'] as const).filter((it) => ends[it]);
    const apart = present.filter((it) => ends[it] !== IN_PLACE);
    const kind = present.length === 2 ? 'lap' : ends.head ? 'rise' : 'fall';
    const isPlain = apart.length < present.length || !this.converts;
    const draft = (width: Width): RoutineDraft => {
      const { type } = width;
      const signal = this.samples(isPlain);
      const slope = parameter('slope', typeOf(type.element), true, false);
      const buffers = present.map((it) => parameter(it, typeOf(type.element), spec.inverse));
      const { bindings, factors } = given
        ? this.givenFactors(slope, width)
        : this.tableFactors(width);
      const sampled = [undefined, times(2, COUNT)].map((end) =>
        this.roundAccess(signal.accessor, width, end),
      );
      const values = present.map((it, i) =>
        apart.includes(it)
          ? this.roundAccess(plainAccessor(buffers[i]), width, it === 'tail' ? COUNT : undefined)
          : sampled[i],
      );
      const factorOf = (sample: number, end: FrameEnd): Expression =>
        apart.includes(end) ? factors[sample][end] : opposite(factors[sample][end]);
      const [sources, targets] = spec.inverse ? [values, sampled] : [sampled, values];
      const loads = sources.map((it, i) => bind('ab'[i], it.get()));
      const stores = targets.map((target, to) => {
        const terms = loads.map(({ variable: x }, from) =>
          scaled(spec.inverse ? factorOf(to, present[from]) : factorOf(from, present[to]), x),
        );
        return target.put(terms.reduce((a, b) => apply('add', type, a, b)));
      });
      return {
        note:
          kind === 'lap'
            ? 'Where two frames overlap, by twice count samples.'
            : `Where the window ${kind}s, over twice count samples.`,
        parameters: [signal.buffer, ...buffers, slope, FIRST, COUNT, FROM, UNTIL],
        body: this.loop(width, withoutDeadBindings([...bindings, ...loads, ...stores])),
      };
    };
    const addresses = Object.fromEntries(apart.map((it) => [it, ends[it] as Address]));
    // Making the caller's slope safe for q31 takes operations that vectors lack.
    const own = given && isQ31(spec) ? 1 : lanes;
    return this.calls(kind, own, isPlain, draft, half, {
      samples,
      ...addresses,
      first,
      slope: given,
    });
  }

  private tableFactors({ type }: Width): LapFactors {
    const bindings = ['p', 'q', 'r', 's'].map((name, run) =>
      bind(name, load(at(this.table, plus(plus(FIRST, times(run, COUNT)), I)), type)),
    );
    const [p, q, r, s] = bindings.map((it) => it.variable);
    // In a symmetric window, the second half of a slope has the first half's factors, exchanged.
    const second = isSymmetric(this.context.spec.window!)
      ? { tail: negated(q), head: p }
      : { tail: r, head: s };
    return { bindings, factors: [{ tail: p, head: q }, second] };
  }

  private givenFactors(slope: Buffer, width: Width): LapFactors {
    const { type } = width;
    // A q31 multiplier must be even, and must have a negation.
    const asFactor = (value: Expression): Expression =>
      type.element === 'i32'
        ? apply(
            'max',
            type,
            apply('bitAnd', type, value, number(-2, 'i32')),
            number(2 - 2 ** 31, 'i32'),
          )
        : value;
    const bindings = [undefined, times(2, COUNT)].map((end, i) =>
      bind('qr'[i], asFactor(this.roundAccess(plainAccessor(slope), width, end).get())),
    );
    const [q, r] = bindings.map((it) => it.variable);
    const factors = [
      { tail: negated(r), head: q },
      { tail: negated(q), head: negated(r) },
    ];
    return { bindings, factors };
  }

  /** Where the window is 1, the samples are the dct4's, reversed and negated. */
  flat(lanes: number, samples: Address, values: Address, count: Count): Statement[] {
    const { spec } = this.context;
    if (fixedValue(count) === 0) return [];
    const draft = (width: Width): RoutineDraft => {
      const signal = this.samples(false);
      const buffer = parameter('values', typeOf(width.type.element), spec.inverse);
      const ends = [
        this.roundAccess(plainAccessor(buffer), width, COUNT),
        this.roundAccess(signal.accessor, width),
      ];
      const [from, to] = spec.inverse ? ends : ends.reverse();
      const value = bind('a', from.get());
      const bits = windowBits(spec);
      const gain = constant(powerOfTwo(-bits).negate(), buffer.type.element);
      const result = bits > 0 ? scaled(gain, value.variable) : negated(value.variable);
      return {
        note: "Away from the slopes, the samples are the dct4's, reversed and negated.",
        parameters: [signal.buffer, buffer, COUNT, FROM, UNTIL],
        body: this.loop(width, [value, to.put(result)]),
      };
    };
    return this.calls('flat', lanes, !this.converts, draft, count, { samples, values });
  }

  copy(lanes: number, from: Address, to: Address, count: Count): Statement {
    const routine = this.widths.routine(`${this.context.spec.name}_copy`, lanes, true, (width) => {
      const [source, target] = ['from', 'to'].map((it) =>
        parameter(it, typeOf(width.type.element), it === 'from'),
      );
      return {
        parameters: [source, target, COUNT],
        body: this.loop(width, [store(at(target, I), load(at(source, I), width.type))]),
      };
    });
    return callWith(routine, { from, to, count });
  }

  /** The caller's lengths may be anything, and its samples are mixed in place. So those loops end in a scalar tail. */
  private calls(
    kind: string,
    lanes: number,
    hasTemplate: boolean,
    draft: (width: Width) => RoutineDraft,
    count: Count,
    args: Readonly<Record<string, Argument | undefined>>,
  ): Statement[] {
    const { name, runtimeWindow } = this.context.spec;
    const callFor = (width: number, from?: Count, until?: Count): Statement =>
      callWith(this.widths.routine(`${name}_${kind}`, width, hasTemplate, draft), {
        ...args,
        count,
        from,
        until,
      });
    if (!runtimeWindow || lanes === 1) return [callFor(lanes, 0, count)];
    const whole = times(over(count, lanes), lanes);
    return [callFor(lanes, 0, whole), when(less(whole, count), callFor(1, whole, count))];
  }

  private get converts(): boolean {
    return conversionOf(this.context.spec, sampleEnd(this.context.spec)) !== undefined;
  }

  private samples(isPlain: boolean): { buffer: Buffer; accessor: Accessor } {
    const { spec } = this.context;
    const buffer = parameter('samples', typeOf(storedType(spec, sampleEnd(spec))), !spec.inverse);
    const accessor = isPlain
      ? plainAccessor(buffer)
      : convertingAccessor(this.context, sampleEnd(spec), buffer);
    return { buffer, accessor };
  }

  /** Accesses this round's vector, which moves up from the start, or down from `end` with its lanes reversed. */
  private roundAccess(
    accessor: Accessor,
    { type, step }: Width,
    end?: Count,
  ): { get(): Expression; put(value: Expression): Statement } {
    const [index, ordered] = end
      ? [minus(minus(end, step), I), reversed]
      : [I, (it: Expression) => it];
    return {
      get: () => ordered(accessor.get(index, type)),
      put: (value) => accessor.put(index, ordered(value)),
    };
  }

  private loop({ step }: Width, body: Statement[]): Statement[] {
    if (this.context.spec.runtimeWindow) return [forEach(I, [FROM, UNTIL, step], ...body)];
    return [inRounds(I, [0, COUNT], { step, isRagged: this.isRagged }, body)];
  }
}
