import { createHash } from 'node:crypto';
import { flagsOf } from './command.js';
import type { Spec } from './spec.js';

/** Eight hex digits that are equal for kernels that give the same results. */
export function identityOf(spec: Spec): string {
  const flags = flagsOf({ ...spec, quant: undefined, simd: 'auto', loops: false });
  const divisors = spec.quant?.divisors.map((divisor) => divisor.toFraction()) ?? [];
  return createHash('sha256')
    .update([flags, ...divisors].join(' '))
    .digest('hex')
    .slice(0, 8);
}
