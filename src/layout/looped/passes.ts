/**
 * The tower as passes over a buffer, from samples to coefficients.
 *
 * To run L levels at once, cut a sub-problem into 2ᴸ parts of M values. Values l and M−1−l of all
 * the parts form a small problem with the same symmetry and the same constants, for each l < M/2.
 */
import type Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import type { Builder } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { type Edge, negateIf } from '../../ir/graph.js';
import type { SweepPlan } from '../../kernel/scaling.js';
import type { Spec } from '../../spec/spec.js';
import { isPruned } from '../../spec/traits.js';
import { traitsOf } from '../../spec/transform-types.js';
import { basisOf, readCoreInputs, withSigns } from '../../transforms/analysis.js';
import {
  coefficientsOfCore,
  coreOf,
  reductionOf,
  type Reduction,
  type Signed,
} from '../../transforms/reductions.js';
import {
  descend,
  factorSkews,
  oneInEachLane,
  outputAt,
  skewOf,
  type SkewProblem,
} from '../../transforms/tower.js';
import { chunk, range, remember, tabulate } from '../../util/arrays.js';
import {
  type LoopPass,
  type Piece,
  pieceOf,
  type PlacedValue,
  type StridedPlace,
} from './reroll.js';

export const WORK = 'work';

/** A sub-problem that waits in the buffer. Its values are vectors, with a skew for each lane. */
interface Stored {
  readonly offset: number;
  readonly size: number;
  readonly skews: readonly Fraction[];
}

export class TowerPasses {
  readonly passes: LoopPass[] = [];
  /** Where each kept coefficient lies in the buffer. It stays empty if the last pass writes straight to the output. */
  readonly positions: number[] = [];

  private readonly n: number;
  private readonly reduction: Reduction;
  private readonly coefficients: readonly Signed[];
  /** Whether even and odd values are stored negated. Only the last pass can undo that for free. */
  private readonly negated: readonly boolean[];
  private stored: Stored[] = [];

  constructor(
    private readonly spec: Spec,
    private readonly plan: SweepPlan,
    private readonly width: number,
  ) {
    this.n = spec.sides[plan.side];
    this.reduction = reductionOf(spec, this.n);
    this.coefficients = coefficientsOfCore(this.reduction, this.n);
    this.negated = [0, 1].map((l) => this.reduction.input(l).every(({ isNegated }) => isNegated));
  }

  /** Adds the pass that reads the samples. Its lanes start with consecutive samples, and end with a sub-problem each. */
  first(levels: number): void {
    const { n, width, reduction } = this;
    const part = n >> levels;
    const skews = [skewOf(coreOf(this.spec, n))];
    const unsigned = (l: number): ReturnType<Reduction['input']> =>
      reduction
        .input(l)
        .map((term) => ({ ...term, isNegated: term.isNegated !== this.negated[l % 2] }));
    const piece = pieceOf(width, (builder, read) => {
      const x = tabulate(2 << levels, (value) => {
        const isMirror = value % 2 === 1;
        const place = (l: number): number => (value >> 1) * part + (isMirror ? part - 1 - l : l);
        const [here, next] = [unsigned(place(0)), unsigned(place(width))];
        const vectors = new Map<number, Edge>();
        const vectorAt = (offset: number, term: number): Edge =>
          remember(vectors, offset, () =>
            read({ offset, step: next[term].index - here[term].index }),
          );
        const terms = tabulate(width, (l) => unsigned(place(l)));
        return this.signed(value, readCoreInputs(builder, terms, vectorAt));
      });
      const parts = this.descend(builder, { x, skews }, levels);
      if (width === 1) return this.store(parts, 0, part);
      const inLanes = oneInEachLane(builder, parts);
      this.stored.push({ offset: 0, size: part, skews: inLanes.skews });
      return inLanes.x.map((edge, l) => ({
        edge: this.signed(Math.floor(l / width), edge),
        offset: width * (l < width ? l : part - 2 * width + l),
        step: l < width ? width * width : -width * width,
      }));
    });
    this.passes.push({ from: 'input', to: WORK, pieces: [piece], rounds: part / 2 / width });
  }

  /** Adds a pass that splits every sub-problem in place. */
  middle(levels: number): void {
    const waiting = this.stored.splice(0);
    const part = waiting[0].size >> levels;
    const pieces = waiting.map(({ offset, skews }) =>
      pieceOf(this.width, (builder, read) => {
        const x = tabulate(2 << levels, (value) =>
          this.signed(value, read(this.walk(offset, part, value))),
        );
        return this.store(this.descend(builder, { x, skews }, levels), offset, part);
      }),
    );
    this.passes.push({ from: WORK, to: WORK, pieces, rounds: part / 2 });
  }

  /** Adds the pass that solves what is left of each sub-problem, and scales the results. */
  last(): void {
    const { width, spec } = this;
    // The lane that holds the smaller dct2 ends in another order than the rest, and pruning cuts across vectors.
    const isDirect = width === 1 || (traitsOf(spec).core === 'dct4' && !isPruned(spec));
    const leaves = isDirect
      ? this.stored.toSorted((a, b) => a.skews[0].compare(b.skews[0]))
      : this.stored;
    // One of each two neighbouring sub-problems ends with its lanes reversed, so pairs are all one kind of piece.
    const pieces = chunk(leaves, isDirect && width > 1 ? 2 : 1).map((group): Piece =>
      pieceOf(width, (builder, read) =>
        group.flatMap(({ offset, size, skews }) => {
          const x = tabulate(size, (l) => this.signed(l, read({ offset: offset + l * width })));
          return this.descend(builder, { x, skews }, Math.log2(size)).flatMap((result, l) =>
            this.finish(builder, result, isDirect ? undefined : offset + l * width),
          );
        }),
      ),
    );
    this.passes.push({ from: WORK, to: isDirect ? 'output' : WORK, pieces, rounds: 1 });
  }

  /** @param position where to leave the vector in the buffer, if it does not go to the output */
  private finish(builder: Builder, { x, skews }: SkewProblem, position?: number): PlacedValue[] {
    const { weights } = this.plan;
    const coefficients = skews.map((r) => this.coefficientAt(r));
    const places = coefficients.map((k) => this.placeOf(k));
    if (places.every((place) => place === undefined)) return [];
    const terms = coefficients.map((k) => this.reduction.output(k));
    const factorOf = (all: NonNullable<typeof weights>): Factor =>
      Factor.perLine(
        this.width === 1
          ? all[places[0]!]
          : places.map((it) => (it === undefined ? Constant.ONE : all[it][0])),
      );
    const signed = withSigns(builder, terms, x[0]);
    const edge = weights ? builder.mul(factorOf(weights), signed) : signed;
    if (position !== undefined) {
      places.forEach(
        (place, lane) => place !== undefined && (this.positions[place] = position + lane),
      );
      return [{ edge, offset: position }];
    }
    const lanes = range(this.width).sort((a, b) => places[a]! - places[b]!);
    const sorted = builder.gather(lanes.map((lane) => ({ edge, lane })));
    return [{ edge: sorted, offset: places[lanes[0]]! }];
  }

  private descend(builder: Builder, problem: SkewProblem, levels: number): SkewProblem[] {
    return descend(problem, levels, (it) => basisOf(this.spec).reduce(builder, it));
  }

  /** Leaves in the buffer those of these sub-problems that a kept output needs. */
  private store(parts: readonly SkewProblem[], offset: number, size: number): PlacedValue[] {
    return parts.flatMap(({ x, skews }, index) => {
      if (!skews.some((r) => this.isNeeded(r, size))) return [];
      this.stored.push({ offset: offset + index * size * this.width, size, skews });
      return x.map((edge, end) => ({
        edge: this.signed(end, edge),
        ...this.walk(offset, size, 2 * index + end),
      }));
    });
  }

  /** Even values walk up from the start of their part, and odd ones down from its end. */
  private walk(offset: number, part: number, value: number): StridedPlace {
    const [start, isMirror] = [(value >> 1) * part, value % 2 === 1];
    return {
      offset: offset + this.width * (isMirror ? start + part - 1 : start),
      step: isMirror ? -this.width : this.width,
    };
  }

  private signed(place: number, edge: Edge): Edge {
    return negateIf(this.negated[place % 2], edge);
  }

  private coefficientAt(r: Fraction): number {
    return this.coefficients[outputAt(r, this.n)].index;
  }

  /** The index of coefficient k among the kept coefficients. */
  private placeOf(k: number): number | undefined {
    const { first, last } = this.spec.keep[this.plan.side];
    return k >= first && k <= last ? k - first : undefined;
  }

  private isNeeded(r: Fraction, size: number): boolean {
    if (size === 1) return this.placeOf(this.coefficientAt(r)) !== undefined;
    return !isPruned(this.spec) || factorSkews(r).some((it) => this.isNeeded(it, size / 2));
  }
}
