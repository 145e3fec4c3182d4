/** One call of a kernel with --window or --half: its dct4, and the loops of its frame. */
import {
  at,
  bind,
  call,
  cast,
  type Count,
  fixedValue,
  forEach,
  least,
  load,
  minus,
  most,
  number,
  over,
  plus,
  times,
  typeOf,
  variable,
} from '../../code/build.js';
import type { Address, Binding, Buffer, Element, Routine, Statement } from '../../code/tree.js';
import { elementBytes } from '../../layout/machines.js';
import { allocateFor, type Context } from '../../lower/context.js';
import { endsOf } from '../../lower/ends.js';
import { callersAccessor } from '../../lower/ports.js';
import { tableOf } from '../../lower/tables.js';
import type { SizeTable } from '../../lower/transform-code.js';
import { Widths } from '../../lower/widths.js';
import { workingType } from '../../spec/storage.js';
import { remember, unique } from '../../util/arrays.js';
import { Overlaps, type Slope } from './overlaps.js';

/** The dct4 at one register size. In a family it last takes the row of its plan. */
export interface Dct4Code {
  readonly bytes: number;
  readonly routine: () => Routine;
}

export class WindowedCode {
  readonly widths: Widths;
  readonly laps: Overlaps;
  private readonly sizes: readonly number[];
  /** Every count that a loop may get. */
  private readonly counts: readonly number[];
  private readonly routines = new Map<number, Routine>();
  private readonly starts: Buffer;
  private readonly sizesByNumber: Buffer;

  constructor(
    private readonly context: Context,
    private readonly cores: readonly Dct4Code[],
    private readonly family?: SizeTable,
  ) {
    const { spec } = context;
    const { window } = spec;
    const sizes = (this.sizes = spec.family?.sizes ?? spec.sides);
    const lengths = window ? unique(sizes.map((n) => window.overlap ?? n)) : [];
    const flats = sizes.flatMap((n) =>
      window ? lengths.map((it) => (n - it) / (window.overlap ? 1 : 2)) : n,
    );
    this.counts = [...lengths.map((it) => it / 2), ...flats].filter((it) => it > 0);
    const widest = Math.max(...cores.map(({ bytes }) => this.lanesAt(bytes)));
    this.widths = new Widths(context);
    this.laps = new Overlaps(
      context,
      this.widths,
      lengths,
      this.counts.some((it) => it % widest > 0),
    );
    this.starts = tableOf(`${spec.name}_slopes`, 'int', this.laps.starts);
    this.sizesByNumber = {
      ...tableOf(`${spec.name}_sizes`, 'int', [0, ...sizes, 0]),
      doc: ['The sizes by the number that a state holds. Any other number means no earlier frame.'],
    };
  }

  /** The widest that every loop fills. */
  lanesAt(bytes: number): number {
    const widths = this.cores
      .filter((it) => it.bytes <= bytes)
      .map((it) => it.bytes / elementBytes(this.context.spec));
    return Math.max(1, ...widths.filter((lanes) => this.counts.every((it) => it >= lanes)));
  }

  /** The size that a row of the plans is for, and its slope. */
  frameAt(row: Count): { n: Count; slope: Slope } {
    const { sides, window } = this.context.spec;
    const { family } = this;
    const n = family?.periodAt(row) ?? sides[0];
    const slope = this.slopeAt(family ? over(row, family.rowLength) : 0, window?.overlap ?? n);
    return { n, slope };
  }

  /** Sizes are numbered from 1, so that a state of zeros has none. */
  numberOf(row: Count): Count {
    return plus(over(row, this.family!.rowLength), 1);
  }

  /** The frame whose number a state holds. Its bytes may be anything, and n is then 0 or one of the sizes. */
  frameIn(slot: Address, element: Element): { bindings: Binding[]; n: Count; slope: Slope } {
    const [low, high] = [0, this.sizes.length + 1].map((it) =>
      number(it, slot.buffer.type.element),
    );
    const held = bind('held', most(load(slot), low));
    const last = bind('last', cast('offset', least(held.variable, high)));
    const n = bind('previous', cast(element, load(at(this.sizesByNumber, last.variable))));
    const slope = this.slopeAt(minus(last.variable, 1), n.variable);
    return { bindings: [held, last, n], n: n.variable, slope };
  }

  /** @param index that of its size, from 0 */
  private slopeAt(index: Count, length: Count): Slope {
    return {
      first: this.laps.starts.length > 1 ? load(at(this.starts, index)) : 0,
      half: over(length, 2),
    };
  }

  /** The work, with the dct4 before it or after. It gets the places of the dct4's samples. */
  around(
    bytes: number,
    [input, output]: readonly Buffer[],
    row: Count,
    work: (values: (index: Count) => Address) => Statement[],
  ): Statement[] {
    const { spec } = this.context;
    const values = allocateFor(
      this.context,
      'folded',
      typeOf(workingType(spec)),
      this.sizes.at(-1)!,
      this.frameAt(row).n,
    );
    const ends = spec.inverse ? [input, values.buffer] : [values.buffer, output];
    const core = call(
      this.cores.find((it) => it.bytes === bytes)!.routine(),
      ...ends,
      ...(spec.family ? [row] : []),
    );
    const own = work((index) => at(values.buffer, index));
    return [values, ...(spec.inverse ? [core, ...own] : [...own, core])];
  }

  routine(bytes: number): Routine {
    const { context, laps } = this;
    const { spec } = context;
    return remember(this.routines, bytes, (): Routine => {
      const ends = endsOf(spec);
      const row = variable('row', 'offset');
      const i = variable('i', 'offset');
      const lanes = this.lanesAt(bytes);
      const { n, slope } = this.frameAt(row);
      const samples = (index: Count): Address => at(ends[Number(spec.inverse)], index);
      const body = this.around(bytes, ends, row, (values) => {
        if (!spec.window) return laps.flat(lanes, samples(0), values(0), n);
        const zeros = spec.window.overlap ? minus(over(n, 2), slope.half) : number(0);
        const silence = [i, minus(minus(times(2, n), 1), i)].map((index) =>
          spec.inverse
            ? callersAccessor(context, 'output', ends[1]).put(index, number(0, workingType(spec)))
            : [],
        );
        return [
          laps.lap(lanes, samples(zeros), slope, { head: values(minus(n, slope.half)) }),
          ...laps.flat(
            lanes,
            samples(plus(zeros, times(2, slope.half))),
            values(slope.half),
            times(2, zeros),
          ),
          laps.lap(lanes, samples(plus(zeros, n)), slope, { tail: values(0) }),
          ...(spec.inverse && fixedValue(zeros) !== 0
            ? [forEach(i, [0, zeros], ...silence.flat())]
            : []),
        ];
      });
      return {
        name: `${spec.name}_frame`,
        parameters: [...ends, ...(spec.family ? [row] : [])],
        body,
      };
    });
  }
}
