/**
 * A layout is one way to run a kernel on vectors. It makes ordinary programs, which are evaluated
 * and proved like the scalar one.
 */
import type { Graph } from '../ir/graph.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { contract } from '../passes/fuse.js';
import { runPasses } from '../passes/pipeline.js';
import { routeLanes } from '../passes/route-lanes.js';
import { isFloating, type Spec } from '../spec/spec.js';
import { elementBytes, MOST_CACHED_NODES, SHUFFLE_GROUP_BYTES } from './machines.js';

export interface VectorPrograms {
  /** One transform. */
  readonly single?: Program;
  /**
   * One round of a batch: as many transforms as its input has rows, back to back. Of two programs,
   * the first runs a round ahead of the second, which hides its latency.
   */
  readonly round?: readonly Program[];
}

export interface Layout {
  /** What each lane holds, to begin a sentence. */
  readonly lane: string;
  /** Whether `single` takes strides between rows. */
  readonly isStrided: boolean;
  applies(kernel: Kernel): boolean;
  /** For each sweep, whether it can run with this many lanes. */
  fits(kernel: Kernel, width: number): boolean[];
  build(kernel: Kernel, widths: readonly number[]): VectorPrograms;
}

/** Readies a vector graph for printing. */
export function finishVectors(graph: Graph, spec: Spec): Graph {
  // Written as a·b + c, a product is fused by every compiler that is allowed to.
  const contracts = isFloating(spec) && !spec.fma && graph.nodes.length <= MOST_CACHED_NODES;
  const contracted = contracts ? contract(graph) : graph;
  const routed = routeLanes(contracted, SHUFFLE_GROUP_BYTES / elementBytes(spec));
  return runPasses(routed, ['absorb-negations', 'schedule']);
}
