/** Options from flags. */
import { basename, isAbsolute, resolve, sep } from 'node:path';
import {
  KERNEL_OPTIONS,
  type KernelOptions,
  type OptionTable,
  type Parsed,
  parseOptions,
  pickOptions,
} from '../spec/options.js';
import { readTextFile } from './files.js';

export type Flags = Record<string, unknown>;

/** A table for 256×256 with long decimals fits. */
const LARGEST_QUANT_MEBIBYTES = 2;

/** The flags that a table defines, read. */
export function readFlags<Table extends OptionTable>(table: Table, flags: Flags): Parsed<Table> {
  return parseOptions(table, pickOptions(table, flags));
}

/** `--out -` is stdout, as no `--out` is. */
export function withoutDashOut(flags: Flags): Flags {
  return flags.out === '-' ? { ...flags, out: undefined } : flags;
}

/** The kernel flags, as the library takes them. It checks their values. */
export function kernelOptionsFrom(flags: Flags): KernelOptions {
  return withQuantTable(pickOptions(KERNEL_OPTIONS, flags)) as unknown as KernelOptions;
}

/** The options with the file that `quant` names replaced by its text. */
export function withQuantTable(options: Flags, folder?: string): Flags {
  const { quant } = options;
  if (typeof quant !== 'string') return options;
  const path = folder === undefined ? quant : resolve(folder, quant);
  const text = readTextFile(path, LARGEST_QUANT_MEBIBYTES);
  // The header repeats this name, and must not depend on whose machine made it.
  const file = isAbsolute(quant) ? basename(quant) : quant.replaceAll(sep, '/');
  return { ...options, quant: { file, text } };
}
