/** Each type as a core between signs and reorderings. */
import { Constant } from '../algebra/constant.js';
import type { Spec } from '../spec/spec.js';
import { traitsOf } from '../spec/transform-types.js';
import type { Core } from './factorization.js';

export interface Signed {
  readonly index: number;
  readonly isNegated: boolean;
}

export interface Reduction {
  readonly samples: number;
  /** The samples whose sum is the core's input l. */
  input(l: number): Signed[];
  /** The core's output that is coefficient k. */
  output(k: number): Signed;
}

const plus = (index: number): Signed => ({ index, isNegated: false });
const minus = (index: number): Signed => ({ index, isNegated: true });
const alternate = (parity: number, index: number): Signed => ({
  index,
  isNegated: parity % 2 === 1,
});

/** From samples to coefficients. Types 3 and inverses are transposed later, so here a type 3 is a type 2. */
export function reductionOf({ type, skew, inverse }: Spec, n: number): Reduction {
  const same: Reduction = { samples: n, input: (l) => [plus(l)], output: plus };
  const mirrored = (index: number): number => n - 1 - index;
  const m = n / 2;
  switch (type) {
    case 'dct1':
    case 'dst1':
    case 'dct2':
    case 'dct3':
      return same;
    // dst2(x) = rev(dct2((−1)ˡ x))
    case 'dst2':
    case 'dst3':
      return { ...same, input: (l) => [alternate(l, l)], output: (k) => plus(mirrored(k)) };
    case 'dct4':
      if (!skew || !inverse) return same;
      // A skew matrix M is not orthogonal. By the Christoffel–Darboux formula, entry (l, k) of
      // its inverse is a multiple of (−1)ᵏ (−1)ⁿ⁻¹⁻ˡ M[n−1−k][n−1−l].
      return {
        ...same,
        input: (l) => [alternate(l, mirrored(l))],
        output: (k) => alternate(k, mirrored(k)),
      };
    // dst4(x)[k] = (−1)ᵏ dct4(rev x)[k]
    case 'dst4':
      return { ...same, input: (l) => [plus(mirrored(l))], output: (k) => alternate(k, k) };
    // For x in quarters a, b, c, d: mdct(x) = dct4(−rev c − d, a − rev b)
    case 'mdct':
      return {
        ...same,
        samples: 2 * n,
        input: (l) => [l < m ? minus(3 * m + l) : plus(l - m), minus(3 * m - 1 - l)],
      };
  }
}

export function coreOf(spec: Spec, n: number): Core {
  return { type: traitsOf(spec).core, n, skew: spec.skew };
}

/** For each of the core's n outputs, the coefficient that it is. */
export function coefficientsOfCore(reduction: Reduction, n: number): Signed[] {
  const coefficients = new Array<Signed>(n);
  for (let k = 0; k < n; k++) {
    const { index, isNegated } = reduction.output(k);
    coefficients[index] = { index: k, isNegated };
  }
  return coefficients;
}

export function signOf({ isNegated }: Signed): Constant {
  return isNegated ? Constant.ONE.negate() : Constant.ONE;
}
