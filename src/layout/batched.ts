/** A batch of 1-D transforms, with one in each lane. */
import { isFloating } from '../spec/spec.js';
import type { Layout } from './layout.js';
import { C_COMPILER, elementBytes, L1_CACHE_BYTES, VECTOR_MACHINES } from './machines.js';
import { roundOf } from './rounds.js';
import { rowInEachLane } from './row-lanes.js';

export const BATCHED: Layout = {
  lane: 'A transform',
  isStrided: false,
  applies: ({ sweeps }) => sweeps.length === 1,
  fits: ({ spec, sweeps: [{ graph }] }, width) => {
    if (graph.nodes.length > C_COMPILER.mostIntegerNodes && !isFloating(spec)) return [false];
    const bytes = width * elementBytes(spec);
    if (bytes === VECTOR_MACHINES[0].bytes) return [true];
    const shortest = Math.min(graph.inputs, graph.outputs.length);
    const longest = Math.max(graph.inputs, graph.outputs.length);
    const tiles = width <= shortest || (shortest === longest && shortest > 2);
    return [tiles && longest * bytes <= L1_CACHE_BYTES];
  },
  build: ({ spec, sweeps }, [width]) => {
    const graph = { ...sweeps[0].graph, width };
    const { load, store, reads, writes } = rowInEachLane(graph);
    const shapes = {
      input: { rows: width, columns: graph.inputs },
      output: { rows: width, columns: graph.outputs.length },
    };
    return { round: roundOf([load, graph, store], { reads, writes, ...shapes }, spec) };
  },
};
