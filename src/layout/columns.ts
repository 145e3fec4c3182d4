/** When `k_columns` goes through panels: packed copies of some neighbouring columns. */
import { type Kernel, lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { STORED_BYTES } from '../spec/storage.js';
import { elementBytes, L1_CACHE_BYTES } from './machines.js';

/** Rows that lie a multiple of this apart map to the same few sets of the L1 cache. */
export const CLASHING_BYTES = 1024;
/** A set holds this many cache lines, so no more rows than this can evict one another. */
const WAYS = 8;
const PANEL_BYTES = [256, 128, 64];

/** The most columns whose panel fits the L1 cache, or nothing if a panel would not help. */
export function panelWidth(kernel: Kernel): number | undefined {
  const { spec } = kernel;
  const [reads, writes] = lengthsOf(kernel);
  if (Math.max(reads, writes) <= WAYS) return undefined;
  const column =
    reads * STORED_BYTES[spec.inType] +
    (mayRunInPlace(kernel) ? 0 : writes * STORED_BYTES[spec.outType]);
  return PANEL_BYTES.map((it) => it / elementBytes(spec)).find(
    (width) => width * column <= L1_CACHE_BYTES,
  );
}
