/** How a GPU workgroup shares the work of a kernel, within WebGPU's default limits. */
import { sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { largest } from '../util/arrays.js';
import { LARGEST_TILE, MOST_FUNCTION_VALUES, MOST_THREADS } from './gpu-limits.js';
import { PACKED } from './packed.js';

export interface Workgroup {
  /**
   * What a thread takes: a sub-problem of one transform, whole lines, or a whole transform that
   * is too large for its variables, and so stays in storage.
   */
  readonly share: 'lane' | 'lines' | 'storage';
  readonly threadsPerTransform: number;
  readonly transforms: number;
  /** Values in workgroup memory. Larger blocks pass through it in strips. */
  readonly tileSize: number;
}

const PREFERRED_THREADS = 64;
/** The tile's rows are swizzled, so it holds whole rows of memory banks. */
const BANKS = 32;

export function planWorkgroup(kernel: Kernel): Workgroup {
  const { spec, sweeps, program } = kernel;
  const isPacked = PACKED.applies(kernel);
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  // The entry point holds the inputs and its loops' counters, and the function the outputs.
  const overflows = inputs >= MOST_FUNCTION_VALUES || outputs > MOST_FUNCTION_VALUES;
  if (!isPacked && sweeps.length === 1 && overflows) {
    return { share: 'storage', threadsPerTransform: 1, transforms: PREFERRED_THREADS, tileSize: 0 };
  }
  const threadsPerTransform = isPacked
    ? 2 ** Math.floor(Math.log2(spec.sides[0]) / 2)
    : Math.min(MOST_THREADS, largest(sweeps.map(({ lines }) => lines)));
  // A packed mdct folds its samples as it reads them, so only n values are ever shared.
  const size = isPacked ? spec.sides[0] : Math.max(inputs, outputs);
  const fitting = Math.min(PREFERRED_THREADS / threadsPerTransform, LARGEST_TILE / size);
  const transforms = Math.max(1, Math.floor(fitting));
  const tileSize = Math.min(LARGEST_TILE, Math.ceil((transforms * size) / BANKS) * BANKS);
  return { share: isPacked ? 'lane' : 'lines', threadsPerTransform, transforms, tileSize };
}
