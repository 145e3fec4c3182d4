/** Turns flags into the library's options, and reads the table files that they name. */
import { existsSync } from 'node:fs';
import { basename, isAbsolute, resolve, sep } from 'node:path';
import { KERNEL_OPTIONS, type KernelOptions } from '../request/options.js';
import { FILE_KEYS, splitFormat } from '../spec/coefficients.js';
import { type OptionTable, type Parsed, parseOptions, pickOptions } from '../spec/options.js';
import { UsageError } from '../spec/usage-error.js';
import { namesShape } from '../spec/window.js';
import { isFile, readTextFile } from './files.js';

export type Flags = Record<string, unknown>;

/** A table for 256×256 with long decimals fits. */
const LARGEST_TABLE_MEBIBYTES = 2;

/** Parses the flags that a table defines, and ignores the rest. */
export function readFlags<Table extends OptionTable>(table: Table, flags: Flags): Parsed<Table> {
  return parseOptions(table, pickOptions(table, flags));
}

/** `--out -` means stdout, just as leaving out `--out` does. */
export function withoutDashOut(flags: Flags): Flags {
  return flags.out === '-' ? { ...flags, out: undefined } : flags;
}

/** The kernel flags, as the library takes them. The library checks their values. */
export function kernelOptionsFrom(flags: Flags): KernelOptions {
  return withTableFiles(pickOptions(KERNEL_OPTIONS, flags));
}

/** The options with each file that `quant`, `weights` or `window` names replaced by its text. */
export function withTableFiles(options: Flags, folder?: string): Flags {
  const read = { ...options };
  for (const key of FILE_KEYS) {
    const name = options[key];
    if (typeof name !== 'string' || name === '' || (key === 'window' && namesShape(name))) continue;
    const { format, file, path } = tableFileOf(name, folder);
    if (file === '')
      throw new UsageError(`--${key} ${name} names no file; put one after the colon`, key);
    // A bare word that names no file is probably a mistyped shape, which `readWindow` reports.
    if (key === 'window' && /^\w+$/.test(name) && !isFile(path)) continue;
    // The header repeats this name, and must not depend on whose machine made it.
    const shown = isAbsolute(file) ? basename(file) : file.replaceAll(sep, '/');
    read[key] = { file: shown, format, text: readTextFile(path, LARGEST_TABLE_MEBIBYTES) };
  }
  return read;
}

/** The file that a name such as "q15:window.h" stands for. A file whose name includes the prefix takes priority. */
export function tableFileOf(
  name: string,
  folder?: string,
): { format?: string; file: string; path: string } {
  const pathOf = (file: string): string => (folder === undefined ? file : resolve(folder, file));
  const parts = existsSync(pathOf(name)) ? { file: name } : splitFormat(name);
  return { ...parts, path: pathOf(parts.file) };
}
