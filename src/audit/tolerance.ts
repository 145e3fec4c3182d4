/** How far emitted code may be from the truth. */
import type { Kernel } from '../kernel/kernel.js';
import { measureError } from './error.js';

/** Fusing or reordering changes each rounding, but grows the error by this factor at most. */
export const LEEWAY = 4;

/** The error allowed in one value, relative to the size of the outputs. An integer kernel's bound comes on top. */
export function relativeTolerance(kernel: Kernel): number {
  const { precision, outType } = kernel.spec;
  const roundoff = precision === 'f32' || outType === 'f32' ? 2 ** -24 : 2 ** -53;
  const measured = kernel.arithmetic.facts ? 0 : measureError(kernel).worstError;
  return LEEWAY * Math.max(measured, 4 * roundoff);
}
