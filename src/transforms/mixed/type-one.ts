/**
 * Type 1, whose modulus splits into one of its own kind and p − 1 skew ones. With m = n/p:
 *
 *     Uₙ₋₁ = Uₘ₋₁ · Π (2Tₘ − 2cos(kπ/p)),    for 0 < k < p
 *
 * That is the modulus of a dst1. For a dct1 the equation has the factor x² − 1 on both sides.
 */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { type Graph, negate, negateIf } from '../../ir/graph.js';
import { transpose } from '../../passes/transpose.js';
import { chunk, transposedMatrix, tabulate } from '../../util/arrays.js';
import { type Complex, conjugate } from './complex.js';
import { dft, realParts } from './dft.js';
import {
  acrossParts,
  codelet,
  isSkew,
  type MixedProblem,
  onAxis,
  slotCount,
  solveParts,
  type Split,
  type SubProblem,
  type TypeOne,
} from './problem.js';
import { solveSkew } from './skew.js';

/** The sub-problem of type 1 lies last in a dct1 and first in a dst1, so that steps work in place. */
export function splitTypeOne({ kind, n }: TypeOne, p: number): Split {
  const m = n / p;
  const isSine = kind === 'dst1';
  const origin = Number(isSine);
  const typeOne: SubProblem = {
    problem: { kind, n: m },
    start: isSine ? 0 : n - m,
    output: (k) => ({ index: (k + origin) * p - origin, isNegated: false }),
  };
  const skews = tabulate(p - 1, (i): SubProblem => ({
    problem: { kind: 'whole', n: m, r: new Fraction(i + 1, p), isAlone: true },
    start: (i + origin) * m - origin,
    // The odd outputs of a skew problem are at a negative θ.
    output: (k) => ({
      index: k * p + (k % 2 === 0 ? i + 1 : p - 1 - i) - origin,
      isNegated: isSine && k % 2 === 1,
    }),
  }));
  return {
    butterflies: [
      ...acrossParts(p, m, origin, () => step(kind, p)),
      ...onAxis(slotCount({ kind, n: p }), m, origin * (m - 1), () => stepAtEnds(kind, p)),
      ...onAxis(p, m, m / 2 - origin, () => stepAtMiddle(kind, p)),
    ],
    parts: isSine ? [typeOne, ...skews] : [...skews, typeOne],
  };
}

/** A DFT of the 2p samples that lie m apart in a whole period of the mirrored signal. */
function step(kind: TypeOne['kind'], p: number): Graph {
  const isSine = kind === 'dst1';
  return codelet(`${kind} step`, 2 * p, (builder, x) => {
    const zero = builder.zero();
    const period = tabulate(2 * p, (t): Complex => [
      t < p ? x[2 * t] : negateIf(isSine, x[4 * p - 1 - 2 * t]),
      zero,
    ]);
    const [even, odd] = transposedMatrix(chunk(period, 2)).map((half) => dft(builder, half)[0][0]);
    const b = dft(builder, period).slice(1, p);
    return isSine
      ? [even, negate(odd), ...b.flatMap(([re, im]) => [im, re])]
      : [...b.flatMap(conjugate), even, odd];
  });
}

/** For j = 0: a type 1 of size p. A dct1 passes its first and last outputs on without their last butterfly. */
function stepAtEnds(kind: TypeOne['kind'], p: number): Graph {
  const whole = solveTypeOne({ kind, n: p });
  if (kind === 'dst1') return whole;
  return codelet('dct1 ends', p + 1, (builder, x) => [
    ...builder.inline(whole, x).slice(1, p),
    ...[0, 1].map((start) => builder.sum(x.filter((_, t) => t % 2 === start))),
  ]);
}

/** For j = m/2: a dct2 or dst2 of size p, whose row of ±1 is passed on to the sub-problem of type 1. */
function stepAtMiddle(kind: TypeOne['kind'], p: number): Graph {
  const dct2 = transpose(solveSkew({ kind: 'whole', n: p, r: new Fraction(1, 2), isAlone: true }));
  return codelet(`${kind} middle`, p, (builder, x) => {
    const signed = x.map((edge, t) => negateIf(kind === 'dst1' && t % 2 === 1, edge));
    const [flat, ...rest] = builder
      .inline(dct2, signed)
      .map((edge, k) => (2 * k === p ? builder.mul(Constant.SQRT_HALF, edge) : edge));
    return kind === 'dst1' ? [flat, ...rest.reverse()] : [...rest, flat];
  });
}

function solveTypeOne(problem: TypeOne): Graph {
  const { kind, n } = problem;
  if (n % 2 === 0 && n > 2) return solveParts(splitTypeOne(problem, 2), solve);
  return codelet(kind, slotCount(problem), (builder, x) => {
    const zero = builder.zero();
    const terms = x.map((edge, l): [number, Complex] =>
      kind === 'dct1' ? [l, [edge, zero]] : [l + 1, [zero, negate(edge)]],
    );
    const y = realParts(builder, 2 * n, terms);
    return terms.map(([k]) => y[k]);
  });
}

export function solve(problem: MixedProblem): Graph {
  return isSkew(problem) ? solveSkew(problem) : solveTypeOne(problem);
}
