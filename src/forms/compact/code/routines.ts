/** The routines that a plan calls: its two ends, its passes, and the transposition between their two layouts. */
import {
  at,
  bind,
  type Count,
  inRounds,
  load,
  offsets,
  parameter,
  plus,
  point,
  store,
  times,
  transposed,
  typeOf,
  variable,
} from '../../../code/build.js';
import type {
  Allocation,
  Buffer,
  Expression,
  Routine,
  Statement,
  Table,
  Type,
} from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { shiftAt } from '../../../kernel/kernel.js';
import { type Accessor, callersAccessor, plainAccessor } from '../../../lower/accessors.js';
import { allocateFor, type Context } from '../../../lower/context.js';
import { type Width, Widths } from '../../../lower/widths.js';
import { conversionOf, converts, type End, storedType } from '../../../spec/storage.js';
import { isPruned, isQ31, isSynthesis } from '../../../spec/traits.js';
import { isLapped } from '../../../spec/transform-types.js';
import { largest, range } from '../../../util/arrays.js';
import { firstAddressing, type LoopAxis, passAddressing, storeAddressing } from '../addressing.js';
import type { Passes } from '../build.js';
import type { Pass } from '../graphs/butterflies.js';
import type { FirstPass } from '../graphs/ends.js';
import type { LoopBody } from '../graphs/symmetry.js';
import { IndexBindings, type Lanes, LoopNest } from './loop-nest.js';
import { primeButterfly } from './prime.js';

export class PassRoutines {
  private readonly isRagged: boolean;

  /** @param isInBlock whether each lane has a line of its own, and the caller's buffers are met elsewhere */
  constructor(
    private readonly context: Context,
    private readonly widths: Widths,
    private readonly prefix: string,
    private readonly line: Passes & { readonly length: number },
    private readonly twiddles: Table,
    readonly isInBlock: boolean,
  ) {
    const { symmetry, plans } = line;
    this.isRagged =
      !symmetry.hasHalfPlaces ||
      !symmetry.hasHalfProblems ||
      plans.some(({ period }) => period & (period - 1));
  }

  /** The array that holds both levels. */
  work(lanes: number, used: Count = this.line.length): Allocation {
    const { length } = this.line;
    return allocateFor(
      this.context,
      this.isInBlock ? `levels${length}` : 'levels',
      this.widths.of(lanes).type,
      length,
      used,
    );
  }

  /** A place in that array. V8 is faster where it knows which array that is. */
  buffer(name: string, width: Width, isConst = false): Buffer {
    if (!this.context.platform.isTyped) return point(name, at(this.work(1).buffer), isConst).buffer;
    return parameter(name, this.isInBlock ? width.type : typeOf(width.type.element), isConst);
  }

  /** The line's own input or output. */
  end(end: End, { type }: Width): Buffer {
    const stored = this.isInBlock ? type : typeOf(storedType(this.context.spec, end));
    return parameter(end === 'input' ? 'in' : 'out', stored, end === 'input');
  }

  /** Whether the last pass writes the outputs as the caller wants them. */
  get isDirect(): boolean {
    const { spec } = this.context;
    const { symmetry, spec: own } = this.line;
    const isWeighed = !this.isInBlock && !isSynthesis(spec) && this.context.diagonal;
    const isUnfolded = isLapped(own) && own.inverse;
    return (
      symmetry.hasHalfProblems &&
      !(this.converts('output') || isWeighed || isPruned(own) || isUnfolded)
    );
  }

  /** Scalar and vector code lay their level out differently, so it takes the strides. */
  first({ radix, rest, atZero }: FirstPass, lanes: number): Routine {
    const { spec } = this.line;
    // Zeros have no spelling that suits every width, and j = 0 is scalar at them all.
    const isAlike =
      !atZero && rest.graph.nodes.every(({ op }) => op !== 'zero') && !this.converts('input');
    return this.widths.routine(`${this.prefix}_first${radix}`, lanes, isAlike, (width) => {
      const [input, to] = [this.end('input', width), this.buffer('to', width)];
      const numbers = offsets('first', 'm', 'place', 'part', 'problem');
      const [first, m, place, part, problem] = numbers;
      const [counts, inner] = [new IndexBindings(), new IndexBindings()];
      const frame = firstAddressing(counts, spec, m, { place, part, problem });
      const scale = counts.named('scale', load(at(this.twiddles, first)));
      const ports = [this.port('input', input), plainAccessor(to)];
      const sweep = (own: LoopBody, nest: LoopNest): Statement[] =>
        nest.run(ports, [], nest.graph(own, [scale]));
      const alone = this.lanes(this.isInBlock ? width : this.widths.of(1), 'place');
      const once = new LoopNest(inner, { ...frame, counts: { place: 1, problem: 1 } }, alone);
      return {
        note: `Splits the inputs into ${radix} of m values, and lays those out with these strides.`,
        parameters: [input, to, ...numbers, ...this.context.prepared],
        body: counts.before([
          ...(atZero ? [{ op: 'block', body: inner.before(sweep(atZero, once)) } as const] : []),
          ...sweep(rest, new LoopNest(counts, frame, this.lanes(width, 'place'), atZero ? 1 : 0)),
        ]),
      };
    });
  }

  store(lanes: number): Routine {
    const { spec, store: sweep } = this.line;
    return this.widths.routine(`${this.prefix}_store`, lanes, !this.converts('output'), (width) => {
      const from = this.buffer('from', width, true);
      const output = this.end('output', width);
      const period = variable('period', 'offset');
      const counts = new IndexBindings();
      const nest = new LoopNest(
        counts,
        storeAddressing(counts, spec, period),
        this.lanes(width, 'place'),
      );
      const body = nest.run(
        [plainAccessor(from), this.port('output', output)],
        [],
        nest.graph(sweep, []),
      );
      return {
        parameters: [from, output, period, ...this.context.prepared],
        body: counts.before(body),
      };
    });
  }

  pass(pass: Pass, near: LoopAxis, lanes: number): Routine {
    const { symmetry, plans } = this.line;
    const { isLast } = pass;
    const isLooped = pass.radix > LARGEST_UNROLLED_RADIX;
    const stem = `${this.prefix}_${isLast ? 'last' : near === 'place' ? 'split' : 'pass'}${isLooped ? '' : pass.radix}`;
    return this.widths.routine(stem, lanes, true, (width) => {
      const from = this.buffer('from', width, true);
      const to =
        isLast && this.isDirect
          ? { ...this.end('output', width), name: 'to' }
          : this.buffer('to', width);
      const [first, P, m, p] = offsets('first', 'P', 'm', 'radix');
      const counts = new IndexBindings();
      const frame = passAddressing(counts, symmetry, near, [
        isLooped ? p : pass.radix,
        P,
        isLast ? 1 : m,
        this.isInBlock ? 1 : width.step,
      ]);
      const own = this.lanes(width, near);
      const nest = new LoopNest(counts, frame, own);
      const w = point('w', at(this.twiddles, first));
      const entry = (index: Count, type: Type = typeOf(width.type.element)): Expression =>
        load(at(w.buffer, index), type);
      const twiddle = (slot: Count): Expression =>
        entry(
          plus(times(slot, frame.counts.problem), nest.counters.problem),
          own.axis === 'problem' ? width.type : undefined,
        );
      const slots = range(isLooped ? 0 : 2 * pass.angles.length).map((slot) =>
        bind(`${'cs'[slot % 2]}${(slot >> 1) + 1}`, twiddle(slot)),
      );
      const roots = counts.named('roots', times(plus(p, -1), frame.counts.problem));
      const prime = {
        radix: p,
        largest: largest(plans.flatMap(({ levels }) => levels.map((it) => it.pass.radix))),
        type: width.type,
        isSine: symmetry.isSine,
        twiddle,
        root: (index: Count) => entry(plus(roots, index)),
      };
      const work = isLooped
        ? primeButterfly.bind(undefined, prime)
        : nest.graph(
            pass,
            slots.map((it) => it.variable),
          );
      const ways = isLooped ? 'radix' : pass.radix;
      return {
        note: isLast
          ? `Solves P sub-problems of ${ways} values, with the twiddles from first on.`
          : `Splits each of P sub-problems into ${ways} of m values${near === 'place' ? ', while they are too few to fill the lanes' : ''}.`,
        parameters: [from, to, first, P, m, p],
        body: [
          ...(pass.angles.length > 0 ? [w] : []),
          ...counts.before(nest.run([plainAccessor(from), plainAccessor(to)], slots, work)),
        ],
      };
    });
  }

  transpose(lanes: number): Routine {
    return this.widths.routine(`${this.prefix}_transpose`, lanes, false, (width) => {
      const [from, to] = [this.buffer('from', width, true), this.buffer('to', width)];
      const [rows, columns, pitch, k, j] = offsets('rows', 'columns', 'pitch', 'k', 'j');
      const source = point('x', at(from, plus(times(k, columns), j)));
      const target = point('y', at(to, plus(times(j, pitch), k)));
      const tile = transposed(
        'c',
        range(lanes).map((i) => load(at(source.buffer, times(i, columns)), width.type)),
      );
      const stores = tile.columns.map((it, i) => store(at(target.buffer, times(i, pitch)), it));
      const own = this.lanes(width, 'place');
      return {
        note: 'Transposes a level, so that each lane holds a sub-problem.',
        parameters: [from, to, rows, columns, pitch],
        body: [
          inRounds(k, [0, rows], own, [
            inRounds(j, [0, columns], own, [source, target, tile, ...stores]),
          ]),
        ],
      };
    });
  }

  private lanes(width: Width, axis: LoopAxis): Lanes {
    return { ...width, axis: this.isInBlock ? undefined : axis, isRagged: this.isRagged };
  }

  private converts(end: End): boolean {
    const { spec, arithmetic } = this.context;
    const isPlain = isQ31(spec)
      ? shiftAt(arithmetic, end) === 0 && !converts(spec)
      : !conversionOf(spec, end);
    return !this.isInBlock && !isPlain;
  }

  private port(end: End, buffer: Buffer): Accessor {
    return this.isInBlock ? plainAccessor(buffer) : callersAccessor(this.context, end, buffer);
  }
}
