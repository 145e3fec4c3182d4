/** Builds the loops that fold a frame's samples into its dct4's, or unfold them. program.ts has the formulas. */
import { powerOfTwo } from '../../algebra/q31.js';
import {
  apply,
  at,
  bind,
  callWith,
  constant,
  type Count,
  fixedValue,
  inRounds,
  load,
  minus,
  negated,
  offsets,
  parameter,
  plus,
  reversed,
  store,
  times,
  typeOf,
} from '../../code/build.js';
import type { Address, Buffer, Expression, Statement, Table } from '../../code/tree.js';
import { withoutDeadBindings } from '../../code/walk.js';
import { type Accessor, convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import type { Context } from '../../lower/context.js';
import { scaled } from '../../lower/products.js';
import { tableOf } from '../../lower/tables.js';
import type { Width, Widths } from '../../lower/widths.js';
import { conversionOf, sampleEnd, storedType, workingType } from '../../spec/storage.js';
import { isSymmetric } from '../../spec/window.js';
import { startsOf } from '../../util/arrays.js';
import { overlapFactors, windowBits } from './program.js';

/** Where a slope's factors start in the table, and half of its length. */
export interface Slope {
  readonly first: Count;
  readonly half: Count;
}

const [I, COUNT, FIRST] = offsets('i', 'count', 'first');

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
    const { spec } = context;
    const slopes = lengths.map((length) => {
      const halves = overlapFactors(spec, length).slice(0, isSymmetric(spec.window!) ? 1 : 2);
      return halves.flatMap(({ tail, head }) => [...tail, ...head]);
    });
    this.starts = startsOf(slopes.map(({ length }) => length));
    this.table = {
      ...tableOf(`${spec.name}_window`, workingType(spec), slopes.flat()),
      doc: [
        `For each slope: the first half of its fall, negated, and of its rise${!spec.window || isSymmetric(spec.window) ? '' : '; then their second halves, reversed and negated'}.`,
      ],
    };
  }

  /** Folds or unfolds one slope. `tail` is the start of the earlier frame's dct4, and `head` the end of the later's. */
  lap(
    lanes: number,
    samples: Address,
    { first, half }: Slope,
    ends: Partial<Record<'tail' | 'head', Address>>,
  ): Statement {
    const { spec } = this.context;
    const present = (['tail', 'head'] as const).filter((it) => ends[it]);
    const kind = present.length === 2 ? 'lap' : ends.head ? 'rise' : 'fall';
    const routine = this.widths.routine(`${spec.name}_${kind}`, lanes, !this.converts, (width) => {
      const { type } = width;
      const signal = this.samples();
      const buffers = present.map((it) => parameter(it, typeOf(type.element), spec.inverse));
      const runs = ['p', 'q', 'r', 's'].map((name, run) =>
        bind(name, load(at(this.table, plus(plus(FIRST, times(run, COUNT)), I)), type)),
      );
      const [p, q, r, s] = runs.map((it) => it.variable);
      // In a symmetric window, the second half of a slope has the first half's factors, exchanged.
      const factors = [
        { tail: p, head: q },
        isSymmetric(spec.window!) ? { tail: negated(q), head: p } : { tail: r, head: s },
      ];
      const values = present.map((it, i) =>
        this.roundAccess(plainAccessor(buffers[i]), width, it === 'tail' ? COUNT : undefined),
      );
      const sampled = [undefined, times(2, COUNT)].map((end) =>
        this.roundAccess(signal.accessor, width, end),
      );
      const [sources, targets] = spec.inverse ? [values, sampled] : [sampled, values];
      const loads = sources.map((it, i) => bind('ab'[i], it.get()));
      const stores = targets.map((target, to) => {
        const terms = loads.map(({ variable: x }, from) =>
          scaled(spec.inverse ? factors[to][present[from]] : factors[from][present[to]], x),
        );
        return target.put(terms.reduce((a, b) => apply('add', type, a, b)));
      });
      return {
        note:
          kind === 'lap'
            ? 'Where two frames overlap, by twice count samples.'
            : `Where the window ${kind}s, over twice count samples.`,
        parameters: [signal.buffer, ...buffers, FIRST, COUNT],
        body: this.loop(width, withoutDeadBindings([...runs, ...loads, ...stores])),
      };
    });
    return callWith(routine, { samples, ...ends, first, count: half });
  }

  /** Where the window is 1, the samples are the dct4's, reversed and negated. */
  flat(lanes: number, samples: Address, values: Address, count: Count): Statement[] {
    const { spec } = this.context;
    if (fixedValue(count) === 0) return [];
    const routine = this.widths.routine(`${spec.name}_flat`, lanes, !this.converts, (width) => {
      const signal = this.samples();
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
        parameters: [signal.buffer, buffer, COUNT],
        body: this.loop(width, [value, to.put(result)]),
      };
    });
    return [callWith(routine, { samples, values, count })];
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

  private get converts(): boolean {
    return conversionOf(this.context.spec, sampleEnd(this.context.spec)) !== undefined;
  }

  private samples(): { buffer: Buffer; accessor: Accessor } {
    const { spec } = this.context;
    const buffer = parameter('samples', typeOf(storedType(spec, sampleEnd(spec))), !spec.inverse);
    return { buffer, accessor: convertingAccessor(this.context, sampleEnd(spec), buffer) };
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
    return [inRounds(I, [0, COUNT], { step, isRagged: this.isRagged }, body)];
  }
}
