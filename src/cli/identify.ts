/** `dctgen identify` serves the CMake function, which must know before the build whether two kernels share a name. */
import { resolve } from 'node:path';
import { resolveRequest } from '../request/resolve.js';
import { FILE_KEYS } from '../spec/coefficients.js';
import { identityOf } from '../spec/identity.js';
import { JOB_OPTIONS } from '../request/job.js';
import { namesShape } from '../spec/window.js';
import type { CommandDefinition } from './command.js';
import { isFile } from './files.js';
import { type Flags, kernelOptionsFrom, tableFileOf } from './flags.js';
import { WRITE_OPTIONS } from './outputs.js';
import { printLines } from './terminal.js';

export const IDENTIFY: CommandDefinition = {
  summary: "print a kernel's name and identity",
  description: "Prints a kernel's name, and a line that is equal for kernels with equal results.",
  flags: { Kernel: { ...JOB_OPTIONS, ...WRITE_OPTIONS } },
  examples: ['dctgen identify --n 8 --norm ortho'],
  run: runIdentify,
};

function runIdentify(flags: Flags): void {
  // A table that the build has yet to make is identified by its path.
  const isPending = (name: unknown): boolean =>
    typeof name === 'string' && !namesShape(name) && !isFile(tableFileOf(name).path);
  const pending = FILE_KEYS.filter((key) => isPending(flags[key]));
  const available: Flags = { ...flags, target: 'c' };
  for (const key of pending) {
    available[key] = key === 'window' ? 'sine' : undefined;
    available[`${key}Table`] = undefined;
  }
  const spec = resolveRequest(kernelOptionsFrom(available));
  const tables = pending.map(
    (key) => `${key} ${resolve(flags[key] as string)} ${Number(flags[`${key}Table`] ?? 0)}`,
  );
  printLines([spec.name, [identityOf(spec), ...tables].join(' ')]);
}
