/**
 * A layout is one way to run a kernel on vectors. It makes ordinary programs, which are evaluated
 * and proved like the scalar one.
 */
import { chain } from '../ir/builder.js';
import type { Graph } from '../ir/graph.js';
import type { Program } from '../ir/program.js';
import { mapSteps, stepsOf } from '../ir/statements.js';
import type { Form, Kernel, Unrolled } from '../kernel/kernel.js';
import { schedulerFor } from '../kernel/passes.js';
import { contract } from '../passes/fuse.js';
import { type PassName, runPasses } from '../passes/pipeline.js';
import { joinTiles, routeLanes } from '../passes/route-lanes.js';
import { schedule } from '../passes/schedule.js';
import type { Spec } from '../spec/spec.js';
import { isFloating, isQ31 } from '../spec/traits.js';
import { MOST_CACHED_NODES } from './machines.js';

/** @typeParam Built what the layout makes of a kernel of the form F */
export interface Layout<Built, F extends Form = Unrolled> {
  /** What each lane holds, worded to begin a sentence in the generated comments. */
  readonly lane: string;
  applies(kernel: Kernel<F>, width: number): boolean;
  build(kernel: Kernel<F>, width: number): Built;
}

/** One transform. */
export interface SingleTransform {
  readonly program: Program;
  /** Whether the program takes strides between rows. */
  readonly isStrided: boolean;
}

/** One round of a batch: as many transforms as its input has rows, back to back. */
export interface Round {
  /** Each part hands its output to the next. */
  readonly parts: readonly RoundPart[];
  /** Whether the first part runs a round ahead of the rest, which hides its latency. */
  readonly runsAhead: boolean;
}

/** Blocks of a picture that lie side by side, in two parts that take strides at their outer ends. */
export interface PictureTile {
  readonly start: Program;
  readonly finish: Program;
}

interface RoundPart {
  readonly name: string;
  readonly program: Program;
  /** Whether the part treats all lanes alike and never mixes them, and so is the same at every width. */
  readonly isLanewise?: boolean;
}

/** Readies a vector graph for printing. */
export function finishVectors(graph: Graph, spec: Spec): Graph {
  // Written as a·b + c, a product is fused by every compiler that is allowed to.
  const contracts = isFloating(spec) && !spec.fma && graph.nodes.length <= MOST_CACHED_NODES;
  const routed = routeLanes(contracts ? contract(graph) : graph);
  // q31 rounds ties upward, so moving a sign across a product would change its bits.
  const signPasses: PassName[] = isQ31(spec) ? [] : ['absorb-negations'];
  return joinTiles(runPasses(routed, [...signPasses, schedulerFor(spec)]));
}

/** A round as one step, with its parts one after another. */
export function wholeRound({ parts }: Round): Program {
  const steps = parts.flatMap(({ program }) => stepsOf(program.body));
  const graph = chain(...steps.map((it) => it.graph));
  const body = [[{ graph, from: steps[0].from, to: steps.at(-1)!.to }]];
  return { input: parts[0].program.input, output: parts.at(-1)!.program.output, scratch: {}, body };
}

/** A round as one step with its parts interleaved, for a compiler that would not schedule them itself. */
export function scheduledRound(round: Round): Program {
  const whole = wholeRound(round);
  const body = mapSteps(whole.body, (it) => ({ ...it, graph: joinTiles(schedule(it.graph)) }));
  return { ...whole, body };
}
