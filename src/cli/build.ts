import { dirname, isAbsolute, join, resolve } from 'node:path';
import { compile } from '../api/generate.js';
import { FILE_KEYS } from '../spec/coefficients.js';
import {
  CONFIG_NAME,
  type ConfigEntry,
  LARGEST_CONFIG_MEBIBYTES,
  parseConfig,
} from '../spec/config.js';
import { namesClash, yieldImageTo } from '../spec/identifiers.js';
import { identityOf } from '../spec/identity.js';
import { type Job, resolveJob } from '../spec/job.js';
import { valued } from '../spec/options.js';
import { targetOf } from '../spec/targets.js';
import { located, UsageError } from '../spec/usage-error.js';
import { readText } from '../spec/values.js';
import { groupBy } from '../util/arrays.js';
import { adviseOnKernel, adviseOnSize } from './advice.js';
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

const BUILD_OPTIONS = {
  config: valued('file', readText, `the list of kernels (default: ${CONFIG_NAME})`),
  ...WRITE_OPTIONS,
};

interface Entry {
  readonly job: Job;
  /** As seen from the working folder. */
  readonly out: string;
  readonly line: number;
  /** Runs a step, and blames this entry for what it refuses. */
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
  const { check } = prepareToWrite(paths, flags, { makeFolders: true });
  warnOfSharedNames(entries);

  const compiled = await withProgress(
    entries,
    ({ job, out }) => `${job.spec.name} in ${out}`,
    (entry) => entry.blame(() => compile(entry.job.spec)),
  );
  const reports = compiled.map(({ report }) => report);
  if (reportExcesses(reports, (index) => entries[index].job.budget)) return;
  const groups = [...groupBy(entries.keys(), (index) => resolve(entries[index].out)).values()];
  const rendered = await withProgress(
    groups,
    ([first]) => `writing ${entries[first].out}`,
    (group) =>
      renderFiles(
        group.map((index) => compiled[index]),
        entries[group[0]].job,
        entries[group[0]].out,
      ),
  );
  const files = rendered.flat();
  const stale = deliver(files, check);
  if (!check) for (const { path } of stale) say(`wrote ${path}`);
  groups.forEach((group, index) => {
    const [file] = rendered[index];
    if (check || !stale.includes(file)) return;
    const specs = group.map((it) => entries[it].job.spec);
    const onKernels = group.flatMap((it) => adviseOnKernel(compiled[it]));
    [...onKernels, ...adviseOnSize(specs, file.content)].forEach(say);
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
    // A config is shared between systems, so either slash parts its paths.
    const portable = (path: string): string => path.replaceAll('\\', '/');
    const options: Flags = { header: true, ...entry.options };
    for (const key of FILE_KEYS) {
      const path = options[key];
      if (typeof path === 'string') options[key] = portable(path);
    }
    const job = resolveJob(withTableFiles(options, dirname(config)));
    const path = isAbsolute(portable(out)) ? portable(out) : join(dirname(config), portable(out));
    return { job, out: path, line: entry.lineOf(), blame };
  });
}

/** Kernels share names within a file, and in C across files too. */
function besideOthers(entry: Entry, all: readonly Entry[]): Entry {
  const { job, out } = entry;
  const names = all
    .filter(
      (it) =>
        resolve(it.out) === resolve(out) ||
        (it.job.target === job.target && targetOf(job).hasHeaders),
    )
    .map((it) => it.job.spec.name);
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

/** C and Verilog have one space of names. Such files may still go to different programs. */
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
