/** What the layouts know of processors and compilers. GPUs are in gpu-limits.ts. */
import type { Spec } from '../spec/spec.js';
import { isWasm } from '../spec/targets.js';

export interface Machine {
  readonly name: string;
  /** The size of a vector register. */
  readonly bytes: number;
  readonly registers: number;
  readonly hasFma: boolean;
  /** Whether any shuffle of two vectors is one instruction. */
  readonly permutesTwo: boolean;
  /** What an instruction on whole registers costs, where a narrower one costs 1. */
  readonly fullWidthCost: number;
}

/** SSE2; AVX2; and AVX-512, which some processors run in two halves. */
export const VECTOR_MACHINES: readonly Machine[] = [
  { name: 'sse2', bytes: 16, registers: 16, hasFma: false, permutesTwo: false, fullWidthCost: 1 },
  { name: 'avx2', bytes: 32, registers: 16, hasFma: true, permutesTwo: false, fullWidthCost: 1 },
  { name: 'avx512', bytes: 64, registers: 32, hasFma: true, permutesTwo: true, fullWidthCost: 1.5 },
];

/** NEON runs the same generated code as SSE2. */
export const NEON: Machine = {
  name: 'neon',
  bytes: 16,
  registers: 32,
  hasFma: true,
  permutesTwo: true,
  fullWidthCost: 1,
};

/** How many values a looped step works on. With 16 registers, a few spills cost less than a pass. */
export const STEP_VALUES = 16;

/** Shuffles are cheapest within a group of this many bytes. */
export const SHUFFLE_GROUP_BYTES = 16;

export const L1_CACHE_BYTES = 32768;

/** A block of at least this many values uses its output as scratch, to spare the stack and the cache. */
export const SMALLEST_BORROWING_BLOCK = 4096;

/**
 * The size of the micro-op cache, in nodes. Larger code runs only as fast as it is fetched, and there an
 * unfused butterfly wins, as a fused one needs a register copy and longer encodings.
 */
export const MOST_CACHED_NODES = 2500;

export const C_COMPILER = {
  /** A longer routine is compiled once, not into each entry point with its own strides. */
  mostStatementsInlined: 3000,
  /** So is a routine with larger arrays, which would otherwise take stack once for each inlined copy. */
  mostBytesInlined: 16384,
  /** Past this, the vector copy of a fixed-point graph would take gcc half a minute more. */
  mostIntegerNodes: 16384,
};

/** WebAssembly's vectors are SSE2's. */
export function machinesFor(spec: Spec): readonly Machine[] {
  const bits = isWasm(spec) ? 128 : Number(spec.simd);
  return bits ? VECTOR_MACHINES.filter(({ bytes }) => 8 * bytes === bits) : VECTOR_MACHINES;
}

export function elementBytes({ precision }: Spec): number {
  return precision === 'f64' ? 8 : 4;
}

/** How many of the kernel's values each machine's registers hold. */
export function vectorWidths(spec: Spec): number[] {
  return VECTOR_MACHINES.map(({ bytes }) => bytes / elementBytes(spec));
}

/** The most lanes, in registers of up to this size, that so many values can fill. */
export function widestLanes(spec: Spec, bytes: number, values: number): number {
  const lanes = machinesFor(spec)
    .filter((it) => it.bytes <= bytes)
    .map((it) => it.bytes / elementBytes(spec));
  return lanes.findLast((it) => it <= values) ?? 1;
}
