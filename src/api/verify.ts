import { type Verification, verifyKernel } from '../audit/verify.js';
import { buildKernel } from '../layout/build-kernel.js';
import type { KernelOptions } from '../spec/options.js';
import { resolveSpec } from '../spec/spec.js';

/** Holds every form of a kernel against its definition, and says how each was checked. */
export function verify(options: KernelOptions): Verification {
  return verifyKernel(buildKernel(resolveSpec(options)));
}
