/** Properties that follow from a spec. */
import { Constant } from '../algebra/constant.js';
import { product } from '../util/arrays.js';
import type { Spec } from './spec.js';
import { isTypeThree } from './transform-types.js';
import { lengthOf, type Span, wholeSpans } from './values.js';

export function isPruned({ sides, keep }: Spec): boolean {
  return keep.some((span, side) => lengthOf(span) < sides[side]);
}

export function isFloating({ precision }: Spec): boolean {
  return precision === 'f32' || precision === 'f64';
}

export function isQ31({ precision }: Pick<Spec, 'precision'>): boolean {
  return precision === 'q31';
}

/** Whether the kernel runs from coefficients to samples. */
export function isSynthesis({ type, inverse }: Spec): boolean {
  return isTypeThree(type) !== inverse;
}

/** The kernel's coefficients along each side. In a type 3, --keep picks samples and leaves every coefficient. */
export function coefficientsOf({ type, sides, keep }: Spec): readonly Span[] {
  return isTypeThree(type) ? wholeSpans(sides) : keep;
}

/** The kernel's samples along each side. */
export function samplesOf({ type, sides, keep }: Spec): readonly Span[] {
  return isTypeThree(type) ? keep : wholeSpans(sides);
}

/** Whether the graph omits the diagonal scaling, which the caller applies or the prepared table holds. */
export function leavesScale(spec: Spec): boolean {
  return spec.scaled || (spec.runtimeQuant && isFloating(spec));
}

/** Whether a weight of 0 is folded into the graph, and so prunes a coefficient. */
export function hasZeroWeight(spec: Spec): boolean {
  return !leavesScale(spec) && !!spec.weights?.values.some(({ n }) => n === 0n);
}

/** What the gain, weights and quantiser multiply a coefficient by. An inverse divides by it. */
export function factorAt({ gain, quant, weights }: Spec, index: number): Constant {
  const weighted = weights ? gain.times(Constant.of(weights.values[index])) : gain;
  return quant ? weighted.over(Constant.of(quant.values[index])) : weighted;
}

/** Whether `factorAt` may differ from one coefficient to the next. */
export function hasTable({ quant, weights }: Spec): boolean {
  return !!(quant ?? weights);
}

/** The rows and columns of coefficients that a kernel has. */
export function coefficientShape(spec: Spec): number[] {
  return coefficientsOf(spec).map(lengthOf);
}

export function coefficientCount(spec: Spec): number {
  return product(coefficientShape(spec));
}
