/** --optimize: the method that best meets a goal. Nothing is timed, so every machine chooses alike. */
import { codeBytesOf } from '../code/size.js';
import { buildKernel, nativeModules } from '../forms/index.js';
import { pipelineOf } from '../integer/pipeline.js';
import { countsOf, type Kernel } from '../kernel/kernel.js';
import { ALGORITHMS, algorithmsWorthTrying } from '../spec/algorithms.js';
import { isChirp } from '../spec/chirp.js';
import { flagsOf } from '../spec/command.js';
import { entriesOf } from '../spec/entries.js';
import type { Simd, SpecOptions } from '../spec/options.js';
import { allSidesHalve, hasSteps } from '../spec/sizes.js';
import { resolveSpec, type Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { catchRefusal, type UsageError } from '../spec/usage-error.js';
import { cheapest, combinations, groupBy } from '../util/arrays.js';
import { slownessOf } from './speed.js';

export const GOALS = ['speed', 'size', 'operations', 'multiplications'] as const;
export type Goal = (typeof GOALS)[number];

type Method = Pick<SpecOptions, 'algorithm' | 'loops' | 'compact' | 'nested' | 'simd'>;

interface Ranking {
  /** The values of --simd to try, the best first. */
  readonly simd: (spec: Spec) => (Simd | undefined)[];
  /** Ranks a method without building it. Only the lowest tier that has a kernel is built. */
  readonly tier: (spec: Spec) => number;
  /** Ranks the kernels of one tier. */
  readonly cost?: (kernel: Kernel) => number;
}

/** Above this side, unrolled code is never the smallest, and the best algorithm for a count is plain from its formula. */
const LONGEST_COMPARED = 128;
/** A count's other operations only break ties. */
const TIE = 1e-9;

const isLong = (spec: Spec): boolean => Math.max(...spec.sides) > LONGEST_COMPARED;

function byCount(count: (kernel: Kernel) => number): Ranking {
  return {
    simd: () => [undefined],
    tier: (spec) => Number(isLong(spec) && allSidesHalve(spec) && spec.algorithm === 'rotation'),
    cost: (kernel) => count(kernel) + TIE * Number(kernel.spec.compact || kernel.spec.loops),
  };
}

const productsOf = (kernel: Kernel): number => countsOf(kernel).mul + countsOf(kernel).fma;
const flopsOf = (kernel: Kernel): number => countsOf(kernel).flops;

/** In adders. A multiplier by a constant takes a few, and a word of registers about half of one. */
function areaOf(kernel: Kernel): number {
  const { adders, multipliers, registerBits } = pipelineOf(kernel).cost;
  return adders + 4 * multipliers + registerBits / 40;
}

const RANKINGS: Readonly<Record<Goal, Ranking>> = {
  speed: { simd: (spec) => [targetOf(spec).fastestSimd?.(spec), undefined], tier: slownessOf },
  size: {
    simd: (spec) => [targetOf(spec).platform?.hasVectors ? 'off' : undefined],
    tier: (spec) => Number(isLong(spec) && !spec.compact && !spec.loops),
    cost: (kernel) =>
      targetOf(kernel.spec).device === 'circuit'
        ? areaOf(kernel)
        : codeBytesOf(nativeModules(kernel)[0]),
  },
  operations: byCount((kernel) => flopsOf(kernel) + 2 * TIE * productsOf(kernel)),
  multiplications: byCount((kernel) => productsOf(kernel) + 2 * TIE * flopsOf(kernel)),
};

/** The spec of the best method that the options leave open. It refuses only if every method is refused. */
export function chooseMethod(goal: Goal, options: Method): Spec {
  const { tier, cost, simd } = RANKINGS[goal];
  const tiers = [...groupBy(methodsFor(options, simd), tier)].sort(([a], [b]) => a - b);
  const refusals: UsageError[] = [];
  for (const [, specs] of tiers) {
    const kernels: Kernel[] = [];
    for (const spec of specs) {
      if (kernels.length > 0 && !cost) break;
      catchRefusal(
        () => kernels.push(buildKernel(spec)),
        (error) => refusals.push(error),
      );
    }
    if (kernels.length > 0) return (cost ? cheapest(kernels, cost) : kernels[0]).spec;
  }
  throw refusals[0];
}

/** The spec of each method that agrees with the options and keeps their entry points. */
export function methodsFor(options: Method, simdOf: Ranking['simd']): Spec[] {
  const given = Object.fromEntries(Object.entries(options).filter(([, it]) => it !== undefined));
  const refusals: UsageError[] = [];
  const resolve = (method: Method): Spec[] =>
    catchRefusal(
      () => [resolveSpec({ ...method, ...given })],
      (error) => (refusals.push(error), []),
    );
  // Nested and compact code would ignore --loops.
  const forms = [
    {},
    { loops: true },
    ...(options.loops ? [] : [{ nested: true }, { compact: true }]),
  ];
  const algorithms = [undefined, ...ALGORITHMS].map((algorithm) => ({ algorithm }));
  const specs = combinations<Method>([forms, algorithms]).flatMap(([form, algorithm]) =>
    resolve({ ...form, ...algorithm })
      .filter((spec) => !form.loops || hasSteps(spec) || isChirp(spec))
      .filter((spec) => options.algorithm ?? algorithmsWorthTrying(spec).includes(spec.algorithm))
      .flatMap((spec) =>
        simdOf(spec)
          .flatMap((simd) => resolve({ ...form, ...algorithm, simd }))
          .slice(0, 1),
      ),
  );
  if (specs.length === 0) throw refusals[0];
  const alike = specs.filter((spec) => entriesOf(spec).join() === entriesOf(specs[0]).join());
  return [...groupBy(alike, flagsOf).values()].map(([first]) => first);
}
