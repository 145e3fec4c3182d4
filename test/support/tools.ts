import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { isInstalled } from './optional-tools.js';

export const ROOT = join(import.meta.dirname, '../..');
export const BIN = join(ROOT, 'bin/dctgen.js');

export const has = (...tools: string[]) => tools.every(isInstalled);

export const onPath = (tool: string) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, tool))
    .find((path) => existsSync(path));

export function cpuHas(flag: string) {
  return (
    process.platform === 'linux' && readFileSync('/proc/cpuinfo', 'utf8').includes(` ${flag} `)
  );
}

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'dctgen-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function attempt(program: string, args: string[], options = {}) {
  return spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}

/** The output of a command that must succeed. */
export function run(program: string, args: string[], options = {}) {
  const { status, stdout, stderr, error } = attempt(program, args, options);
  if (status === 0) return stdout;
  throw new Error(
    `${program} ${args.join(' ')}: ${error ?? status}\n${String(stderr).slice(0, 3000)}${String(stdout).slice(-3000)}`,
  );
}

export function dctgen(args: string | string[], options = {}) {
  return attempt(
    process.execPath,
    [BIN, ...(Array.isArray(args) ? args : args.split(' '))],
    options,
  );
}
