/** A sweep's two loops, over sub-problems and places, with counts that are known only at run time. */
import {
  bind,
  type Count,
  fixedValue,
  inRounds,
  minus,
  negated,
  number,
  over,
  plus,
  reversed,
  times,
  variable,
} from '../../../code/build.js';
import type { Binding, Expression, Statement } from '../../../code/tree.js';
import { withoutIdle } from '../../../code/walk.js';
import type { Accessor } from '../../../lower/accessors.js';
import { lowerGraph } from '../../../lower/graph.js';
import type { Width } from '../../../lower/widths.js';
import type { IndexArithmetic, LevelStrides, LoopAxis, PassAddressing } from '../addressing.js';
import { slotOf } from '../graphs/slots.js';
import type { LoopBody } from '../graphs/symmetry.js';

export interface Lanes extends Width {
  /** What the lanes hold neighbours of. Without one, each has a line of its own. */
  readonly axis?: LoopAxis;
  /** Whether a count may be no multiple of the lanes. */
  readonly isRagged: boolean;
}

/** The values of one round. */
export interface Cells {
  get(part: number, isBack: boolean, units: Count): Expression;
  put(part: number, isBack: boolean, units: Count, value: Expression): Statement;
}

/** Arithmetic on counts, and the bindings that it has made. */
export class IndexBindings implements IndexArithmetic<Expression> {
  private readonly bindings: Binding[] = [];
  readonly plus = plus;
  readonly times = times;

  half(a: Count): Expression {
    return over(a, 2);
  }

  named(name: string, value: Expression): Expression {
    if (value.op === 'number' || value.op === 'variable') return value;
    this.bindings.push(bind(name, value));
    return this.bindings.at(-1)!.variable;
  }

  /** The body, after those bindings that it needs. */
  before(body: Statement[]): Statement[] {
    return withoutIdle([...this.bindings, ...body]);
  }
}

export class LoopNest {
  readonly counters: Readonly<Record<LoopAxis, Expression>>;

  constructor(
    private readonly counts: IndexBindings,
    private readonly frame: PassAddressing<Expression>,
    private readonly lanes: Lanes,
    private readonly firstPlace = 0,
  ) {
    const counter = (axis: LoopAxis, name: string): Expression =>
      fixedValue(frame.counts[axis]) === 1 ? number(0) : variable(name, 'offset');
    this.counters = { problem: counter('problem', 'k'), place: counter('place', 'j') };
  }

  /** @param prelude what is the same at every place */
  run(
    [source, target]: readonly Accessor[],
    prelude: Statement[],
    work: (cells: Cells) => Statement[],
  ): Statement[] {
    const { frame, lanes, counters } = this;
    const starts = new IndexBindings();
    const from = this.locator(frame.from, starts, '');
    const to = this.locator(frame.to, starts, 'to_');
    const turned = (
      side: LevelStrides<Expression>,
      isBack: boolean,
      value: Expression,
    ): Expression => (isBack && side.axis === lanes.axis ? reversed(value) : value);
    const body = work({
      get: (part, isBack, units) =>
        turned(frame.from, isBack, source.get(from(part, isBack, units), lanes.type)),
      put: (part, isBack, units, value) =>
        target.put(to(part, isBack, units), turned(frame.to, isBack, value)),
    });
    const along = (axis: LoopAxis, first: number, inner: Statement[]): Statement[] => {
      const counter = counters[axis];
      const pace = axis === lanes.axis ? lanes : { step: 1, isRagged: false };
      return counter.op === 'variable'
        ? [inRounds(counter, [first, frame.counts[axis]], pace, inner)]
        : inner;
    };
    return along('problem', 0, [
      ...prelude,
      ...along('place', this.firstPlace, starts.before(body)),
    ]);
  }

  /** @param slots the factor for each slot of the graph */
  graph(
    { graph, reads, writes }: LoopBody,
    slots: readonly Expression[],
  ): (cells: Cells) => Statement[] {
    return (cells) =>
      lowerGraph(graph, this.lanes.type, false, {
        isTerse: true,
        isQ31: this.lanes.type.element === 'i32',
        read: (i) => cells.get(reads[i].part, reads[i].isBack, reads[i].units),
        write: (i, value) => cells.put(writes[i].part, writes[i].isBack, writes[i].units, value),
        table: (factor) => {
          const { index, isNegated } = slotOf(factor);
          return isNegated ? negated(slots[index]) : slots[index];
        },
      });
  }

  private locator(
    side: LevelStrides<Expression>,
    starts: IndexBindings,
    prefix: string,
  ): (part: number, isBack: boolean, units: Count) => Expression {
    const { axis, unit, mirror, first, strides } = side;
    const other = axis === 'place' ? 'problem' : 'place';
    const own = this.counters[axis];
    const { lanes, counts } = this;
    const back =
      axis === lanes.axis ? minus(minus(plus(mirror, 1), lanes.step), own) : minus(mirror, own);
    const [forward, backward] = [own, back].map((index, i) =>
      starts.named(
        `${prefix}${i === 0 ? 'up' : 'down'}`,
        plus(plus(times(this.counters[other], strides[other]), times(index, strides[axis])), first),
      ),
    );
    const apart = counts.named(`${prefix}unit`, times(unit, strides[axis]));
    const imaginary = counts.named(`${prefix}im`, number(strides.part));
    return (part, isBack, units) =>
      plus(plus(isBack ? backward : forward, times(units, apart)), times(part, imaginary));
  }
}
