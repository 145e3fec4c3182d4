/** The one place that chooses how a kernel runs on a processor: the cheapest layout for each call. */
import { isLoop, type Program, sizeOf } from '../ir/program.js';
import { graphsOf, renameBuffer } from '../ir/statements.js';
import type { Form, Kernel } from '../kernel/kernel.js';
import type { Spec } from '../spec/spec.js';
import { converts, hasStorageOptions } from '../spec/storage.js';
import { isWasm } from '../spec/targets.js';
import { coefficientCount } from '../spec/traits.js';
import { cheapest, remember, sum } from '../util/arrays.js';
import { copyingCost, costOf } from './cost.js';
import {
  type Layout,
  type Round,
  type SingleTransform,
  type PictureTile,
  wholeRound,
} from './layout.js';
import {
  elementBytes,
  type Machine,
  machinesFor,
  MOST_CACHED_NODES,
  NEON,
  SMALLEST_BORROWING_BLOCK,
} from './machines.js';
import { inStoredOrder } from './zigzag.js';

export type LaidOut<Built> = Built & Pick<Layout<Built>, 'lane'>;

/** What runs on registers of one size. Variants that run the same code hold the same object. */
export interface Variant {
  readonly bytes: number;
  /** Without one, a call runs the scalar program. */
  readonly single?: LaidOut<SingleTransform>;
  /** Whether a strided call runs the single program, through a copy if that takes no strides. */
  readonly stridesSingle: boolean;
  /** Without one, a batch makes single calls. */
  readonly round?: LaidOut<Round>;
  /** Without one, a picture goes a block at a time. */
  readonly tile?: PictureTile;
  /** Whether its code differs from that of the next narrower register. */
  readonly isDistinct: boolean;
}

export const SCALAR: Variant = { bytes: 0, stridesSingle: false, isDistinct: true };

/** The layouts that are open to one form of kernel. */
export interface Layouts<F extends Form> {
  readonly singles: readonly Layout<SingleTransform, F>[];
  readonly rounds: readonly Layout<Round, F>[];
  tileOf?(kernel: Kernel<F>, width: number): PictureTile | undefined;
}

/** One for each vector machine, or none if all would run scalar code. */
export function chooseVariants<F extends Form>(kernel: Kernel<F>, layouts: Layouts<F>): Variant[] {
  const { spec, program } = kernel;
  const singles: LaidOut<SingleTransform>[] = [];
  const rounds: LaidOut<Round>[] = [];
  const chosen = machinesFor(spec).map((machine) => {
    const width = machine.bytes / elementBytes(spec);
    const build = <Built>(open: readonly Layout<Built, F>[]): LaidOut<Built>[] =>
      open
        .filter((it) => it.applies(kernel, width))
        .map((it) => ({ ...it.build(kernel, width), lane: it.lane }));
    singles.push(
      ...build(layouts.singles).map((it) => ({
        ...it,
        program: inMemory(it.program, spec, width),
      })),
    );

    const costs = new Map<SingleTransform | undefined, number>();
    const callCost = (it?: SingleTransform): number =>
      remember(costs, it, () => costOn(machine, it?.program ?? program, spec));
    const single = cheapest([undefined, ...singles], callCost);
    // A round of code this large is slower than calls in vectors, and takes seconds to build.
    const isSmall = !single || graphsOf(program)[0].nodes.length <= MOST_CACHED_NODES;
    // A vector that spanned two transforms would run off the end of their table.
    if (isSmall && !(spec.runtimeQuant && coefficientCount(spec) < width))
      rounds.push(...build(layouts.rounds));
    const round = cheapest([undefined, ...rounds], (it) =>
      it ? roundCost(it, machine, spec) : callCost(single),
    );
    const copying = single?.isStrided ? 0 : copyingCost(program);
    return {
      bytes: machine.bytes,
      single,
      round,
      tile: converts(spec) && !isWasm(spec) ? layouts.tileOf?.(kernel, width) : undefined,
      stridesSingle: callCost(single) + copying < callCost(),
    };
  });
  if (chosen.every(({ single, round }) => !single && !round)) return [];
  return chosen.map((it, i) => ({
    ...it,
    isDistinct:
      it.single !== chosen[i - 1]?.single || it.round !== chosen[i - 1]?.round || !!it.tile,
  }));
}

/** One text serves SSE2 and NEON, so each has half the say. */
function costOn(machine: Machine, program: Program, spec: Spec): number {
  const machines = machine.bytes === NEON.bytes ? [machine, NEON] : [machine];
  return sum(machines.map((it) => costOf(program, it, elementBytes(spec)))) / machines.length;
}

/** For one transform. The compiler keeps what the parts hand on in registers, where it can. */
function roundCost(round: Round, machine: Machine, spec: Spec): number {
  const whole = wholeRound(round);
  return costOn(machine, whole, spec) / whole.input.rows;
}

/** The program as it meets the caller's buffers. */
export function inMemory(program: Program, spec: Spec, width = 1): Program {
  return hasStorageOptions(spec) ? inStoredOrder(program, spec, width) : borrowOutput(program);
}

function borrowOutput(program: Program): Program {
  const { output, body } = program;
  const { middle, ...scratch } = program.scratch;
  const isAlike = middle?.rows === output.rows && middle.columns === output.columns;
  if (!isAlike || sizeOf(middle) < SMALLEST_BORROWING_BLOCK) return program;
  // In place, a round that overlaps the one before would transform some lines twice.
  if (body.flat().some((it) => isLoop(it) && (it.count - (it.first ?? 0)) % it.stride !== 0))
    return program;
  return { ...program, scratch, body: renameBuffer(body, 'middle', 'output') };
}
