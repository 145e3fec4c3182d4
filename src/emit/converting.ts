/** What the conversions of every target share. They round with no library, and no undefined cast. */
import type { Spec } from '../spec/spec.js';
import { isNarrow, STORED_LIMITS, type StoredType } from '../spec/storage.js';
import type { Bounds } from '../spec/values.js';

/** Adding `value` leaves no fraction bits. The sum's bits, less `bits`, are then the integer. */
export interface Rounder {
  readonly type: 'f32' | 'f64';
  readonly value: number;
  readonly bits: bigint;
}

export const ROUNDERS: Readonly<Record<Rounder['type'], Rounder>> = {
  f32: { type: 'f32', value: 1.5 * 2 ** 23, bits: 0x4b400000n },
  f64: { type: 'f64', value: 1.5 * 2 ** 52, bits: 0x4338000000000000n },
};

export function rounderOf({ precision }: Spec, stored: StoredType): Rounder {
  return ROUNDERS[precision === 'f32' && isNarrow(stored) ? 'f32' : 'f64'];
}

/** NaN is stored as 0 would be. Integer input cannot lead to one. */
export function mayMeetNaN({ inType }: Spec): boolean {
  return !STORED_LIMITS[inType];
}

export function plusLevel(value: string, level: number): string {
  return level === 0 ? value : `${value} ${level < 0 ? '-' : '+'} ${Math.abs(level)}`;
}

/** What ends the arguments of every call that transforms. */
export function tableArgument({ runtimeQuant }: Spec): string {
  return runtimeQuant ? ', table' : '';
}

/** What a value must stay within, so that it fits once the level is added. */
export function lessLevel({ low, high }: Bounds, level: number): Bounds {
  return { low: low - level, high: high - level };
}
