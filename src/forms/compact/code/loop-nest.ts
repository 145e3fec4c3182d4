/** Builds a pass's two loops, over sub-problems and over places, whose counts are run-time values. */
import {
  type Count,
  fixedValue,
  inRounds,
  minus,
  number,
  plus,
  reversed,
  times,
  variable,
} from '../../../code/build.js';
import { IndexBindings } from '../../../code/index-bindings.js';
import type { Expression, Statement } from '../../../code/tree.js';
import type { Accessor } from '../../../lower/accessors.js';
import { lowerGraph, slotReader } from '../../../lower/graph.js';
import type { Width } from '../../../lower/widths.js';
import type { LevelStrides, LoopAxis, PassAddressing } from '../addressing.js';
import type { LoopBody } from '../graphs/symmetry.js';

export interface Lanes extends Width {
  /** The loop that is vectorised. In a block there is none, as each lane holds a separate line. */
  readonly axis?: LoopAxis;
  /** Whether a loop count may not be a multiple of the number of lanes. */
  readonly isRagged: boolean;
}

/** Reads and writes the values of one round. The parameters are those of a `ValuePlace`. */
export interface RoundAccess {
  get(part: number, isBack: boolean, units: Count): Expression;
  put(part: number, isBack: boolean, units: Count, value: Expression): Statement;
}

export class LoopNest {
  readonly counters: Readonly<Record<LoopAxis, Expression>>;

  constructor(
    private readonly counts: IndexBindings,
    private readonly addressing: PassAddressing<Expression>,
    private readonly lanes: Lanes,
    private readonly firstPlace = 0,
  ) {
    const counter = (axis: LoopAxis, name: string): Expression =>
      fixedValue(addressing.counts[axis]) === 1 ? number(0) : variable(name, 'offset');
    this.counters = { problem: counter('problem', 'k'), place: counter('place', 'j') };
  }

  /** @param prelude the statements that are hoisted out of the loop over places */
  run(
    [source, target]: readonly Accessor[],
    prelude: Statement[],
    bodyOf: (access: RoundAccess) => Statement[],
  ): Statement[] {
    const { addressing, lanes, counters } = this;
    const starts = new IndexBindings();
    const from = this.indexer(addressing.from, starts, '');
    const to = this.indexer(addressing.to, starts, 'to_');
    // A vector that is accessed downwards has its lanes in reverse order.
    const ordered = (axis: LoopAxis, isBack: boolean, value: Expression): Expression =>
      isBack && axis === lanes.axis ? reversed(value) : value;
    const body = bodyOf({
      get: (part, isBack, units) =>
        ordered(addressing.from.axis, isBack, source.get(from(part, isBack, units), lanes.type)),
      put: (part, isBack, units, value) =>
        target.put(to(part, isBack, units), ordered(addressing.to.axis, isBack, value)),
    });
    const loop = (axis: LoopAxis, first: number, inner: Statement[]): Statement[] => {
      const counter = counters[axis];
      const stepping = axis === lanes.axis ? lanes : { step: 1, isRagged: false };
      return counter.op === 'variable'
        ? [inRounds(counter, [first, addressing.counts[axis]], stepping, inner)]
        : inner;
    };
    return loop('problem', 0, [...prelude, ...loop('place', this.firstPlace, starts.before(body))]);
  }

  /** @param slots the factor for each slot of the graph */
  graph(
    { graph, reads, writes }: LoopBody,
    slots: readonly Expression[],
  ): (access: RoundAccess) => Statement[] {
    return (access) =>
      lowerGraph(graph, this.lanes.type, false, {
        inlinesProducts: true,
        isQ31: this.lanes.type.element === 'i32',
        read: (i) => access.get(reads[i].part, reads[i].isBack, reads[i].units),
        write: (i, value) => access.put(writes[i].part, writes[i].isBack, writes[i].units, value),
        table: slotReader(slots),
      });
  }

  private indexer(
    level: LevelStrides<Expression>,
    starts: IndexBindings,
    prefix: string,
  ): (part: number, isBack: boolean, units: Count) => Expression {
    const { axis, unit, mirror, first, strides } = level;
    const other = axis === 'place' ? 'problem' : 'place';
    const counter = this.counters[axis];
    const { lanes, counts } = this;
    const back =
      axis === lanes.axis
        ? minus(minus(plus(mirror, 1), lanes.step), counter)
        : minus(mirror, counter);
    const [forward, backward] = [counter, back].map((index, i) =>
      starts.named(
        `${prefix}${i === 0 ? 'up' : 'down'}`,
        plus(plus(times(this.counters[other], strides[other]), times(index, strides[axis])), first),
      ),
    );
    const unitStride = counts.named(`${prefix}unit`, times(unit, strides[axis]));
    const partStride = counts.named(`${prefix}im`, number(strides.part));
    return (part, isBack, units) =>
      plus(plus(isBack ? backward : forward, times(units, unitStride)), times(part, partStride));
  }
}
