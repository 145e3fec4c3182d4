import { resolve } from 'node:path';
import { identityOf } from '../spec/identity.js';
import { JOB_OPTIONS } from '../spec/job.js';
import { resolveSpec } from '../spec/spec.js';
import type { CommandDefinition } from './command.js';
import { isFile } from './files.js';
import { type Flags, kernelOptionsFrom } from './flags.js';
import { WRITE_OPTIONS } from './outputs.js';
import { printLines } from './terminal.js';

/** For the CMake function, which must know before the build whether two kernels share a name. */
export const IDENTIFY: CommandDefinition = {
  summary: "print a kernel's name and identity",
  description: "Prints a kernel's name, and a line that is equal for kernels with equal results.",
  flags: { Kernel: { ...JOB_OPTIONS, ...WRITE_OPTIONS } },
  examples: ['dctgen identify --n 8 --norm ortho'],
  run: runIdentify,
};

function runIdentify(flags: Flags): void {
  // A table that the build has yet to make is known by its path.
  const pending = typeof flags.quant === 'string' && !isFile(flags.quant) ? flags.quant : undefined;
  const known = pending ? { ...flags, quant: undefined, quantTable: undefined } : flags;
  const spec = resolveSpec(kernelOptionsFrom({ ...known, target: 'c' }));
  const table = pending ? ` ${resolve(pending)} ${Number(flags.quantTable ?? 0)}` : '';
  printLines([spec.name, identityOf(spec) + table]);
}
