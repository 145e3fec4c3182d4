/**
 * Every kernel is D·A or Aᵀ·D, where A takes samples to coefficients by the bare sums and D is
 * diagonal. This file gives D.
 */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import type { Spec } from '../spec/spec.js';
import { factorAt } from '../spec/traits.js';
import { isTypeThree, periodOf, traitsOf } from '../spec/transform-types.js';

/** The coefficients whose row of the matrix is all ±1. */
export function flatRows(spec: Spec, n: number): number[] {
  return (traitsOf(spec).flatRows ?? []).map((it) => (it === 'first' ? 0 : n - 1));
}

export function normWeights(spec: Spec, n: number): Constant[] {
  const weights = new Array<Constant>(n).fill(normWeight(spec, n, false));
  for (const k of flatRows(spec, n)) weights[k] = normWeight(spec, n, true);
  return weights;
}

/** The weight that the norm and direction give a coefficient along a side of n. */
export function normWeight(spec: Spec, n: number, isFlat: boolean): Constant {
  const period = periodOf(spec.type, n);
  const energy = new Fraction(period, isFlat ? 1 : 2);
  const backward = isFlat && isTypeThree(spec.type) ? 1 : 2;
  const weight = {
    plain: Constant.ONE,
    backward: Constant.of(backward),
    forward: Constant.of(new Fraction(backward, 2 * period)),
    ortho: Constant.sqrt(energy.inverse()),
  }[spec.norm];
  if (!spec.inverse) return weight;
  const inverse = Constant.of(energy.inverse()).over(weight);
  return spec.skew ? inverse.over(Constant.sin(spec.skew)) : inverse;
}

/**
 * The weight of the first and last sample, which is part of A. Only a dct1 has one: its rows are
 * orthogonal once those two samples are weighted by ½, and the norm shares that ½ between kernel and inverse.
 */
export function endWeight({ type, norm, inverse }: Spec): Constant {
  if (traitsOf({ type }).beta !== 0) return Constant.ONE;
  if (norm === 'ortho') return Constant.SQRT_HALF;
  return (norm === 'plain') === inverse ? Constant.HALF : Constant.ONE;
}

/** The gain, weight and quantiser of the kept coefficient at this index. An inverse undoes them. */
export function userWeight(spec: Spec, index: number): Constant {
  const factor = factorAt(spec, index);
  if (factor.isOne) return Constant.ONE;
  return spec.inverse ? Constant.ONE.over(factor) : factor;
}
