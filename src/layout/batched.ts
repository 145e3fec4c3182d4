/** A batch with a whole transform in each lane: a signal, or a block that is small enough to unroll. */
import type { Graph } from '../ir/graph.js';
import { type Program, type Shape, sizeOf, straightLine } from '../ir/program.js';
import { graphsOf, mapSteps, withEnd } from '../ir/statements.js';
import type { Kernel, Unrolled } from '../kernel/kernel.js';
import { isFloating } from '../spec/traits.js';
import { remember } from '../util/arrays.js';
import { finishVectors, type Layout, type Round } from './layout.js';
import { C_COMPILER, elementBytes, L1_CACHE_BYTES, VECTOR_MACHINES } from './machines.js';
import { PIPELINED_VECTORS } from './rounds.js';
import { rowInEachLane } from './row-lanes.js';
import { graphInStoredOrder } from './zigzag.js';

const laneGraphs = new WeakMap<Kernel, Graph>();

function laneGraphOf(kernel: Kernel<Unrolled>): Graph {
  const { spec, program } = kernel;
  return remember(laneGraphs, kernel, () =>
    finishVectors(graphInStoredOrder(graphsOf(program)[0], spec), spec),
  );
}

/** A signal's scalar program, with its graph prepared for running in every lane. */
export function inEachLane(kernel: Kernel<Unrolled>): Program {
  const body = mapSteps(kernel.program.body, (step) => ({ ...step, graph: laneGraphOf(kernel) }));
  return { ...kernel.program, body };
}

export const BATCHED: Layout<Round> = {
  lane: 'A transform',
  applies: ({ spec, program }, width) => {
    const [graph, other] = graphsOf(program);
    if (other) return false;
    if (!isFloating(spec) && graph.nodes.length > C_COMPILER.mostIntegerNodes) return false;
    const bytes = width * elementBytes(spec);
    const longest = Math.max(sizeOf(program.input), sizeOf(program.output));
    return bytes === VECTOR_MACHINES[0].bytes || longest * bytes <= L1_CACHE_BYTES;
  },
  build: (kernel, width) => {
    const { spec } = kernel;
    const graph = { ...laneGraphOf(kernel), width };
    const { load, store, reads, writes } = rowInEachLane(graph);
    const [loading, storing] = [load, store].map((it) => straightLine(finishVectors(it, spec)));
    const rowsOf = (columns: number): Shape => ({ rows: width, columns });
    const parts = [
      { name: 'load', program: withEnd(loading, 'input', rowsOf(graph.inputs), reads) },
      { name: 'lanes', program: straightLine(graph), isLanewise: true },
      { name: 'store', program: withEnd(storing, 'output', rowsOf(graph.outputs.length), writes) },
    ];
    return { parts, runsAhead: graph.inputs === PIPELINED_VECTORS };
  },
};
