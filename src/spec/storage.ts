/** How values are stored in the caller's memory, and the conversions between that and the kernel's arithmetic. */
import { applying, range } from '../util/arrays.js';
import type { SpecOptions } from './options.js';
import type { Spec } from './spec.js';
import { coefficientShape, isQ31, isSynthesis } from './traits.js';
import type { Bounds } from './values.js';
import { zigzagOrder } from './zigzag.js';

export const STORED_TYPES = ['u8', 'u16', 'i16', 'i32', 'f32', 'f64'] as const;
export type StoredType = (typeof STORED_TYPES)[number];
export type End = 'input' | 'output';

export const STORED_BYTES: Readonly<Record<StoredType, number>> = {
  u8: 1,
  u16: 2,
  i16: 2,
  i32: 4,
  f32: 4,
  f64: 8,
};

/** The range of each integer type. */
export const STORED_LIMITS: Readonly<Partial<Record<StoredType, Bounds>>> = {
  u8: { low: 0, high: 255 },
  u16: { low: 0, high: 65535 },
  i16: { low: -32768, high: 32767 },
  i32: { low: -(2 ** 31), high: 2 ** 31 - 1 },
};

/** In floating point, this replaces a divisor of zero. A value of 0 then stays 0, and any other saturates. */
export const LEAST_DIVISOR = 1e-18;

/** What each load of an input, or store of an output, does besides moving the value. */
export interface Conversion {
  readonly stored: StoredType;
  /** Subtracted on the way in, and added on the way out. */
  readonly level: number;
  /** Whether the value's entry in the prepared table applies. */
  readonly hasTable: boolean;
  /** What the result saturates to: an integer output's type, or the inputs that an i32 kernel can take. */
  readonly limits?: Bounds;
}

export function isNarrow(type: StoredType): boolean {
  return STORED_BYTES[type] < 4;
}

export function workingType({ precision }: Pick<Spec, 'precision'>): 'f32' | 'f64' | 'i32' {
  return precision === 'f32' || precision === 'f64' ? precision : 'i32';
}

/** A scale table is floating point, even where the kernel is not. */
export function scaleType({ precision }: Spec): 'f32' | 'f64' {
  return precision === 'f32' ? 'f32' : 'f64';
}

/** Whether a NaN can reach the output, where it is stored as 0 would be. Integer input never leads to a NaN. */
export function mayMeetNaN({ inType }: Spec): boolean {
  return !STORED_LIMITS[inType];
}

/** What a value must stay within, so that it fits once the level is added. */
export function lessLevel({ low, high }: Bounds, level: number): Bounds {
  return { low: low - level, high: high - level };
}

export function storedType(spec: Spec, end: End): StoredType {
  return end === 'input' ? spec.inType : spec.outType;
}

export function coefficientEnd(spec: Spec): End {
  return isSynthesis(spec) ? 'input' : 'output';
}

export function sampleEnd(spec: Spec): End {
  return isSynthesis(spec) ? 'output' : 'input';
}

/** The conversion on a program's buffer, if any. Scratch buffers never have one. */
export function conversionOf(spec: Spec, buffer: string): Conversion | undefined {
  if (buffer !== 'input' && buffer !== 'output') return undefined;
  const stored = storedType(spec, buffer);
  const holdsCoefficients = buffer === coefficientEnd(spec);
  const [level, hasTable] = holdsCoefficients ? [0, spec.runtimeQuant] : [spec.level, false];
  const clamps = buffer === 'input' && spec.clampsInput;
  const narrows = buffer === 'output' && spec.outBits !== undefined;
  const changesValue = level !== 0 || hasTable || clamps || narrows || isQ31(spec);
  if (stored === workingType(spec) && !changesValue) return undefined;
  const peak = 2 ** (spec.inputBits - 1);
  const inputLimits = clamps ? { low: -peak, high: peak - 1 } : undefined;
  return { stored, level, hasTable, limits: buffer === 'input' ? inputLimits : outputLimits(spec) };
}

/** The range that outputs saturate to. q31 gives 32-bit integers, even where it stores them as floats. */
export function outputLimits({ outType, outBits, precision }: Spec): Bounds | undefined {
  const full = STORED_LIMITS[outType] ?? (isQ31({ precision }) ? STORED_LIMITS.i32 : undefined);
  if (!full || !outBits) return full;
  const low = full.low < 0 ? -(2 ** (outBits - 1)) : 0;
  return { low, high: low + 2 ** outBits - 1 };
}

/** The storage options that differ from their defaults. */
export function storageOptionsOf(spec: Spec): (keyof SpecOptions)[] {
  return applying<keyof SpecOptions>([
    [spec.runtimeQuant, 'runtimeQuant'],
    [spec.inType !== workingType(spec), 'inType'],
    [spec.outType !== workingType(spec), 'outType'],
    [spec.outBits, 'outBits'],
    [spec.level, 'level'],
    [spec.zigzag, 'zigzag'],
  ]);
}

export function hasStorageOptions(spec: Spec): boolean {
  return spec.zigzag || converts(spec);
}

/** Whether loads or stores change values, and do not just put them in another order. */
export function converts(spec: Spec): boolean {
  const { inType, outType, outBits, level, runtimeQuant } = spec;
  const changesType = [inType, outType].some((it) => it !== workingType(spec));
  return runtimeQuant || level !== 0 || outBits !== undefined || changesType;
}

/** For each position in the caller's block of coefficients, the natural index of the one that lies there. */
export function storedOrder(spec: Spec): number[] {
  const [rows, columns = 1] = coefficientShape(spec);
  return spec.zigzag ? zigzagOrder(rows, columns) : range(rows * columns);
}
