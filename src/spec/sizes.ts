/** The sizes at which code changes form. */

/** A transform this short is one step, even with --loops. */
export const LONGEST_STEP = 32;

/** The largest block that is unrolled. No table, and no buffer on the stack, is larger. */
export const LARGEST_AREA = 256 * 256;

/** Whether these sides are too long to unroll. */
export function hasLongSide(sides: readonly number[]): boolean {
  return Math.max(...sides) > (sides.length === 1 ? 4096 : 256);
}

export function isLooped(spec: { loops: boolean; sides: readonly number[] }): boolean {
  return spec.loops && Math.max(...spec.sides) > LONGEST_STEP;
}
