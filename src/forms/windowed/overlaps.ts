/** The loops between a frame's samples and its dct4's. program.ts has the formulas. */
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
import { withoutIdle } from '../../code/walk.js';
import { type Accessor, callersAccessor, plainAccessor } from '../../lower/accessors.js';
import type { Context } from '../../lower/context.js';
import { scaled } from '../../lower/products.js';
import { tableOf } from '../../lower/tables.js';
import { type Width, Widths } from '../../lower/widths.js';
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
  /** For each length of slope, where it starts. */
  readonly starts: readonly number[];
  private readonly table: Table;

  /** @param isRagged whether some count is no multiple of the widest lanes */
  constructor(
    private readonly context: Context,
    private readonly widths: Widths,
    lengths: readonly number[],
    private readonly isRagged: boolean,
  ) {
    const { spec } = context;
    const slopes = lengths.map((length) => {
      const { near, far } = overlapFactors(spec, length);
      return [
        near.tail,
        near.head,
        ...(isSymmetric(spec.window!) ? [] : [far.tail, far.head]),
      ].flat();
    });
    this.starts = startsOf(slopes.map(({ length }) => length));
    this.table = {
      ...tableOf(`${spec.name}_window`, workingType(spec), slopes.flat()),
      doc: [
        `For each slope: the first half of its fall, negated, and of its rise${!spec.window || isSymmetric(spec.window) ? '' : '; then their second halves, reversed and negated'}.`,
      ],
    };
  }

  /** A slope's samples, from or to the first values of the earlier frame's dct4, and the last of the later's. */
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
      const own = this.samples();
      const buffers = present.map((it) => parameter(it, typeOf(type.element), spec.inverse));
      const runs = ['p', 'q', 'r', 's'].map((name, run) =>
        bind(name, load(at(this.table, plus(plus(FIRST, times(run, COUNT)), I)), type)),
      );
      const [p, q, r, s] = runs.map((it) => it.variable);
      // A symmetric window's far half is its near half, exchanged.
      const factors = [
        { tail: p, head: q },
        isSymmetric(spec.window!) ? { tail: negated(q), head: p } : { tail: r, head: s },
      ];
      const values = present.map((it, i) =>
        this.cell(plainAccessor(buffers[i]), width, it === 'tail' ? COUNT : undefined),
      );
      const sampled = [undefined, times(2, COUNT)].map((end) => this.cell(own.port, width, end));
      const [sources, targets] = spec.inverse ? [values, sampled] : [sampled, values];
      const given = sources.map((it, i) => bind('ab'[i], it.get()));
      const stores = targets.map((target, to) => {
        const terms = given.map(({ variable: x }, from) =>
          scaled(spec.inverse ? factors[to][present[from]] : factors[from][present[to]], x),
        );
        return target.put(terms.reduce((a, b) => apply('add', type, a, b)));
      });
      return {
        note:
          kind === 'lap'
            ? 'Where two frames overlap, by twice count samples.'
            : `Where the window ${kind}s, over twice count samples.`,
        parameters: [own.buffer, ...buffers, FIRST, COUNT],
        body: this.loop(width, withoutIdle([...runs, ...given, ...stores])),
      };
    });
    return callWith(routine, { samples, ...ends, first, count: half });
  }

  /** Where the window is 1, the samples are the dct4's, reversed and negated. */
  flat(lanes: number, samples: Address, values: Address, count: Count): Statement[] {
    const { spec } = this.context;
    if (fixedValue(count) === 0) return [];
    const routine = this.widths.routine(`${spec.name}_flat`, lanes, !this.converts, (width) => {
      const own = this.samples();
      const buffer = parameter('values', typeOf(width.type.element), spec.inverse);
      const cells = [this.cell(plainAccessor(buffer), width, COUNT), this.cell(own.port, width)];
      const [from, to] = spec.inverse ? cells : cells.reverse();
      const value = bind('a', from.get());
      const bits = windowBits(spec);
      const gain = constant(powerOfTwo(-bits).negate(), buffer.type.element);
      const result = bits > 0 ? scaled(gain, value.variable) : negated(value.variable);
      return {
        note: "Away from the slopes, the samples are the dct4's, reversed and negated.",
        parameters: [own.buffer, buffer, COUNT],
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

  private samples(): { buffer: Buffer; port: Accessor } {
    const { spec } = this.context;
    const buffer = parameter('samples', typeOf(storedType(spec, sampleEnd(spec))), !spec.inverse);
    return { buffer, port: callersAccessor(this.context, sampleEnd(spec), buffer) };
  }

  /** This round's values, counted up from the start, or down from an end. */
  private cell(
    port: Accessor,
    { type, step }: Width,
    end?: Count,
  ): { get(): Expression; put(value: Expression): Statement } {
    const [index, turn] = end
      ? [minus(minus(end, step), I), reversed]
      : [I, (it: Expression) => it];
    return { get: () => turn(port.get(index, type)), put: (value) => port.put(index, turn(value)) };
  }

  private loop({ step }: Width, body: Statement[]): Statement[] {
    return [inRounds(I, [0, COUNT], { step, isRagged: this.isRagged }, body)];
  }
}
