/** Builds the loops that fold a frame's samples into its dct4's, or unfold them. program.ts has the formulas. */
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
  number,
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
import type { Address, Binding, Buffer, Expression, Statement, Table } from '../../code/tree.js';
import { withoutDeadBindings } from '../../code/walk.js';
import { type Accessor, convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import type { Context } from '../../lower/context.js';
import { scaled } from '../../lower/products.js';
import type { RoutineDraft, Width, Widths } from '../../lower/widths.js';
import type { Spec } from '../../spec/spec.js';
import { conversionOf, sampleEnd, storedType } from '../../spec/storage.js';
import { isQ31 } from '../../spec/traits.js';
import { isSymmetric } from '../../spec/window.js';
import { windowBits } from './program.js';
import { windowTableOf } from './table.js';

export interface Slope {
  /** Half of the slope's length. */
  readonly half: Count;
  /** Where the slope's factors start in the window's table. */
  readonly first?: Count;
  /** With --runtime-window, the caller's rising slope replaces the table. */
  readonly callerSlope?: Buffer;
}

type FrameEnd = 'tail' | 'head';
/** Marks an end of a frame that is already unfolded into the samples, reversed and negated, and is mixed in place. */
export const IN_PLACE = 'in place';

const [I, COUNT, FIRST, FROM, UNTIL] = offsets('i', 'count', 'first', 'from', 'until');

/** The factors of the tail and the head, for the first half of a slope and for the second. */
interface LapFactors {
  readonly bindings: readonly Binding[];
  readonly factors: readonly Readonly<Record<FrameEnd, Expression>>[];
}

const negationOf = (it: Expression): Expression => (it.op === 'neg' ? it.args[0] : negated(it));

export function samplesParameter(spec: Spec, isMovable = true): Buffer {
  return parameter('samples', typeOf(storedType(spec, sampleEnd(spec))), !spec.inverse, isMovable);
}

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

  /** Folds or unfolds one slope. `tail` is the earlier frame's first folded values, and `head` the later frame's last. */
  lap(
    lanes: number,
    samples: Address,
    { first, half, callerSlope }: Slope,
    ends: Partial<Record<FrameEnd, Address | typeof IN_PLACE>>,
  ): Statement[] {
    const { spec } = this.context;
    const present = (['tail', 'head'] as const).filter((it) => ends[it]);
    const inBuffers = present.filter((it) => ends[it] !== IN_PLACE);
    const kind = present.length === 2 ? 'lap' : ends.head ? 'rise' : 'fall';
    const isPlain = inBuffers.length < present.length || !this.converts;
    const draft = (width: Width): RoutineDraft => {
      const { type } = width;
      const signal = this.samples(isPlain);
      const slope = parameter('slope', typeOf(type.element), true, false);
      const buffers = present.map((it) => parameter(it, typeOf(type.element), spec.inverse));
      const { bindings, factors } = callerSlope
        ? this.callerFactors(slope, width)
        : this.tableFactors(width);
      const sampled = [undefined, times(2, COUNT)].map((end) =>
        this.roundAccess(signal.accessor, width, end),
      );
      const values = present.map((it, i) =>
        inBuffers.includes(it)
          ? this.roundAccess(plainAccessor(buffers[i]), width, it === 'tail' ? COUNT : undefined)
          : sampled[i],
      );
      const factorOf = (sample: number, end: FrameEnd): Expression =>
        inBuffers.includes(end) ? factors[sample][end] : negationOf(factors[sample][end]);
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
            ? 'Windows the 2 * count samples in which two frames overlap.'
            : `Windows the 2 * count samples over which the window ${kind}s.`,
        parameters: [signal.buffer, ...buffers, slope, FIRST, COUNT, FROM, UNTIL],
        body: this.loop(width, withoutDeadBindings([...bindings, ...loads, ...stores])),
      };
    };
    const addresses = Object.fromEntries(inBuffers.map((it) => [it, ends[it] as Address]));
    // In q31, `callerFactors` masks and clamps the slope with operations that only scalars have.
    const usableLanes = callerSlope && isQ31(spec) ? 1 : lanes;
    return this.calls(kind, usableLanes, isPlain, draft, half, {
      samples,
      ...addresses,
      first,
      slope: callerSlope,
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

  private callerFactors(slope: Buffer, width: Width): LapFactors {
    const { type } = width;
    // A q31 multiplier must be even, and its negation must not overflow.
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

  /** Folds or unfolds where the window is 1. There the samples are the folded values, reversed and negated. */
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
        note: 'Away from the slopes, the samples are the folded values, reversed and negated.',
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

  /** Calls a loop's routine. --runtime-window adds a scalar tail loop, as in-place rounds cannot overlap. */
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
    const buffer = samplesParameter(spec);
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
