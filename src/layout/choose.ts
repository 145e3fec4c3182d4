/** The one place that chooses how a kernel runs on a processor. */
import { type Program, sizeOf } from '../ir/program.js';
import { renameBuffer } from '../ir/statements.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Spec } from '../spec/spec.js';
import { remember } from '../util/arrays.js';
import { BATCHED } from './batched.js';
import { BLOCK } from './block.js';
import type { Layout, VectorPrograms } from './layout.js';
import { LOOPED_BLOCK, LOOPED_PACKED } from './looped/index.js';
import { elementBytes, type Machine, VECTOR_MACHINES } from './machines.js';
import { PACKED } from './packed.js';
import { type Prefetch, prefetchFor } from './rounds.js';

/** Best first. */
const LAYOUTS: readonly Layout[] = [LOOPED_PACKED, LOOPED_BLOCK, PACKED, BLOCK, BATCHED];

/** From this many values, a block passes through its output to spare the stack and the cache. */
const SMALLEST_BORROWING_BLOCK = 4096;

interface Choice {
  readonly machine: Machine;
  readonly layout: Layout;
  /** For each sweep. */
  readonly widths: readonly number[];
}

export interface Variant extends VectorPrograms, Pick<Layout, 'lane' | 'isStrided'> {
  /** It serves registers of this size, and wider ones that have no variant of their own. */
  readonly bytes: number;
}

export interface Plan {
  readonly scalar: Program;
  /** Narrowest first. */
  readonly variants: readonly Variant[];
  /** For a batch's rounds, and for its calls of the single kernel. */
  readonly prefetch: { readonly round?: Prefetch; readonly single?: Prefetch };
}

/** An exact kernel spends its time on stores, which lanes would only add transpositions to. */
export function mayUseVectors({ simd, precision }: Spec): boolean {
  return simd === 'auto' && precision !== 'exact';
}

/** A register size that gains nothing over the one below is left out. */
function choose(kernel: Kernel): Choice[] {
  const layout = mayUseVectors(kernel.spec) && LAYOUTS.find((it) => it.applies(kernel));
  if (!layout) return [];
  const choices: Choice[] = [];
  for (const machine of VECTOR_MACHINES) {
    const width = machine.bytes / elementBytes(kernel.spec);
    const fits = layout.fits(kernel, width);
    const widths = fits.map((it, sweep) => (it ? width : (choices.at(-1)?.widths[sweep] ?? 1)));
    if (fits.includes(true)) choices.push({ machine, layout, widths });
  }
  return choices;
}

/** The register sizes that a kernel has code for. */
export function vectorSizes(kernel: Kernel): number[] {
  return choose(kernel).map(({ machine }) => machine.bytes);
}

const plans = new WeakMap<Kernel, Plan>();

export function planFor(kernel: Kernel): Plan {
  return remember(plans, kernel, () => makePlan(kernel));
}

function makePlan(kernel: Kernel): Plan {
  const variants = choose(kernel).map(({ machine, layout, widths }): Variant => {
    const { single, round } = layout.build(kernel, widths);
    const { lane, isStrided } = layout;
    return { bytes: machine.bytes, lane, isStrided, single: single && borrowOutput(single), round };
  });
  const hasSingle = variants.some(({ single }) => single);
  return {
    scalar: borrowOutput(kernel.program),
    variants,
    prefetch: {
      round: prefetchFor(kernel, true),
      single: hasSingle ? prefetchFor(kernel, false) : undefined,
    },
  };
}

function borrowOutput(program: Program): Program {
  const { output, body } = program;
  const { middle, ...scratch } = program.scratch;
  const isAlike = middle?.rows === output.rows && middle.columns === output.columns;
  if (!isAlike || sizeOf(middle) < SMALLEST_BORROWING_BLOCK) return program;
  return { ...program, scratch, body: renameBuffer(body, 'middle', 'output') };
}
