/**
 * The rotation basis, split by any p:
 *
 *     2Tₙ − 2cos rπ = Π (2Tₘ − 2cos r_q π),    with m = n/p, r_q = (r + 2q)/p and −p/2 ≤ q < p/2
 *
 * A problem is Σ Re(a[j] · exp(ijθ)) over 0 ≤ j ≤ n/2. The slot of j holds Re a[j], and that of n − j
 * holds −Im a[j]. The two ends take one slot each: a[0] is real, and so is a[n/2] · exp(iπr/2).
 */
import Fraction from 'fraction.js';
import { divisorsOf, modulo } from '../../algebra/integers.js';
import { Builder, graphOf } from '../../ir/builder.js';
import { type Graph, negateIf } from '../../ir/graph.js';
import { cheapest, range, remember, tabulate } from '../../util/arrays.js';
import { type Complex, conjugate, pairsOf, rotate, rotateCheaply, signedAt } from './complex.js';
import { dft, realParts } from './dft.js';
import { acrossParts, codelet, onAxis, type Skew, solveParts, type Split } from './problem.js';

/**
 * With a[−j] = conj a[j], sub-problem q has b[j] = Σ a[j + tm] · exp(iπ t r_q) over −p/2 ≤ t < p/2. That
 * is p − 1 rotations and a DFT. At j = 0 and m/2, b is real, and the sums are a problem of size p.
 */
export function splitSkew(problem: Skew, p: number): Split {
  const m = problem.n / p;
  const origin = problem.kind === 'half' ? 1 / 2 : 0;
  return {
    butterflies: [
      ...acrossParts(p, m, origin, () => step(problem, p)),
      ...onAxis(p, m, 0 - origin, () => solveSkew({ ...problem, n: p })),
      ...onAxis(p, m, m / 2 - origin, () => solveSkew({ ...problem, kind: 'half', n: p })),
    ],
    parts: skewsOf(problem.r, p).map((r, i) => ({
      problem: { ...problem, n: m, r },
      start: i * m,
      output: (k) => ({ index: k * p + (k % 2 === 0 ? i : p - 1 - i), isNegated: false }),
    })),
  };
}

/** The r of each of p factors, in rising order. A negative r_q becomes −r_q, and its b conj b. */
export function skewsOf(r: Fraction, p: number): Fraction[] {
  const signed = tabulate(p, (i) => r.add(2 * signedAt(i)).div(p));
  return signed.map((skew) => skew.abs());
}

function step(problem: Skew, p: number): Graph {
  const { shift, twiddle } = twiddlesOf(problem, p);
  const transform = codelet('dft', 2 * p, (builder, x) => dft(builder, pairsOf(x)).flat());
  return graphOf(2 * p, (builder, x) => {
    const z = new Array<Complex>(p);
    for (let i = 0; i < p; i++) {
      const held: Complex = [x[i], x[2 * p - 1 - i]];
      const t = signedAt(i);
      z[modulo(t, p)] = twiddle(builder, i % 2 === 0 ? conjugate(held) : held, t);
    }
    const b = pairsOf(builder.inline(transform, z.flat()));
    return range(p).flatMap((i) => {
      const value = b[modulo(signedAt(i) - shift, p)];
      return i % 2 === 0 ? conjugate(value) : value;
    });
  });
}

/**
 * The rotations by t · r_q for q = shift. The DFT reaches the other sub-problems from that one. Where some r_q
 * is a multiple of ¼, as for an odd p at the top of the tower, its rotations cost little or nothing.
 */
function twiddlesOf(
  { r, isAlone }: Skew,
  p: number,
): { shift: number; twiddle: (builder: Builder, z: Complex, t: number) => Complex } {
  const angleOf = (q: number): Fraction => r.add(2 * q).div(p);
  const shift = isAlone ? cheapest(range(p), (q) => Number(angleOf(q).d)) : 0;
  const [angle, by] = [angleOf(shift).div(2), isAlone ? rotateCheaply : rotate];
  return { shift, twiddle: (builder, z, t) => by(builder, z, angle.mul(2 * t)) };
}

/** The whole problem as one graph, with its outputs in the order of their |θ|. */
export function solveSkew(problem: Skew): Graph {
  if (problem.n % 2 === 1) return solveOdd(problem);
  return problem.n === 2 ? solvePair(problem) : solveBy(problem, radixOf(problem));
}

function solveBy(problem: Skew, p: number): Graph {
  return solveParts(splitSkew(problem, p), (part) => solveSkew(part as Skew));
}

const radices = new Map<string, number>();

/** The first split of `solveSkew`: for an even size, whichever leads to the fewest operations. */
export function radixOf(problem: Skew): number {
  const { kind, n, r, isAlone } = problem;
  if (n % 2 === 1 || n === 2) return n;
  return remember(radices, `${kind} ${n} ${isAlone && r.toFraction()}`, () =>
    cheapest(divisorsOf(n, n / 2), (p) => solveBy(problem, p).nodes.length),
  );
}

function solvePair({ kind, r }: Skew): Graph {
  return graphOf(2, (builder, [a, b]) =>
    kind === 'whole'
      ? [builder.add(a, b), builder.sub(a, b)]
      : [...rotate(builder, conjugate([a, b]), r.div(4))],
  );
}

/** Once rotated, the terms are those of a real DFT. Half-odd indices count from the middle one. */
function solveOdd(problem: Skew): Graph {
  const { n } = problem;
  const isHalf = problem.kind === 'half';
  const { shift, twiddle } = twiddlesOf(problem, n);
  const transform = codelet('real dft', n, (builder, [first, ...rest]) => {
    const terms: Complex[] = [[first, builder.zero()], ...pairsOf(rest)];
    return realParts(builder, n, [...terms.entries()]);
  });
  return graphOf(n, (builder, x) => {
    const middle = (n - 1) / 2;
    const term = (slot: number, mirror: number, j: number): Complex =>
      twiddle(builder, conjugate([x[slot], x[mirror]]), j);
    const terms = tabulate(middle, (i) =>
      isHalf
        ? conjugate(term(middle - 1 - i, middle + 1 + i, middle - i - 1 / 2))
        : term(i + 1, n - 1 - i, i + 1),
    );
    const first = isHalf ? negateIf(shift % 2 === 1, x[middle]) : x[0];
    const y = builder.inline(transform, [first, ...terms.flat()]);
    return tabulate(n, (i) => {
      const q = signedAt(i) - shift;
      return negateIf(isHalf && q % 2 !== 0, y[modulo(q, n)]);
    });
  });
}
