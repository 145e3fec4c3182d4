/** Chooses the cheapest layout for each kind of call, on each size of register. The choice decides speed, never bits. */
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

type LaidOut<Built> = Built & Pick<Layout<Built>, 'lane'>;

/** What runs on registers of one size. Variants that run the same code hold the same object. */
export interface Variant {
  readonly bytes: number;
  /** If this is absent, a call runs the scalar program. */
  readonly single?: LaidOut<SingleTransform>;
  /** Whether a strided call runs `single`. It goes through a copy if `single` takes no strides. */
  readonly stridesSingle: boolean;
  /** If this is absent, a batch makes single calls. */
  readonly round?: LaidOut<Round>;
  /** If this is absent, a picture goes a block at a time. */
  readonly tile?: PictureTile;
  /** Whether this variant's code differs from that of the next narrower register. */
  readonly isDistinct: boolean;
}

export const SCALAR: Variant = { bytes: 0, stridesSingle: false, isDistinct: true };

/** The layouts that are open to one form of kernel. */
interface Layouts<F extends Form> {
  readonly singles: readonly Layout<SingleTransform, F>[];
  readonly rounds: readonly Layout<Round, F>[];
  tileOf?(kernel: Kernel<F>, width: number): PictureTile | undefined;
}

/** A variant for each vector machine, or none if all would run scalar code. */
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
    for (const single of build(layouts.singles))
      singles.push({ ...single, program: inMemory(single.program, spec, width) });

    const costs = new Map<SingleTransform | undefined, number>();
    const callCost = (it?: SingleTransform): number =>
      remember(costs, it, () => costOn(machine, it?.program ?? program, spec));
    const single = cheapest([undefined, ...singles], callCost);
    // A round of a larger graph is slower than vectorised single calls, and takes seconds to build.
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
  return chosen.map((variant, i) => {
    const { single, round } = chosen[i - 1] ?? {};
    const isDistinct = variant.single !== single || variant.round !== round || !!variant.tile;
    return { ...variant, isDistinct };
  });
}

/** SSE2 and NEON run the same generated code, so its cost is the mean of the two. */
function costOn(machine: Machine, program: Program, spec: Spec): number {
  const machines = machine.bytes === NEON.bytes ? [machine, NEON] : [machine];
  return sum(machines.map((it) => costOf(program, it, elementBytes(spec)))) / machines.length;
}

/** The cost per transform. The parts count as one graph, as a compiler keeps the values between them in registers. */
function roundCost(round: Round, machine: Machine, spec: Spec): number {
  const whole = wholeRound(round);
  return costOn(machine, whole, spec) / whole.input.rows;
}

/** Fits the program to the caller's buffers: their order of coefficients, or else the output as scratch. */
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
