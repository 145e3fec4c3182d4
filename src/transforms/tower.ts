/**
 * The tower of factors in Vashkevich and Petrovsky, "Derivation of fast DCT algorithms using
 * algebraic technique based on Galois theory".
 *
 * The input is a polynomial, and the transform evaluates it at the zeros of a modulus. Each step
 * splits the modulus in two, and reduces the polynomial by both factors:
 *
 *     2Tₙ − 2cos rπ = (2Tₘ − 2cos(rπ/2)) · (2Tₘ − 2cos((1 − r/2)π))      dct4 is r = 1/2
 *     (x − 1)Uₙ₋₁   = (x − 1)Uₘ₋₁ · 2Tₘ                                 dct2, written as r = 0
 *
 * All sub-problems of one size share a graph and differ only in their constants. So on vectors each
 * lane can take one, and so can each round of a loop.
 */
import Fraction from 'fraction.js';
import type { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import type { Edge, Lane } from '../ir/graph.js';
import { chunk, range, tabulate } from '../util/arrays.js';
import type { Core, Factorization } from './factorization.js';

/** A polynomial's coefficients, and the r of its modulus: one for all lanes, or one for each. */
export interface SkewProblem {
  readonly x: readonly Edge[];
  readonly skews: readonly Fraction[];
}

/** How polynomials are written, and so how one is reduced. */
export interface Basis {
  /** How many parts of a problem one butterfly draws on: halves or quarters. */
  readonly span: number;
  /** The coefficients modulo each of the two factors. */
  reduce(builder: Builder, problem: SkewProblem): [Edge[], Edge[]];
  /** `reduce` for a problem of two vectors, in which each `group` of lanes runs along it from its two ends. */
  reduceTwoVectors(builder: Builder, problem: SkewProblem, group: number): [Edge[], Edge[]];
  /** The output at r is the one coefficient that is left there, times this scale. */
  scale(r: Fraction): Constant;
}

export function skewOf({ type, skew }: Core): Fraction {
  return type === 'dct2' ? new Fraction(0) : (skew ?? new Fraction(1, 2));
}

/** The r of a modulus's two factors. */
export function factorSkews(r: Fraction): [Fraction, Fraction] {
  const half = new Fraction(r.n, 2n * r.d);
  return [half, r.n === 0n ? new Fraction(1, 2) : new Fraction(half.d - half.n, half.d)];
}

/** Which of n outputs is the value at cos rπ. This is the paper's permutation P. */
export function outputAt(r: Fraction, n: number): number {
  return Math.floor((Number(r.n) * n) / Number(r.d));
}

/** The r of each output, in order. */
export function zerosOf(core: Core): Fraction[] {
  let skews = [skewOf(core)];
  while (skews.length < core.n) skews = skews.flatMap(factorSkews);
  const zeros = new Array<Fraction>(core.n);
  for (const r of skews) zeros[outputAt(r, core.n)] = r;
  return zeros;
}

export function skewAt({ skews }: SkewProblem, lane: number): Fraction {
  return skews[lane] ?? skews[0];
}

/** A factor with a constant for each of a problem's lanes. */
export function perLane(
  { skews }: SkewProblem,
  ofDct2: Constant,
  ofSkew: (r: Fraction) => Constant,
): Factor {
  return Factor.perLine(skews.map((r) => (r.n === 0n ? ofDct2 : ofSkew(r))));
}

/** The vector with each group of lanes reversed. */
export function reversed(builder: Builder, edge: Edge, group: number): Edge {
  return builder.gatherBy((lane) => ({ edge, lane: lane ^ (group - 1) }));
}

/** The sub-problems that these levels leave, first factors first. */
export function descend(
  problem: SkewProblem,
  levels: number,
  reduce: (problem: SkewProblem) => Edge[][],
): SkewProblem[] {
  let problems = [problem];
  for (let level = 0; level < levels; level++) {
    problems = problems.flatMap((parent) => {
      const pairs = parent.skews.map(factorSkews);
      return reduce(parent).map((x, side) => ({ x, skews: pairs.map((pair) => pair[side]) }));
    });
  }
  return problems;
}

/** Coefficient l, in the first group of lanes. Every other vector runs backwards. */
function coefficientOf({ x }: SkewProblem, l: number, group: number): Lane {
  const vector = Math.floor(l / group);
  return { edge: x[vector], lane: vector % 2 === 0 ? l % group : group - 1 - (l % group) };
}

/** Makes one problem of two, with twice the vectors: each gives up half of every group of lanes. */
function shareLanes(builder: Builder, pair: readonly SkewProblem[], group: number): SkewProblem {
  const half = group / 2;
  const ownerOf = (lane: number): SkewProblem => pair[Math.floor(lane / half) % 2];
  const x = tabulate(2 * pair[0].x.length, (vector) =>
    builder.gatherBy((lane) => {
      const l = vector * half + (vector % 2 === 0 ? lane % half : half - 1 - (lane % half));
      const source = coefficientOf(ownerOf(lane), l, group);
      return { edge: source.edge, lane: source.lane + lane - (lane % group) };
    }),
  );
  return { x, skews: tabulate(builder.width, (lane) => skewAt(ownerOf(lane), lane)) };
}

/** Turns `width` problems that each run along vectors into one whose lanes are those problems. */
export function oneInEachLane(builder: Builder, problems: readonly SkewProblem[]): SkewProblem {
  const { width } = builder;
  const sorted = problems.toSorted((a, b) => a.skews[0].compare(b.skews[0]));
  return {
    x: range(sorted[0].x.length * width).map((l) =>
      builder.gather(sorted.map((problem) => coefficientOf(problem, l, width))),
    ),
    skews: sorted.map(({ skews }) => skews[0]),
  };
}

/** The whole recursion as one graph. Vectors need n ≥ 2 · width. */
export function unrolled(basis: Basis): Factorization {
  return (builder, core, read) => {
    const { width } = builder;
    // With every other vector reversed, x[l] and x[n−1−l] fall in the same lane.
    const x = chunk(range(core.n), width).map((indices, vector) =>
      read(vector % 2 === 0 ? indices : indices.toReversed()),
    );
    const root = { x, skews: [skewOf(core)] };
    const along =
      (group: number) =>
      (it: SkewProblem): Edge[][] =>
        it.x.length > 2 ? basis.reduce(builder, it) : basis.reduceTwoVectors(builder, it, group);
    const inLanes =
      x.length >= width
        ? [oneInEachLane(builder, descend(root, Math.log2(width), along(width)))]
        : intoLanesByHalves(builder, root, along);
    return inLanes
      .flatMap((problem) =>
        descend(problem, Math.log2(problem.x.length), (it) => basis.reduce(builder, it)),
      )
      .flatMap(({ x: [edge], skews }) => skews.map((r, lane) => ({ edge, lane, r })))
      .sort((a, b) => a.r.compare(b.r))
      .map(({ edge, lane, r }) => ({ edge, lane, scale: basis.scale(r) }));
  };
}

/**
 * Puts a problem in each lane where there are too few vectors to transpose. Problems that are down to two vectors
 * pair up. The problems that were split first pair first, so that the lanes end up holding neighbouring outputs.
 */
function intoLanesByHalves(
  builder: Builder,
  root: SkewProblem,
  along: (group: number) => (problem: SkewProblem) => Edge[][],
): SkewProblem[] {
  let problems = [root];
  for (let group = builder.width; group > 1;) {
    const count = problems.length / 2;
    if (count < 1 || problems[0].x.length > 2) {
      problems = problems.flatMap((problem) => descend(problem, 1, along(group)));
    } else {
      const pairs = tabulate(count, (i) => [problems[i], problems[i + count]]);
      problems = pairs.map((pair) => shareLanes(builder, pair, group));
      group /= 2;
    }
  }
  return problems;
}
