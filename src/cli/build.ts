/** `dctgen build`, which makes every kernel of a config. */
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { compile } from '../api/generate.js';
import { type ConfigEntry, parseConfig } from '../request/config.js';
import { type Job, resolveJob } from '../request/job.js';
import { FILE_KEYS } from '../spec/coefficients.js';
import { namesClash, yieldImageTo } from '../spec/identifiers.js';
import { identityOf } from '../spec/identity.js';
import { valued } from '../spec/options.js';
import { targetOf } from '../spec/targets.js';
import { located, UsageError } from '../spec/usage-error.js';
import { readText } from '../spec/values.js';
import { groupBy } from '../util/arrays.js';
import { adviseOnGain, adviseOnKernel, adviseOnSize } from './advice.js';
import type { CommandDefinition } from './command.js';
import { readTextFile } from './files.js';
import { type Flags, readFlags, withTableFiles } from './flags.js';
import {
  deliver,
  pathsOf,
  prepareToWrite,
  renderFiles,
  reportExcesses,
  WRITE_OPTIONS,
} from './outputs.js';
import { say, warn, withProgress } from './terminal.js';

const CONFIG_NAME = 'dctgen.config.json';
const LARGEST_CONFIG_MEBIBYTES = 1;

const BUILD_OPTIONS = {
  config: valued('file', readText, `the list of kernels (default: ${CONFIG_NAME})`),
  ...WRITE_OPTIONS,
};

interface Entry {
  readonly job: Job;
  /** The output file, relative to the working folder unless the config's path is absolute. */
  readonly out: string;
  readonly line: number;
  /** Runs a step, and puts this entry's line before any refusal. */
  blame<T>(step: () => T): T;
}

export const BUILD: CommandDefinition = {
  summary: `make every kernel in ${CONFIG_NAME}`,
  description:
    'Makes every kernel in the config, or changes nothing. Keys are the flags in camelCase, and paths are relative to the config.',
  flags: { Build: BUILD_OPTIONS },
  examples: [
    'dctgen build',
    'dctgen build --check',
    `${CONFIG_NAME}: { "defaults": { "norm": "ortho" }, "kernels": [{ "n": "8x8", "out": "gen/jpeg.c" }] }`,
  ],
  run: runBuild,
};

async function runBuild(flags: Flags): Promise<void> {
  const { config = CONFIG_NAME } = readFlags(BUILD_OPTIONS, flags);
  const text = readTextFile(config, LARGEST_CONFIG_MEBIBYTES);
  const entries = located(config, () => parseConfig(text))
    .map((entry) => resolveEntry(config, entry))
    .map((entry, _, all) => besideOthers(entry, all));
  entries.forEach((entry, index) => {
    for (const earlier of entries.slice(0, index))
      entry.blame(() => checkCompatible(earlier, entry));
  });
  const paths = entries.flatMap(({ job, out }) => pathsOf(job, out));
  const check = prepareToWrite(paths, flags, true);
  warnOfSharedNames(entries);

  const compiled = await withProgress(
    entries,
    ({ job, out }) => `${job.spec.name} in ${out}`,
    (entry) => ({ ...entry, ...entry.blame(() => compile(entry.job.spec)) }),
  );
  if (reportExcesses(compiled.map(({ report, job }) => [report, job.budget]))) return;
  const groups = [...groupBy(compiled, ({ out }) => resolve(out)).values()];
  const rendered = await withProgress(
    groups,
    ([first]) => `writing ${first.out}`,
    (group) => renderFiles(group, group[0].job, group[0].out),
  );
  const files = rendered.flat();
  const stale = deliver(files, check);
  if (!check) for (const { path } of stale) say(`wrote ${path}`);
  groups.forEach((group, index) => {
    const [file] = rendered[index];
    if (check || !stale.includes(file)) return;
    const jobs = group.map(({ job }) => job);
    [
      ...group.flatMap(adviseOnKernel),
      ...jobs.flatMap(adviseOnGain),
      ...adviseOnSize(jobs, file.content),
    ].forEach(say);
  });
  if (stale.length === 0)
    say(`${files.length} ${files.length === 1 ? 'file is' : 'files are'} up to date`);
}

function resolveEntry(config: string, entry: ConfigEntry): Entry {
  const blame = <T>(step: () => T): T =>
    located(({ option }) => `${config}, line ${entry.lineOf(option)}`, step);
  return blame(() => {
    const { out } = entry.options;
    if (typeof out !== 'string')
      throw new UsageError('this kernel has no "out"; add the file to write');
    // A config is shared between systems, so its paths may use either kind of slash.
    const portable = (path: string): string => path.replaceAll('\\', '/');
    const options: Flags = { header: true, ...entry.options };
    for (const key of FILE_KEYS) {
      const path = options[key];
      if (typeof path === 'string') options[key] = portable(path);
    }
    const job = resolveJob(withTableFiles(options, dirname(config)));
    const path = isAbsolute(portable(out)) ? portable(out) : join(dirname(config), portable(out));
    // A folder's name may be refused.
    pathsOf(job, path);
    return { job, out: path, line: entry.lineOf(), blame };
  });
}

/** Lets an entry give up a `k_image` whose name is taken in its file, or in C in any file. */
function besideOthers(entry: Entry, all: readonly Entry[]): Entry {
  const { job, out } = entry;
  const sharesNames = (other: Entry): boolean | undefined =>
    resolve(other.out) === resolve(out) ||
    (other.job.target === job.target && targetOf(job).hasHeaders);
  const names = all.filter(sharesNames).map((it) => it.job.spec.name);
  return { ...entry, job: { ...job, spec: yieldImageTo(names, job.spec) } };
}

function checkCompatible(earlier: Entry, entry: Entry): void {
  const other = `the kernel on line ${earlier.line}`;
  if (resolve(earlier.out) !== resolve(entry.out)) {
    // Names that differ only in case are one file on Windows and macOS.
    const filesOf = ({ job, out }: Entry): string[] =>
      pathsOf(job, resolve(out)).map((it) => it.toLowerCase());
    if (!filesOf(earlier).some((path) => filesOf(entry).includes(path))) return;
    throw new UsageError(
      `${entry.out} or its header is also written by ${other}; rename one`,
      'out',
    );
  }
  for (const key of ['target', 'header', 'headerOnly'] as const) {
    if (earlier.job[key] === entry.job[key]) continue;
    throw new UsageError(
      `"${key}" differs from ${other}, which shares ${entry.out}; make them agree`,
      key,
    );
  }
  const [a, b] = [earlier.job.spec.name, entry.job.spec.name];
  if (namesClash(earlier.job.spec, entry.job.spec)) {
    throw new UsageError(
      `the name ${b} clashes with ${a}, ${other}, in ${entry.out}; give one another "name"`,
      'name',
    );
  }
}

/** C and Verilog have one global namespace. This is only a warning, as the files may go to different programs. */
function warnOfSharedNames(entries: readonly Entry[]): void {
  const global = entries.filter(({ job }) => targetOf(job).hasGlobalNames);
  for (const namesakes of groupBy(global, ({ job }) => `${job.target} ${job.spec.name}`).values()) {
    const [first, ...rest] = namesakes;
    const other = rest.find(({ job }) => identityOf(job.spec) !== identityOf(first.job.spec));
    if (!other) continue;
    warn(
      `warning: ${first.out} and ${other.out} hold different kernels named ${first.job.spec.name}, so no program can use both; give one another "name" (--name)`,
    );
  }
}
