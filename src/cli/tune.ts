import { buildKernel, distinctVariants } from '../forms/index.js';
import type { Kernel } from '../kernel/kernel.js';
import { KERNEL_GROUPS, KERNEL_OPTIONS } from '../request/options.js';
import { withoutShorthands } from '../request/resolve.js';
import { ALGORITHMS, algorithmsWorthTrying } from '../spec/algorithms.js';
import { flagsOf } from '../spec/command.js';
import { chosen, pickOptions, switched } from '../spec/options.js';
import { hasSteps } from '../spec/sizes.js';
import { resolveSpec } from '../spec/spec.js';
import { isScript, isWasm } from '../spec/targets.js';
import { catchRefusal, UsageError } from '../spec/usage-error.js';
import { combinations, remember } from '../util/arrays.js';
import { textTable } from '../util/table.js';
import type { CommandDefinition } from './command.js';
import { type Flags, readFlags, withTableFiles } from './flags.js';
import { type Compiler, compilerFor, vectorSupport, withVectorBytes } from './run/compiler.js';
import { describeRunner } from './run/runners.js';
import { type Times, withTimer } from './run/timing.js';
import { complain, EXIT_FAILED_CHECK, printLines, withProgress } from './terminal.js';

const TUNE_OPTIONS = {
  rank: chosen(['batch', 'single'], ': the entry point to rank by (default: batch)'),
  json: switched('print the ranking as JSON'),
};

interface Candidate {
  readonly kernel: Kernel;
  readonly vectorBytes?: number;
  /** Absent where Node runs the kernel. */
  readonly compiler?: Compiler;
}

interface Timing extends Times {
  flags: string;
  /** What to add to CFLAGS, or to rustc's environment, where the compiler would choose another width. */
  define?: string;
  algorithm: string;
  fma: boolean;
  loops: boolean;
  nested: boolean;
  vectorBytes?: number;
}

export const TUNE: CommandDefinition = {
  summary: 'time the variants of a kernel on this machine',
  description:
    'Builds each algorithm, with and without --fma, --loops and --nested, and at each vector width (for ts and js, with and without --simd wasm), then checks and ranks them. A flag that you give is held fixed. C uses CC and CFLAGS (default: -O2 -march=native), and Rust RUSTC and RUSTFLAGS (default: -C target-cpu=native).',
  flags: { ...KERNEL_GROUPS, Ranking: TUNE_OPTIONS },
  examples: [
    'dctgen tune --n 32',
    'dctgen tune --n 256 --rank single',
    'dctgen tune --n 64 --target ts',
  ],
  run: runTune,
};

async function runTune(flags: Flags): Promise<void> {
  const { rank = 'batch', json } = readFlags(TUNE_OPTIONS, flags);
  const options = withTableFiles({
    target: flags.simd === 'wasm' ? 'ts' : 'c',
    ...pickOptions(KERNEL_OPTIONS, flags),
  });
  if (flags.optimize)
    throw new UsageError(
      'tune measures the methods that --optimize only estimates; drop --optimize',
    );
  const kernels = candidateKernels(withoutShorthands(options));
  const compiler = await compilerFor(kernels[0].spec, 'native');
  const support = compiler && (await vectorSupport(compiler));
  const candidates = kernels.flatMap((kernel): Candidate[] => {
    const widths = distinctVariants(kernel).map(({ bytes }) => bytes);
    if (!support) return [{ kernel, vectorBytes: isWasm(kernel.spec) ? widths[0] : undefined }];
    return [0, ...widths]
      .filter((bytes) => bytes <= support.chosen)
      .map((it) => ({ kernel, vectorBytes: it, compiler: withVectorBytes(compiler, support, it) }));
  });
  const timings = await withProgress(
    candidates,
    ({ kernel, vectorBytes }) =>
      `${flagsOf(kernel.spec)}${vectorBytes ? `, ${vectorBytes}-byte vectors` : ''}`,
    (candidate) => time(candidate, candidates),
  );
  timings.sort((a, b) => (a[rank] ?? Number.MAX_VALUE) - (b[rank] ?? Number.MAX_VALUE));
  const tool = describeRunner(compiler);
  printLines(json ? [JSON.stringify(timings, null, 2)] : formatRanking(timings, tool));
  for (const { flags, fault } of timings.filter((timing) => timing.fault)) {
    complain(`${flags} is not ranked: ${fault}`, EXIT_FAILED_CHECK);
  }
}

/** A kernel for each combination of the flags that the user left open. Refused combinations are skipped. */
function candidateKernels(options: Flags): Kernel[] {
  const refusals: UsageError[] = [];
  const { n, type = 'dct2', target, simd } = readFlags(KERNEL_OPTIONS, options);
  const choices = combinations<object>([
    (options.algorithm ? [options.algorithm] : ALGORITHMS).map((algorithm) => ({ algorithm })),
    isScript({ target }) && !simd ? [{}, { simd: 'wasm' }] : [{}],
    [{}, { fma: true }],
    hasSteps({ type, sides: n?.sides ?? [] }) ? [{}, { loops: true }] : [{}],
    [{}, { nested: true }],
  ]);
  // A switch that was given, or that the other flags imply, makes no new candidate.
  const byFlags = new Map<string, Kernel>();
  for (const choice of choices) {
    const build = (): void => {
      const spec = resolveSpec(Object.assign({}, options, ...choice) as Flags);
      if (options.algorithm ?? algorithmsWorthTrying(spec).includes(spec.algorithm))
        remember(byFlags, flagsOf(spec), () => buildKernel(spec));
    };
    catchRefusal(build, (error) => refusals.push(error));
  }
  if (byFlags.size === 0) throw refusals[0];
  return [...byFlags.values()];
}

async function time(candidate: Candidate, all: readonly Candidate[]): Promise<Timing> {
  const { vectorBytes, compiler } = candidate;
  const { spec } = candidate.kernel;
  const define = compiler?.toolchain.forRegisters(vectorBytes!, false).setting;
  const isWidest = all.findLast((other) => other.kernel === candidate.kernel) === candidate;
  return {
    flags: flagsOf(spec),
    define: isWidest ? undefined : define,
    algorithm: spec.algorithm,
    fma: spec.fma,
    loops: spec.loops,
    nested: spec.nested,
    vectorBytes,
    ...(await withTimer(candidate.kernel, compiler, (time) => time())),
  };
}

function formatRanking(timings: readonly Timing[], tool: string): string[] {
  const hasNested = timings.some(({ nested }) => nested);
  const switches = (['fma', 'loops', 'nested'] as const).slice(0, hasNested ? 3 : 2);
  const figures = ['batch ns', 'single ns', 'rms error'];
  const heading = ['rank', 'algorithm', ...switches, 'vectors', ...figures];
  const rows = timings.map((timing, i) => [
    timing.fault ? undefined : i + 1,
    timing.algorithm,
    ...switches.map((key) => (timing[key] ? 'yes' : 'no')),
    timing.vectorBytes ? `${8 * timing.vectorBytes}-bit` : 'scalar',
    timing.batch?.toFixed(1),
    timing.single?.toFixed(1),
    timing.rmsError?.toExponential(1),
  ]);
  const [{ flags, define, fault }] = timings;
  return [
    ...textTable([heading, ...rows]),
    '',
    `Times are for one transform, under ${tool}.`,
    ...(fault ? [] : [`Fastest: dctgen ${flags}${define ? `, compiled with ${define}` : ''}`]),
  ];
}
