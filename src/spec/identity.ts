/** A hash that tells whether two kernels give the same results. */
import { createHash } from 'node:crypto';
import { stableFlagsOf } from './command.js';
import type { Spec } from './spec.js';

/** Eight hex digits. Options that change only speed, and the names of table files, do not enter the hash. */
export function identityOf(spec: Spec): string {
  const flags = stableFlagsOf({
    ...spec,
    quant: undefined,
    weights: undefined,
    window: spec.window && { ...spec.window, file: undefined, format: undefined, table: undefined },
    simd: 'auto',
    loops: false,
  });
  const divisors = spec.quant?.values.map((it) => it.toFraction()) ?? [];
  const weights = spec.weights?.values.map((it) => `*${it.toFraction()}`) ?? [];
  const slopes = Object.values(spec.window?.slopes ?? {}).flatMap((slope) =>
    slope.map((it) => `w${it.toFraction()}`),
  );
  return createHash('sha256')
    .update([flags, ...divisors, ...weights, ...slopes].join(' '))
    .digest('hex')
    .slice(0, 8);
}
