/** A block, with a row or a column in each lane. */
import { chain } from '../ir/builder.js';
import type { Graph } from '../ir/graph.js';
import { type Port, portOf, sizeOf } from '../ir/program.js';
import { extentsOf } from '../kernel/kernel.js';
import { plainStep, programOf, type Sweep } from '../kernel/sweep.js';
import { tabulate } from '../util/arrays.js';
import { finishVectors, type Layout } from './layout.js';
import { PIPELINED_VECTORS, roundOf } from './rounds.js';
import { rowInEachLane } from './row-lanes.js';

export const BLOCK: Layout = {
  lane: 'A row or column',
  isStrided: true,
  applies: ({ sweeps }) => sweeps.length === 2,
  fits: (kernel, width) =>
    extentsOf(kernel).map(
      ({ axis, lines, inputs, outputs }) =>
        width <= lines && (axis === 'columns' || width <= Math.min(inputs, outputs)),
    ),
  build: ({ spec, sweeps }, widths) => {
    const onVectors = sweeps.map((sweep, index) => lineInEachLane(sweep, widths[index]));
    const single = programOf(sweeps, (sweep, index) => {
      const step = plainStep(sweep);
      if (widths[index] === 1) return step;
      const { graphs, reads, writes } = onVectors[index];
      const moved = (port: Port, offsets?: readonly number[]): Port =>
        offsets ? portOf(port.buffer, offsets, ...port.places[0].moves) : port;
      const graph = finishVectors(chain(...graphs), spec);
      return { graph, from: moved(step.from, reads), to: moved(step.to, writes) };
    });

    // A block whose rows are single vectors stays in registers from its first load to its last store.
    const sides = [single.input, single.output].flatMap(({ rows, columns }) => [rows, columns]);
    if ([...sides, ...widths].some((size) => size !== PIPELINED_VECTORS)) return { single };
    const rows = tabulate(PIPELINED_VECTORS, (row) => row * PIPELINED_VECTORS);
    const shape = { rows: 1, columns: sizeOf(single.input) };
    const ends = { reads: rows, writes: rows, input: shape, output: shape };
    return {
      single,
      round: roundOf(
        onVectors.flatMap(({ graphs }) => graphs),
        ends,
        spec,
      ),
    };
  },
};

/** Columns lie in lanes already. Rows are transposed on the way in and out. */
function lineInEachLane(
  sweep: Sweep,
  width: number,
): { graphs: Graph[]; reads?: number[]; writes?: number[] } {
  const graph = { ...sweep.graph, width };
  if (sweep.axis === 'columns' || width === 1) return { graphs: [graph] };
  const { load, store, reads, writes } = rowInEachLane(graph);
  return { graphs: [load, graph, store], reads, writes };
}
