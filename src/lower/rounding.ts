/** How every target rounds a float to a stored integer, with no library: it clamps, and adds a large number. */
import type { Element, Rounding } from '../code/tree.js';
import { isNarrow, lessLevel, type StoredType } from '../spec/storage.js';

/** Adding one of these biases leaves no fraction bits, so the sum is rounded to nearest, ties to even. */
export const ROUNDING_BIAS = { f32: 1.5 * 2 ** 23, f64: 1.5 * 2 ** 52 };

/** The type in which the sum is taken. An f32 has too few bits to round to a whole word. */
export function roundsIn(from: Element, stored: Element): 'f32' | 'f64' {
  return from === 'f32' && isNarrow(stored as StoredType) ? 'f32' : 'f64';
}

/** The two limits of the clamp, and the bias that is then added. The integer is in the low bits of the sum. */
export function roundingNumbers({ level, limits }: Rounding, via: 'f32' | 'f64'): number[] {
  const { low, high } = lessLevel(limits, level);
  return [low, high, ROUNDING_BIAS[via] + level];
}
