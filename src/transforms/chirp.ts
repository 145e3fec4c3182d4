/**
 * Bluestein's algorithm, with a dct4 to do the convolution. Since kl = (k² + l² − (k − l)²)/2, every type is
 *
 *     y[k] = Re(post[k] · Σ h(k − l) · pre[l] · x[l]),    where h(t) = exp(−iπt²/2N)
 *
 * and N is the type's period. A diagonal between two dct4s of M points convolves with an even filter, but also
 * reflects the input about both ends. If M ≥ 2n and the input starts at M/4, no reflection reaches an output.
 */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import {
  type FixedComplex,
  preciseDft,
  preciseRoot,
  timesFixed,
  FIXED_BITS,
} from '../algebra/precise-dft.js';
import { convolutionSizeOf } from '../frozen/chirp-sizes.js';
import type { Spec } from '../spec/spec.js';
import { coefficientsOf, isSynthesis, leavesScale, samplesOf } from '../spec/traits.js';
import { periodOf, traitsOf } from '../spec/transform-types.js';
import { lengthOf, type Span } from '../spec/values.js';
import { remember, tabulate } from '../util/arrays.js';
import { endWeight, normWeights, userWeight } from './weights.js';

/** The real parts of a complex diagonal, and its imaginary parts. */
export type Diagonal = readonly [re: readonly Constant[], im: readonly Constant[]];

/** The entries weights[i] · exp(iπ · angleAt(i) / over). The angle is a quadratic in i. */
export interface ChirpFormula {
  readonly weights: readonly Constant[];
  readonly over: number;
  readonly angleAt: (i: number) => number;
}

/** The diagonals at the input and at the output. They include the kernel's weights, and omit what --keep drops. */
export function chirpsOf(spec: Spec): Record<'pre' | 'post', ChirpFormula> {
  const [n] = spec.sides;
  const { alpha, beta, wave } = traitsOf(spec);
  const N = periodOf(spec.type, n);
  const [[coefficients], [samples]] = [coefficientsOf(spec), samplesOf(spec)];
  const norm = normWeights(spec, n);
  const ofCoefficient = (k: number): Constant =>
    leavesScale(spec) ? norm[k] : norm[k].times(userWeight(spec, k - coefficients.first));
  const ofSample = (l: number): Constant => (l % (n - 1) === 0 ? endWeight(spec) : Constant.ONE);
  /** @param shift the offset that the definition adds to the other index, which gives this angle a linear term */
  const chirp = (
    span: Span,
    weightAt: typeof ofSample,
    shift: number,
    phase: number,
  ): ChirpFormula => ({
    weights: tabulate(lengthOf(span), (i) => weightAt(span.first + i)),
    over: 4 * N,
    angleAt: (i) => 2 * (span.first + i) * (span.first + i + 2 * shift) + phase,
  });
  // sin x = cos(x − π/2)
  const phase = 4 * alpha * beta - (wave === 'sin' ? 2 * N : 0);
  const ends = [
    chirp(samples, ofSample, alpha, 0),
    chirp(coefficients, ofCoefficient, beta, phase),
  ];
  const [pre, post] = isSynthesis(spec) ? ends.reverse() : ends;
  return { pre, post };
}

export function diagonalOf({ weights, over, angleAt }: ChirpFormula): Diagonal {
  const partsOf = (part: 'cos' | 'sin'): Constant[] =>
    weights.map((weight, i) => Constant[part](new Fraction(angleAt(i), over)).times(weight));
  return [partsOf('cos'), partsOf('sin')];
}

const responses = new Map<string, Diagonal>();

/** The diagonal between the dct4s: (2/M) · Σ h(t) · cos((j + ½)πt/M) over |t| < n. Its entries are rounded, not exact. */
export function responseOf({ type, sides: [n] }: Spec): Diagonal {
  const [N, M] = [periodOf(type, n), convolutionSizeOf(n)];
  return remember(responses, `${n} ${N}`, () => {
    // Output q of this DFT is the sum at the angle (2q + ½)π/M.
    const terms = tabulate(M, (i): FixedComplex => {
      const t = 2 * i < M ? i : i - M;
      if (Math.abs(t) >= n) return [0n, 0n];
      return timesFixed(preciseRoot(-t * t, 2 * N), preciseRoot(-t, 2 * M));
    });
    const sums = preciseDft(terms);
    const unit = BigInt(M / 2) << FIXED_BITS;
    // The sum is even in its angle, so an odd j reads the DFT at the negated angle.
    const partsOf = (part: number): Constant[] =>
      tabulate(M, (j) =>
        Constant.of(new Fraction(sums[j % 2 === 0 ? j / 2 : M - (j + 1) / 2][part], unit)),
      );
    return [partsOf(0), partsOf(1)];
  });
}
