/**
 * Every kernel is D·A or Aᵀ·D, where A takes samples to coefficients by the bare sums and D is
 * diagonal. This file gives D.
 */
import { Constant } from '../algebra/constant.js';
import type { Spec } from '../spec/spec.js';

/** Whether the kernel is Aᵀ·D, from coefficients to samples. */
export function isSynthesis({ type, inverse }: Spec): boolean {
  return type.endsWith('3') !== inverse;
}

/** The coefficient whose row of A is all ±1, and so has twice the energy of the others. */
export function flatRow({ type }: Spec, n: number): number | undefined {
  if (type === 'dct2' || type === 'dct3') return 0;
  return type === 'dst2' || type === 'dst3' ? n - 1 : undefined;
}

export function normWeights(spec: Spec, n: number): Constant[] {
  const flat = flatRow(spec, n) ?? 0;
  return new Array<Constant>(n)
    .fill(normWeight(spec, n, n - 1 - flat))
    .with(flat, normWeight(spec, n, flat));
}

/** The weight that the norm and direction give coefficient k along a side of n. */
export function normWeight(spec: Spec, n: number, k: number): Constant {
  const isFlat = k === flatRow(spec, n);
  const logEnergy = Math.log2(isFlat ? n : n / 2);
  const logBackward = isFlat && spec.type.endsWith('3') ? 0 : 1;
  const logWeight = {
    plain: 0,
    backward: logBackward,
    forward: logBackward - Math.log2(2 * n),
    ortho: -logEnergy / 2,
  }[spec.norm];
  if (!spec.inverse) return Constant.powerOfTwo(logWeight);
  const weight = Constant.powerOfTwo(-logEnergy - logWeight);
  return spec.skew ? weight.over(Constant.sin(spec.skew)) : weight;
}

/** The gain and quantiser of the kept coefficient at this index. An inverse undoes both. */
export function userWeight({ gain, quant, inverse }: Spec, index: number): Constant {
  if (!quant && gain.n === gain.d && gain.s > 0n) return Constant.ONE;
  const weight = quant ? gain.div(quant.divisors[index]) : gain;
  return Constant.of(inverse ? weight.inverse() : weight);
}
