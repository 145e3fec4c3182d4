/** A rule is broken by a combination of options, and then gives its reason and its mend. */
import type { KernelOptions } from './options.js';
import { UsageError } from './usage-error.js';

export type Rule = [isBroken: unknown, option: keyof KernelOptions, message: string];

export function enforce(rules: readonly Rule[]): void {
  const broken = rules.find(([isBroken]) => isBroken);
  if (broken) throw new UsageError(broken[2], broken[1]);
}
