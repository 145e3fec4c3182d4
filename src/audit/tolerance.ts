/** How far emitted code may be from the truth. */
import type { Kernel } from '../kernel/kernel.js';
import type { Spec } from '../spec/spec.js';
import { measureError } from './error.js';

/** Fusing or reordering changes each rounding, but not the size of the error by more than this. */
export const LEEWAY = 4;

/** Of the coarsest float that a result passes through. */
function roundoffOf({ precision, outType }: Spec): number {
  return precision === 'f32' || outType === 'f32' ? 2 ** -24 : 2 ** -53;
}

/** For one value, relative to the size of the outputs. An integer kernel has a bound besides. */
export function relativeTolerance(kernel: Kernel): number {
  return (
    LEEWAY *
    Math.max(
      kernel.arithmetic.facts ? 0 : measureError(kernel).worstError,
      4 * roundoffOf(kernel.spec),
    )
  );
}
