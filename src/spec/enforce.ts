/** Rules on combinations of options. The first rule that is broken throws its message. */
import type { SpecOptions } from './options.js';
import { UsageError } from './usage-error.js';

export type Rule = [isBroken: unknown, option: keyof SpecOptions, message: string];

export function enforce(rules: readonly Rule[]): void {
  const broken = rules.find(([isBroken]) => isBroken);
  if (broken) throw new UsageError(broken[2], broken[1]);
}
