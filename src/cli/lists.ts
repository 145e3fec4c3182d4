/** Runs a command on each kernel of a list such as --n 8,16. */
import { buildKernel } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { expandLists } from '../request/lists.js';
import type { KernelOptions } from '../request/options.js';
import { catchRefusal, located, type UsageError } from '../spec/usage-error.js';
import { warn, withProgress } from './terminal.js';

/** Works on every kernel that the options name. A combination that makes no kernel is skipped with a warning. */
export async function forEachKernel<Result>(
  options: KernelOptions,
  work: (kernel: Kernel, announce: (step: string) => void) => Result | Promise<Result>,
): Promise<Result[]> {
  const refusals: UsageError[] = [];
  const listed = expandLists(options);
  const results = await withProgress(
    listed,
    ({ flags }) => flags,
    async ({ flags, resolve }, announce) => {
      const build = (): Kernel => located(flags, () => buildKernel(resolve()));
      const kernel = catchRefusal(build, (error) => void refusals.push(error));
      return kernel ? [await work(kernel, announce)] : [];
    },
  );
  if (refusals.length === listed.length) throw refusals[0];
  for (const { message } of refusals) warn(`skipped ${message}`);
  return results.flat();
}
