/** Lowers one transform with --window or --half: its dct4, and the loops that window and fold its samples. */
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
import type { Address, Binding, Buffer, Expression, Routine, Statement } from '../../code/tree.js';
import { withoutDeadBindings } from '../../code/walk.js';
import type { Variant } from '../../layout/choose.js';
import { widestLanes } from '../../layout/machines.js';
import { convertingAccessor } from '../../lower/accessors.js';
import { allocateFor, type Context } from '../../lower/context.js';
import { endsOf, OWN, planArguments } from '../../lower/ends.js';
import { tableOf } from '../../lower/tables.js';
import { Widths } from '../../lower/widths.js';
import { allSizesOf } from '../../spec/family.js';
import { workingType } from '../../spec/storage.js';
import { remember, unique } from '../../util/arrays.js';
import type { InnerCode } from '../inner.js';
import { Overlaps, type Slope } from './overlaps.js';

export class WindowedCode {
  readonly widths: Widths;
  readonly overlaps: Overlaps;
  private readonly sizes: readonly number[];
  /** Every number of values that one of the loops may be called with. */
  private readonly counts: readonly number[];
  private readonly routines = new Map<number, Routine>();
  private readonly slopeStarts: Buffer;
  private readonly sizesByNumber: Buffer;

  constructor(
    private readonly context: Context,
    readonly dct4: InnerCode,
    variants: readonly Variant[],
  ) {
    const { spec } = context;
    const { window } = spec;
    const sizes = (this.sizes = allSizesOf(spec));
    const lengths = window ? unique(sizes.map((n) => window.overlap ?? n)) : [];
    const flats = sizes.flatMap((n) =>
      window ? lengths.map((it) => (n - it) / (window.overlap ? 1 : 2)) : n,
    );
    this.counts = [...lengths.map((it) => it / 2), ...flats].filter((it) => it > 0);
    const widest = Math.max(...variants.map(({ bytes }) => this.lanesAt(bytes)));
    this.widths = new Widths(context);
    const isRagged = this.counts.some((it) => it % widest > 0);
    this.overlaps = new Overlaps(context, this.widths, lengths, isRagged);
    // Both tables are indexed by a size's number, which is its plan's index plus 1.
    this.slopeStarts = tableOf(`${spec.name}_slopes`, 'int', [0, ...this.overlaps.starts, 0]);
    this.sizesByNumber = {
      ...tableOf(`${spec.name}_sizes`, 'int', [0, ...sizes, 0]),
      doc: ['Maps the size number in a state to its size. A size of 0 means no earlier frame.'],
    };
  }

  /** The most lanes that every loop can fill. */
  lanesAt(bytes: number): number {
    return widestLanes(this.context.spec, bytes, Math.min(...this.counts));
  }

  /** The size that this plan is for, and its slope. */
  frameAt(plan: Count): { n: Count; slope: Slope } {
    const { sides, window } = this.context.spec;
    const n = this.dct4.periodAt?.(plan) ?? sides[0];
    return { n, slope: this.slopeAt(plus(plan, 1), window?.overlap ?? n) };
  }

  /** Looks up the previous frame by the size number that a state holds. The number is clamped, so n is 0 or a valid size. */
  previousFrame(sizeNumber: Expression): { bindings: Binding[]; n: Expression; slope: Slope } {
    const held = bind('held', most(sizeNumber, 0));
    const last = bind('last', cast('offset', least(held.variable, this.sizes.length + 1)));
    const n = bind('previous', cast('size', load(at(this.sizesByNumber, last.variable))));
    const slope = this.slopeAt(last.variable, n.variable);
    return { bindings: [held, last, n], n: n.variable, slope };
  }

  /** @param index the size number, which is the plan's index plus 1 */
  private slopeAt(index: Count, length: Count): Slope {
    return {
      first: this.overlaps.starts.length > 1 ? load(at(this.slopeStarts, index)) : 0,
      half: over(length, 2),
    };
  }

  callDct4(bytes: number, from: Buffer, to: Buffer): Statement {
    const plan = planArguments(this.context.spec);
    return call(this.dct4.routineAt(bytes), from, to, ...plan);
  }

  /** Allocates the folded samples for `work`. The dct4 runs before `work` in an inverse, and otherwise after it. */
  withDct4(
    bytes: number,
    [input, output]: readonly Buffer[],
    work: (values: (index: Count) => Address) => Statement[],
  ): Statement[] {
    const { spec } = this.context;
    const [type, { n }] = [typeOf(workingType(spec)), this.frameAt(OWN.plan)];
    const values = allocateFor(this.context, 'folded', type, this.sizes.at(-1)!, n);
    const [from, to] = spec.inverse ? [input, values.buffer] : [values.buffer, output];
    const dct4 = this.callDct4(bytes, from, to);
    const windowing = work((index) => at(values.buffer, index));
    return [values, ...(spec.inverse ? [dct4, ...windowing] : [...windowing, dct4])];
  }

  routine(bytes: number): Routine {
    const { context, overlaps } = this;
    const { spec } = context;
    return remember(this.routines, bytes, (): Routine => {
      const ends = endsOf(spec);
      const { plan } = OWN;
      const i = variable('i', 'offset');
      const lanes = this.lanesAt(bytes);
      const size = bind('n', number(this.frameAt(plan).n));
      const n = spec.family ? size.variable : size.value;
      const slope = this.slopeAt(plus(plan, 1), spec.window?.overlap ?? n);
      const samples = (index: Count): Address => at(ends[Number(spec.inverse)], index);
      const body = this.withDct4(bytes, ends, (values) => {
        if (!spec.window) return overlaps.flat(lanes, samples(0), values(0), n);
        const zeros = spec.window.overlap ? minus(over(n, 2), slope.half) : number(0);
        const zeroEnds = (): Statement => {
          const output = convertingAccessor(context, 'output', ends[1]);
          const indices = [i, minus(minus(times(2, n), 1), i)];
          const stores = indices.map((index) => output.put(index, number(0, workingType(spec))));
          return forEach(i, [0, zeros], ...stores);
        };
        const flatStart = samples(plus(zeros, times(2, slope.half)));
        return [
          ...overlaps.lap(lanes, samples(zeros), slope, { head: values(minus(n, slope.half)) }),
          ...overlaps.flat(lanes, flatStart, values(slope.half), times(2, zeros)),
          ...overlaps.lap(lanes, samples(plus(zeros, n)), slope, { tail: values(0) }),
          ...(spec.inverse && fixedValue(zeros) !== 0 ? [zeroEnds()] : []),
        ];
      });
      return {
        name: `${spec.name}_frame`,
        parameters: [...ends, ...(spec.family ? [plan] : [])],
        body: withoutDeadBindings([size, ...body]),
      };
    });
  }
}
