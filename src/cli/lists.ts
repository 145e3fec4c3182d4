import { buildKernel } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { expandLists } from '../spec/lists.js';
import type { KernelOptions } from '../spec/options.js';
import { located, unlessRefused, type UsageError } from '../spec/usage-error.js';
import { warn, withProgress } from './terminal.js';

/** Works on every kernel that the options name. Combinations that make none are skipped, and named. */
export async function forEachKernel<Result>(
  options: KernelOptions,
  work: (kernel: Kernel, announce: (step: string) => void) => Result | Promise<Result>,
): Promise<Result[]> {
  const refusals: UsageError[] = [];
  const listed = expandLists(options);
  const results = await withProgress(
    listed,
    (it) => it.flags,
    async (it, announce) => {
      const [kernel] = unlessRefused(
        () => located(it.flags, () => buildKernel(it.resolve())),
        (error) => refusals.push(error),
      );
      return kernel ? [await work(kernel, announce)] : [];
    },
  );
  if (refusals.length === listed.length) throw refusals[0];
  for (const { message } of refusals) warn(`skipped ${message}`);
  return results.flat();
}
