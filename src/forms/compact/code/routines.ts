/** Builds the routines that a plan calls: the first pass, the later passes, the transpose and the final store. */
import { isPowerOfTwo } from '../../../algebra/integers.js';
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
import { IndexBindings } from '../../../code/index-bindings.js';
import type {
  Allocation,
  Buffer,
  Expression,
  Routine,
  Statement,
  Type,
} from '../../../code/tree.js';
import { LARGEST_UNROLLED_RADIX } from '../../../frozen/thresholds.js';
import { shiftAt } from '../../../kernel/kernel.js';
import { type Accessor, convertingAccessor, plainAccessor } from '../../../lower/accessors.js';
import { allocateFor, type Context } from '../../../lower/context.js';
import type { Width, Widths } from '../../../lower/widths.js';
import { conversionOf, converts, type End, storedType } from '../../../spec/storage.js';
import { isPruned, isQ31, isSynthesis } from '../../../spec/traits.js';
import { isLapped, isTypeOne } from '../../../spec/transform-types.js';
import { largest, range } from '../../../util/arrays.js';
import { firstAddressing, type LoopAxis, passAddressing, storeAddressing } from '../addressing.js';
import type { Passes } from '../build.js';
import type { Pass } from '../graphs/butterflies.js';
import type { FirstPass } from '../graphs/ends.js';
import type { LoopBody } from '../graphs/symmetry.js';
import { type Lanes, LoopNest } from './loop-nest.js';
import { primeButterfly } from './prime.js';
import { type PlanTables } from './tables.js';

export class PassRoutines {
  /** @param isInBlock whether each lane holds a separate line. Then block.ts accesses the caller's buffers. */
  constructor(
    private readonly context: Context,
    private readonly widths: Widths,
    private readonly prefix: string,
    private readonly line: Passes & { readonly length: number },
    private readonly tables: Pick<PlanTables, 'twiddles' | 'scales'>,
    readonly isInBlock: boolean,
  ) {}

  /** Allocates the scratch array. Each pass reads one half of it, and writes the other. */
  scratch(
    lanes: number,
    used: Count = this.line.length,
    lengthUpTo?: (n: number) => number,
  ): Allocation {
    const { length } = this.line;
    return allocateFor(
      this.context,
      this.isInBlock ? `levels${length}` : 'levels',
      this.widths.of(lanes).type,
      length,
      used,
      lengthUpTo,
    );
  }

  /** A parameter that points into the scratch array. In JavaScript it names the array, as V8 is then faster. */
  buffer(name: string, width: Width, isConst = false): Buffer {
    if (!this.context.platform.isTyped && !this.context.spec.runtimeTables)
      return point(name, at(this.scratch(1).buffer), isConst).buffer;
    return parameter(name, this.isInBlock ? width.type : typeOf(width.type.element), isConst);
  }

  /** The line's own input or output. */
  end(end: End, { type }: Width): Buffer {
    const stored = this.isInBlock ? type : typeOf(storedType(this.context.spec, end));
    return parameter(end === 'input' ? 'in' : 'out', stored, end === 'input');
  }

  /** Whether the last pass can write the output itself, so that no store routine is needed. */
  get isDirect(): boolean {
    const { spec } = this.context;
    const { symmetry, spec: lineSpec } = this.line;
    const isWeighted = !this.isInBlock && !isSynthesis(spec) && this.context.diagonal;
    const isUnfolded = isLapped(lineSpec) && lineSpec.inverse;
    return (
      symmetry.hasHalfProblems &&
      !(this.converts('output') || isWeighted || isPruned(lineSpec) || isUnfolded)
    );
  }

  /** The first pass takes its output strides as arguments, as scalar and vector code use different layouts. */
  first({ radix, rest, atZero }: FirstPass, lanes: number): Routine {
    const { spec } = this.line;
    // It cannot be a template if it has a zero, whose spelling depends on the width, or a scalar step for j = 0.
    const isTemplate =
      !atZero && rest.graph.nodes.every(({ op }) => op !== 'zero') && !this.converts('input');
    return this.widths.routine(`${this.prefix}_first${radix}`, lanes, isTemplate, (width) => {
      const [input, to] = [this.end('input', width), this.buffer('to', width)];
      const numbers = offsets('first', 'm', 'place', 'part', 'problem');
      const [first, m, place, part, problem] = numbers;
      const [counts, inner] = [new IndexBindings(), new IndexBindings()];
      const addressing = firstAddressing(counts, spec, m, { place, part, problem });
      const scale = counts.named('scale', load(at(this.tables.scales, first)));
      const accessors = [this.accessor('input', input), plainAccessor(to)];
      const loops = (body: LoopBody, nest: LoopNest): Statement[] =>
        nest.run(accessors, [], nest.graph(body, [scale]));
      const lanesAtZero = this.lanes(this.isInBlock ? width : this.widths.of(1), 'place');
      const nestAtZero = new LoopNest(
        inner,
        { ...addressing, counts: { place: 1, problem: 1 } },
        lanesAtZero,
      );
      return {
        note: `Splits the inputs into ${radix} of m values, and lays those out with these strides.`,
        parameters: [input, to, ...numbers, ...this.context.prepared],
        body: counts.before([
          ...(atZero
            ? [{ op: 'block', body: inner.before(loops(atZero, nestAtZero)) } as const]
            : []),
          ...loops(
            rest,
            new LoopNest(counts, addressing, this.lanes(width, 'place'), atZero ? 1 : 0),
          ),
        ]),
      };
    });
  }

  store(lanes: number): Routine {
    const { spec, store: body } = this.line;
    return this.widths.routine(`${this.prefix}_store`, lanes, !this.converts('output'), (width) => {
      const from = this.buffer('from', width, true);
      const output = this.end('output', width);
      const period = variable('period', 'offset');
      const counts = new IndexBindings();
      const addressing = storeAddressing(counts, spec, period);
      const nest = new LoopNest(
        counts,
        addressing,
        this.lanes(width, 'place', isTypeOne(spec.type)),
      );
      const accessors = [plainAccessor(from), this.accessor('output', output)];
      return {
        parameters: [from, output, period, ...this.context.prepared],
        body: counts.before(nest.run(accessors, [], nest.graph(body, []))),
      };
    });
  }

  pass(pass: Pass, contiguous: LoopAxis, lanes: number): Routine {
    const { symmetry, plans } = this.line;
    const { isLast } = pass;
    const isLooped = pass.radix > LARGEST_UNROLLED_RADIX;
    const stem = `${this.prefix}_${isLast ? 'last' : contiguous === 'place' ? 'split' : 'pass'}${isLooped ? '' : pass.radix}`;
    return this.widths.routine(stem, lanes, true, (width) => {
      const from = this.buffer('from', width, true);
      const to =
        isLast && this.isDirect
          ? { ...this.end('output', width), name: 'to' }
          : this.buffer('to', width);
      const [first, P, m, p] = offsets('first', 'P', 'm', 'radix');
      const counts = new IndexBindings();
      const addressing = passAddressing(counts, symmetry, contiguous, [
        isLooped ? p : pass.radix,
        P,
        isLast ? 1 : m,
        this.isInBlock ? 1 : width.step,
      ]);
      const loopLanes = this.lanes(width, contiguous);
      const nest = new LoopNest(counts, addressing, loopLanes);
      const w = point('w', at(this.tables.twiddles, first));
      const entry = (index: Count, type: Type = typeOf(width.type.element)): Expression =>
        load(at(w.buffer, index), type);
      const twiddle = (slot: Count): Expression =>
        entry(
          plus(times(slot, addressing.counts.problem), nest.counters.problem),
          loopLanes.axis === 'problem' ? width.type : undefined,
        );
      const slots = range(isLooped ? 0 : 2 * pass.angles.length).map((slot) =>
        bind(`${'cs'[slot % 2]}${(slot >> 1) + 1}`, twiddle(slot)),
      );
      const roots = counts.named('roots', times(plus(p, -1), addressing.counts.problem));
      const prime = {
        radix: p,
        largestRadix: largest(plans.flatMap(({ levels }) => levels.map((it) => it.pass.radix))),
        type: width.type,
        isSine: symmetry.isSine,
        twiddle,
        root: (index: Count) => entry(plus(roots, index)),
      };
      const factors = slots.map((it) => it.variable);
      const butterfly = isLooped
        ? primeButterfly.bind(undefined, prime)
        : nest.graph(pass, factors);
      const radixText = isLooped ? 'radix' : pass.radix;
      return {
        note: isLast
          ? `Solves P sub-problems of ${radixText} values, with the twiddles from first on.`
          : `Splits each of P sub-problems into ${radixText} of m values${contiguous === 'place' ? ', while they are too few to fill the lanes' : ''}.`,
        parameters: [from, to, first, P, m, p],
        body: [
          ...(pass.angles.length > 0 ? [w] : []),
          ...counts.before(nest.run([plainAccessor(from), plainAccessor(to)], slots, butterfly)),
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
      return {
        note: 'Transposes a level, so that each lane holds a sub-problem.',
        parameters: [from, to, rows, columns, pitch],
        body: [
          inRounds(k, [0, rows], this.lanes(width, 'problem'), [
            inRounds(j, [0, columns], this.lanes(width, 'place'), [
              source,
              target,
              tile,
              ...stores,
            ]),
          ]),
        ],
      };
    });
  }

  /** @param isUneven whether the loop's count is other than the period over some of its factors */
  private lanes(width: Width, axis: LoopAxis, isUneven = this.hasExtra(axis)): Lanes {
    const isRagged = isUneven || !this.line.plans.every(({ period }) => isPowerOfTwo(period));
    return { ...width, axis: this.isInBlock ? undefined : axis, isRagged };
  }

  /** An axis of whole indices includes both of its ends. */
  private hasExtra(axis: LoopAxis): boolean {
    const { hasHalfPlaces, hasHalfProblems } = this.line.symmetry;
    return !(axis === 'place' ? hasHalfPlaces : hasHalfProblems);
  }

  private converts(end: End): boolean {
    const { spec, arithmetic } = this.context;
    const isPlain = isQ31(spec)
      ? shiftAt(arithmetic, end) === 0 && !converts(spec)
      : !conversionOf(spec, end);
    return !this.isInBlock && !isPlain;
  }

  private accessor(end: End, buffer: Buffer): Accessor {
    return this.isInBlock ? plainAccessor(buffer) : convertingAccessor(this.context, end, buffer);
  }
}
