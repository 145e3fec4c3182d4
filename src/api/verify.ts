/** The library's `verify`. */
import { type Verification, verifyKernel } from '../audit/verify.js';
import { buildKernel } from '../forms/index.js';
import { resolveRequest } from '../request/resolve.js';
import type { KernelOptions } from '../request/options.js';
import { membersOf } from '../spec/family.js';

/** Compares every form of a kernel with its definition, and says how each was checked. */
export function verify(options: KernelOptions): Verification {
  const spec = resolveRequest(options);
  const results = membersOf(spec).map((it) => verifyKernel(buildKernel(it)));
  if (!spec.family) return results[0];
  const checks = results.flatMap((it, i) =>
    it.checks.map((check) => ({ ...check, form: `n = ${spec.family!.sizes[i]}, ${check.form}` })),
  );
  return { ...results[0], ok: checks.every(({ ok }) => ok), checks };
}
