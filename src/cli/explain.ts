/** `dctgen explain`. */
import { explain, EXPLAIN_OPTIONS } from '../api/describe.js';
import { KERNEL_GROUPS } from '../request/options.js';
import type { CommandDefinition } from './command.js';
import { kernelOptionsFrom, readFlags } from './flags.js';

export const EXPLAIN: CommandDefinition = {
  summary: "show the paper's derivation",
  description:
    'Derives a kernel as the paper does: its algebra, fields, Galois group, factors and matrices.',
  flags: { ...KERNEL_GROUPS, Output: EXPLAIN_OPTIONS },
  examples: [
    'dctgen explain --n 8 --type dct4',
    'dctgen explain --n 4x4 --nested',
    'dctgen explain --n 4 --format markdown',
  ],
  run(flags) {
    const options = { ...kernelOptionsFrom(flags), ...readFlags(EXPLAIN_OPTIONS, flags) };
    process.stdout.write(explain(options));
  },
};
