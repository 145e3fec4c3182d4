/** How a GPU workgroup shares the work of a kernel, within WebGPU's default limits. */
import { extentsOf, type Kernel, lengthsOf, type Looped, type Unrolled } from '../kernel/kernel.js';
import { allSidesHalve } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { isShader } from '../spec/targets.js';
import { isPruned } from '../spec/traits.js';
import { isWindowed } from '../spec/window.js';
import { basisOf } from '../transforms/analysis.js';
import { largest } from '../util/arrays.js';
import { LARGEST_TILE, MOST_FUNCTION_VALUES, MOST_THREADS } from './gpu-limits.js';
import { STEP_VALUES } from './machines.js';
import { isPackable } from './packed.js';

export interface Workgroup {
  /**
   * What a thread takes: a sub-problem of one transform, steps of its loops, whole lines, or a
   * whole transform that is too large for its variables, and so stays in storage.
   */
  readonly share: 'lane' | 'steps' | 'lines' | 'storage';
  readonly threadsPerTransform: number;
  readonly transforms: number;
  /** The values in workgroup memory. Larger blocks pass through that memory in strips. */
  readonly tileSize: number;
}

/** Below this size, a thread for each transform is faster than threads that share a transform. */
const SMALLEST_SHARED = 64;
const PREFERRED_THREADS = 64;
/** The tile's rows are swizzled, so it holds whole rows of memory banks. */
const BANKS = 32;

/** The forms that a shader can have. */
export type ShaderKernel = Kernel<Unrolled | Looped>;

/** The kernel, if its target is a shader. The target's rules leave it no other form. */
export function asShader(kernel: Kernel): ShaderKernel | undefined {
  return isShader(kernel.spec) ? (kernel as ShaderKernel) : undefined;
}

export function planWorkgroup(kernel: ShaderKernel): Workgroup {
  const { spec, form } = kernel;
  const isSignal = form.sweeps.length === 1;
  const [n] = spec.sides;
  const [inputs, outputs] = lengthsOf(kernel);
  const isLarge = isSignal && form.kind === 'unrolled' && n >= SMALLEST_SHARED && !isWindowed(spec);
  // An mdct folds its samples as it reads them, so only n values are ever shared.
  if (isLarge && isPackable(spec) && allSidesHalve(spec) && !isPruned(spec))
    return tiled('lane', threadsFor(spec), n);
  if (isSignal && form.kind === 'looped') return tiled('steps', Math.ceil(n / STEP_VALUES), n);
  // The entry point holds the inputs and its loops' counters, and the function the outputs.
  const isTooLarge = inputs >= MOST_FUNCTION_VALUES || outputs > MOST_FUNCTION_VALUES;
  if (spec.sides.length === 1 && isTooLarge)
    return { share: 'storage', threadsPerTransform: 1, transforms: PREFERRED_THREADS, tileSize: 0 };
  const mostLines = largest(extentsOf(kernel).map(({ lines }) => lines));
  return tiled('lines', mostLines, Math.max(inputs, outputs));
}

/** With more threads, the parts of a sub-problem would have to share vectors, and would overfill the tile. */
export function threadsFor(spec: Spec): number {
  return 2 ** Math.floor(Math.log2((2 * spec.sides[0]) / basisOf(spec).span) / 2);
}

/** @param size the values of one transform that pass through the tile */
function tiled(share: Workgroup['share'], wantedThreads: number, size: number): Workgroup {
  const threadsPerTransform = Math.min(MOST_THREADS, wantedThreads);
  const fitting = Math.min(PREFERRED_THREADS / threadsPerTransform, LARGEST_TILE / size);
  const transforms = Math.max(1, Math.floor(fitting));
  const tileSize = Math.min(LARGEST_TILE, Math.ceil((transforms * size) / BANKS) * BANKS);
  return { share, threadsPerTransform, transforms, tileSize };
}
