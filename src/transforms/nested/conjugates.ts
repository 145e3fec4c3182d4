/**
 * A dct4 of a points by a dct4 of b ≤ a points, as b transforms of a points and no other product.
 *
 * The zeros of 2Tₐ are Galois conjugates, so the second axis's angle φ can be a multiple of the first
 * one's θ. Write w for exp(iθ/2), so that w⁴ᵃ = −1. The rotations of the second axis are then powers of w,
 * which only move coefficients. This is a polynomial transform in Nussbaumer's sense.
 */
import type { Builder } from '../../ir/builder.js';
import { type Edge, negate, negateIf } from '../../ir/graph.js';
import { tabulate } from '../../util/arrays.js';
import type { Signed } from '../reductions.js';

/** In w, modulo w⁴ᵃ + 1. */
type Polynomial = readonly Edge[];

/** Output k of this transform of x is twice the block's value at θ = (k + ½)π/a and φ = multiple · θ. */
export interface Conjugate {
  readonly multiple: number;
  readonly type: 'dct3' | 'dct4';
  readonly x: readonly Edge[];
}

/** @param columns b columns of a values each */
export function conjugates(builder: Builder, columns: readonly (readonly Edge[])[]): Conjugate[] {
  const [a, b] = [columns[0].length, columns.length];
  const plus = (p: Polynomial, q: Polynomial): Polynomial =>
    p.map((edge, i) => builder.add(edge, q[i]));

  // Pₖ = Σₗ X[l][k] · (w²ˡ⁺¹ + w⁻²ˡ⁻¹)
  const P = columns.map((column) => {
    const rising = tabulate(4 * a, (i) =>
      i % 2 === 1 && i < 2 * a ? column[(i - 1) / 2] : builder.zero(),
    );
    return plus(rising, conjugate(rising));
  });

  // Aₖ ± w^(−E/2) · conj A[h−1−k], with E/2 and E/2 + 4a as their E.
  const split = (A: readonly Polynomial[], E: number): Conjugate[] =>
    [E / 2, E / 2 + 4 * a].flatMap((F) => {
      const h = A.length;
      if (h === 1) return realPart(times(A[0], F / 2), F / 2);
      const half = tabulate(h / 2, (k) => plus(A[k], times(conjugate(A[h - 1 - k]), -F)));
      return split(half, F);
    });

  // p + conj p is a sum of cosines: of jθ where the powers are even, and else of (j + ½)θ.
  const realPart = (p: Polynomial, multiple: number): Conjugate => {
    const cosine = (power: number): Edge =>
      power === 0 ? p[0] : builder.add(p[power], coefficient(p, -power));
    return a === b
      ? { multiple, type: 'dct3', x: tabulate(a, (j) => cosine(2 * j)) }
      : { multiple, type: 'dct4', x: tabulate(a, (j) => cosine(2 * j + 1)) };
  };

  // Aₖ = Pₖ − w²ᵃ · P[b−1−k]
  const A = tabulate(b / 2, (k) => plus(P[k], times(P[b - 1 - k], 2 * a).map(negate)));
  return split(A, 2 * a);
}

/** Which of the second axis's b outputs stands at φ = multiple · θₖ. */
export function frequencyOf(multiple: number, k: number, a: number, b: number): Signed {
  // In units of π/2b. The value has period 4π, is even in φ, and changes sign from φ to 2π − φ.
  const phi = ((multiple * (2 * k + 1) * b) / a) % (8 * b);
  const even = Math.min(phi, 8 * b - phi);
  return { index: (Math.min(even, 4 * b - even) - 1) / 2, isNegated: even > 2 * b };
}

function coefficient(p: Polynomial, power: number): Edge {
  const wraps = Math.floor(power / p.length);
  return negateIf(wraps % 2 !== 0, p[power - wraps * p.length]);
}

/** p · w^power */
function times(p: Polynomial, power: number): Polynomial {
  return p.map((_, i) => coefficient(p, i - power));
}

/** p(1/w) */
function conjugate(p: Polynomial): Polynomial {
  return p.map((_, i) => coefficient(p, -i));
}
