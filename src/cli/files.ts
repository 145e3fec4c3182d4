/** Reads users' files, and writes generated files atomically. */
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { GENERATED_MARK } from '../emit/header.js';
import { decodeText } from '../spec/text.js';
import { located, UsageError } from '../spec/usage-error.js';

export interface OutputFile {
  readonly path: string;
  readonly content: string | Uint8Array;
}

const REMEDIES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder; check the path, or create the folder',
  ENOTDIR: 'part of the path is not a folder; check the path',
  EEXIST: 'part of the path is not a folder; check the path',
  EISDIR: 'it is a folder; name a file',
  EACCES: 'permission denied; change its permissions or use another path',
  EPERM: 'permission denied; change its permissions or use another path',
  EROFS: 'the file system is read-only; use another path',
  ENOSPC: 'the disk is full; free some space',
  EDQUOT: 'the disk quota is spent; free some space',
  EFBIG: 'it is over the limit on file size; raise the limit',
  ELOOP: 'its links form a loop; remove one',
  ENAMETOOLONG: 'the name is too long; shorten it',
};

/** Runs a file operation, and words its failure for the user. */
function attempt<T>(verb: string, path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new UsageError(
      `cannot ${verb} ${path}: ${REMEDIES[code] ?? `${message}; check the path`}`,
    );
  }
}

const statsOf = (path: string): fs.Stats | undefined =>
  fs.statSync(path, { throwIfNoEntry: false });

/** Reads up to `limit` bytes. Pipes have no size to ask for, so this reads until it has enough. */
function readStart(path: string, limit: number): Buffer {
  const descriptor = fs.openSync(path, 'r');
  try {
    const buffer = Buffer.alloc(limit);
    let length = 0;
    for (let read = 1; read > 0 && length < limit; length += read) {
      read = fs.readSync(descriptor, buffer, length, limit - length, null);
    }
    return buffer.subarray(0, length);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function readTextFile(path: string, mebibytes: number): string {
  const limit = mebibytes * 2 ** 20;
  const bytes = attempt('read', path, () => readStart(path, limit + 1));
  if (bytes.length > limit)
    throw new UsageError(`${path} is over the limit of ${mebibytes} MiB; is it the right file?`);
  return located(path, () => decodeText(bytes));
}

/** Whether the file on disk already has this content, ignoring line ends that a checkout may have changed. */
export function isCurrent({ path, content }: OutputFile): boolean {
  if (!isFile(path)) return false;
  const old = attempt('read', path, () => fs.readFileSync(path));
  const inLf = (it: string): string => it.replaceAll('\r\n', '\n');
  return typeof content === 'string' ? inLf(old.toString()) === inLf(content) : old.equals(content);
}

export function isFile(path: string): boolean {
  return attempt('read', path, () => statsOf(path)?.isFile() ?? false);
}

/** Where a write to this path lands, through every link, even a link to a file that does not exist yet. */
export function destinationOf(path: string): string {
  return attempt('write', path, () => {
    if (statsOf(path)) return fs.realpathSync.native(path);
    if (dirname(path) === path) return resolve(path);
    const folder = destinationOf(dirname(path));
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink
      ? destinationOf(resolve(folder, fs.readlinkSync(path)))
      : join(folder, basename(path));
  });
}

/** Refuses a path that cannot be written. With `force`, a file that dctgen did not write may be replaced. */
export function checkWritable(path: string, force: boolean, makeFolders: boolean): void {
  attempt('write', path, () => {
    const stats = statsOf(path);
    if (stats?.isDirectory() || /[\\/]$/.test(path)) {
      throw new UsageError(`cannot write ${path}: ${REMEDIES.EISDIR}`);
    }
    if (stats && !stats.isFile()) return;
    let folder = dirname(destinationOf(path));
    while (makeFolders && !fs.existsSync(folder) && folder !== dirname(folder))
      folder = dirname(folder);
    // A file that exists may be up to date, and then needs no permission.
    if (!stats) fs.accessSync(folder, fs.constants.W_OK);
    if (stats?.size && !force && !readStart(path, 1024).includes(GENERATED_MARK)) {
      throw new UsageError(
        `${path} was not written by dctgen; move it, or pass --force to replace it`,
      );
    }
  });
}

/** Stages every file beside its destination, and only then renames them into place. */
export function writeFiles(files: readonly OutputFile[]): void {
  const staged: { path: string; temporary: string; destination: string }[] = [];
  try {
    for (const { path, content } of files) {
      attempt('write', path, () => {
        const stats = statsOf(path);
        // Renaming over a device or a pipe would destroy it.
        if (stats && !stats.isFile()) return fs.writeFileSync(path, content);
        // A rename would replace even a read-only file.
        if (stats) fs.accessSync(path, fs.constants.W_OK);
        const destination = destinationOf(path);
        const name = `.${basename(destination).slice(0, 64)}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
        const temporary = join(dirname(destination), name);
        fs.mkdirSync(dirname(destination), { recursive: true });
        staged.push({ path, temporary, destination });
        fs.writeFileSync(temporary, content, { flag: 'wx', flush: true });
        if (stats) fs.chmodSync(temporary, stats.mode);
      });
    }
    for (const { path, temporary, destination } of staged) {
      attempt('write', path, () => fs.renameSync(temporary, destination));
    }
  } finally {
    for (const { temporary } of staged) fs.rmSync(temporary, { force: true });
  }
}

export async function inTemporaryFolder<T>(work: (folder: string) => Promise<T> | T): Promise<T> {
  const folder = attempt('write', tmpdir(), () => fs.mkdtempSync(join(tmpdir(), 'dctgen-')));
  try {
    return await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
