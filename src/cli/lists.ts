import type { Kernel } from '../kernel/kernel.js';
import { buildKernel } from '../layout/build-kernel.js';
import { expandLists } from '../spec/lists.js';
import { resolveSpec } from '../spec/spec.js';
import { located, UsageError } from '../spec/usage-error.js';
import { type Flags, kernelOptionsFrom } from './flags.js';
import { warn, withProgress } from './terminal.js';

/** Works on every kernel that the flags name. Combinations that make none are skipped, and named. */
export async function forEachKernel<Result>(
  flags: Flags,
  work: (kernel: Kernel) => Result | Promise<Result>,
): Promise<Result[]> {
  const refusals: UsageError[] = [];
  const tryToBuild = (label: string, options: object): Kernel | undefined => {
    try {
      return located(label, () => buildKernel(resolveSpec(options)));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      refusals.push(error);
      return undefined;
    }
  };
  const listed = expandLists(kernelOptionsFrom(flags));
  const results = await withProgress(
    listed,
    (it) => it.flags,
    async (it) => {
      const kernel = tryToBuild(it.flags, it.options);
      return kernel ? [await work(kernel)] : [];
    },
  );
  if (refusals.length === listed.length) throw refusals[0];
  for (const { message } of refusals) warn(`skipped ${message}`);
  return results.flat();
}
