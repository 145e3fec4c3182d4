/** Reading users' files, and writing ours so that each is always either old or new. */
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

export interface WriteRules {
  /** Replace files that dctgen did not write. */
  readonly force?: boolean;
  readonly makeFolders?: boolean;
}

const MENDS: Readonly<Record<string, string>> = {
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
export function attempt<T>(verb: string, path: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    throw new UsageError(`cannot ${verb} ${path}: ${MENDS[code] ?? `${message}; check the path`}`);
  }
}

/** Up to `limit` bytes. Pipes have no size to ask for, so this reads until it has enough. */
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

export function readTextFile(path: string, mostMebibytes: number): string {
  const limit = mostMebibytes * 2 ** 20;
  const bytes = attempt('read', path, () => readStart(path, limit + 1));
  if (bytes.length > limit) {
    throw new UsageError(
      `${path} is over the limit of ${mostMebibytes} MiB; is it the right file?`,
    );
  }
  return located(path, () => decodeText(bytes));
}

/** Whether the file is already this one, whatever a checkout did to the line ends of text. */
export function isCurrent({ path, content }: OutputFile): boolean {
  if (!isFile(path)) return false;
  const old = attempt('read', path, () => fs.readFileSync(path));
  const inLf = (it: string): string => it.replaceAll('\r\n', '\n');
  return typeof content === 'string' ? inLf(old.toString()) === inLf(content) : old.equals(content);
}

export function isFile(path: string): boolean {
  return attempt(
    'read',
    path,
    () => fs.statSync(path, { throwIfNoEntry: false })?.isFile() ?? false,
  );
}

/** Where a write to this path lands, through every link, even one to a file that is not there yet. */
export function destinationOf(path: string): string {
  return attempt('write', path, () => {
    if (fs.statSync(path, { throwIfNoEntry: false })) return fs.realpathSync.native(path);
    if (dirname(path) === path) return resolve(path);
    const folder = destinationOf(dirname(path));
    const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    return isLink
      ? destinationOf(resolve(folder, fs.readlinkSync(path)))
      : join(folder, basename(path));
  });
}

/** Finds what would stop a write, before time is spent on what to write. */
export function checkWritable(path: string, { force, makeFolders }: WriteRules): void {
  attempt('write', path, () => {
    const stats = fs.statSync(path, { throwIfNoEntry: false });
    if (stats?.isDirectory() || /[\\/]$/.test(path)) {
      throw new UsageError(`cannot write ${path}: ${MENDS.EISDIR}`);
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
        const stats = fs.statSync(path, { throwIfNoEntry: false });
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
