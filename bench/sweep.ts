/**
 * `npm run bench:sweep [-- PATTERN]`: times kernels off the benchmark's path, on x86, and lists those
 * that are slower than one which does more work. COMPILERS lists those to use.
 */
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { generate, type KernelOptions } from '../src/index.js';
import { elementBytes, VECTOR_MACHINES } from '../src/layout/machines.js';
import { flagsOf } from '../src/spec/command.js';
import { resolveSpec, type Spec } from '../src/spec/spec.js';
import { cheapest, chunk, range } from '../src/util/arrays.js';
import { type TableCell, markdownTable } from '../src/util/table.js';
import { compiler as hostCompiler, FOLDER } from './native.js';
import { doesMore, ENTRIES, SWEPT, type Timing } from './sweep-cases.js';

/** Smaller differences come and go with the alignment of the code. */
const NOTICEABLE = 1.15;
const BUILDS: Readonly<Record<number, { flags: string[]; macro: string }>> = {
  16: { flags: [], macro: '__SSE2__' },
  32: { flags: ['-march=native', '-mno-avx512f'], macro: '__AVX2__' },
  64: { flags: ['-march=native'], macro: '__AVX512F__' },
};

interface Source {
  readonly spec: Spec;
  readonly file: string;
  readonly operations: number;
  /** For sweep.c. */
  readonly args: number[];
}

async function writeSource(options: KernelOptions, index: number): Promise<Source> {
  const spec = resolveSpec(options);
  const { code, report } = await generate({ ...options, name: 'k', target: 'c' });
  const file = join(FOLDER, `swept${index}.c`);
  writeFileSync(file, code);
  const bytes = Math.max(report.inputs, report.outputs) * elementBytes(spec);
  const stride = spec.sides.length === 2 ? 2 * spec.sides[0] : 3;
  return { spec, file, operations: report.mul + report.add, args: [bytes, stride, stride] };
}

async function runAll(commands: string[][]): Promise<void> {
  const work = async (): Promise<void> => {
    for (let next = commands.pop(); next; next = commands.pop())
      await promisify(execFile)(next[0], next.slice(1));
  };
  await Promise.all(range(availableParallelism()).map(work));
}

const pattern = new RegExp(process.argv[2] ?? '');
mkdirSync(FOLDER, { recursive: true });
const chosen = SWEPT.filter((options) => pattern.test(flagsOf(resolveSpec(options))));
const sources = await Promise.all(chosen.map(writeSource));
const host = hostCompiler(['-dM', '-E', '-xc', '/dev/null']);
const sizes = VECTOR_MACHINES.map(({ bytes }) => bytes).filter((it) =>
  host.includes(BUILDS[it].macro),
);
const builds = (process.env.COMPILERS ?? 'gcc clang').split(' ').flatMap((compiler) =>
  sources.flatMap((source) =>
    sizes.map((bytes) => ({
      ...source,
      compiler,
      bytes,
      library: `${source.file}.${compiler}${bytes}.so`,
    })),
  ),
);
const SHARED = ['-O2', '-shared', '-fPIC', '-fno-semantic-interposition'];
await runAll(
  builds.map((it) => [
    it.compiler,
    ...SHARED,
    ...BUILDS[it.bytes].flags,
    it.file,
    '-o',
    it.library,
  ]),
);
hostCompiler([join(import.meta.dirname, 'c/sweep.c'), '-o', 'sweep', '-ldl']);
const printed = execFileSync(
  join(FOLDER, 'sweep'),
  builds.flatMap((it) => [it.library, ...it.args.map(String)]),
  { encoding: 'utf8' },
);
const times = chunk(printed.trim().split(/\s+/).map(Number), ENTRIES.length);

const rows = builds.map(({ spec, compiler, bytes, operations }, i): TableCell[] => [
  `${flagsOf(spec)}, ${compiler}, ${8 * bytes}-bit`,
  ...times[i].flatMap((time) => [time.toFixed(1), ((1000 * time) / operations).toFixed(0)]),
]);
const timings = builds.flatMap((build, i) =>
  ENTRIES.map((entry, j): Timing => ({ ...build, entry, nanoseconds: times[i][j] })),
);
const describe = ({ spec, bytes, entry, nanoseconds }: Timing): string =>
  `${flagsOf(spec)}, ${entry}, ${8 * bytes}-bit: ${nanoseconds.toFixed(1)} ns`;
const findings = timings.flatMap((slow): TableCell[][] => {
  const rival = cheapest(
    timings.filter((it) => doesMore(slow, it)),
    (it) => it.nanoseconds,
  );
  const ratio = slow.nanoseconds / rival.nanoseconds;
  return ratio > NOTICEABLE
    ? [[slow.compiler, describe(slow), describe(rival), ratio.toFixed(2)]]
    : [];
});
const tables = [
  [['Kernel', ...ENTRIES.flatMap((entry) => [`${entry}, ns`, 'ps/op'])], ...rows],
  [['Compiler', 'Slower', 'Than', 'Ratio'], ...findings],
];
console.log(tables.map((it) => markdownTable(it).join('\n')).join('\n\n'));
