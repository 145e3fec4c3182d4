/** When `k_columns` goes through panels: packed copies of some neighbouring columns. */
import { type Kernel, lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { STORED_BYTES } from '../spec/storage.js';
import { elementBytes, L1_CACHE_BYTES } from './machines.js';

/** Rows that lie a multiple of this apart map to the same few sets of the L1 cache. */
export const CLASHING_BYTES = 1024;
/** A set holds this many cache lines, so no more rows than this can evict one another. */
const WAYS = 8;
const PANEL_BYTES = [256, 128, 64];

export interface Panel {
  /** Its number of columns. */
  readonly width: number;
  /** A larger size of a family goes without panels. */
  readonly largestSize: number;
}

/** The widest panel that fits the L1 cache at the largest size that has one, or nothing if none would help. */
export function panelOf(kernel: Kernel, sizes: readonly number[]): Panel | undefined {
  const { spec } = kernel;
  const [reads, writes] = lengthsOf(kernel);
  if (Math.max(reads, writes) <= WAYS) return undefined;
  const column =
    reads * STORED_BYTES[spec.inType] +
    (mayRunInPlace(kernel) ? 0 : writes * STORED_BYTES[spec.outType]);
  return sizes
    .toReversed()
    .flatMap((largestSize) =>
      PANEL_BYTES.map((it) => ({ width: it / elementBytes(spec), largestSize })),
    )
    .find(
      ({ width, largestSize }) => width * column * largestSize <= L1_CACHE_BYTES * spec.sides[0],
    );
}
