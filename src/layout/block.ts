/** A block, with a row or a column in each lane. */
import { chain } from '../ir/builder.js';
import { type Port, portOf, type Step } from '../ir/program.js';
import { extentsOf, type Kernel, type Looped, type Unrolled } from '../kernel/kernel.js';
import { plainStep, programOf, type Sweep } from '../kernel/sweep.js';
import type { Spec } from '../spec/spec.js';
import { finishVectors, type Layout, type SingleTransform } from './layout.js';
import { vectorWidths } from './machines.js';
import { rowInEachLane } from './row-lanes.js';

export const BLOCK: Layout<SingleTransform> = {
  lane: 'A row or column',
  applies: blockFillsLanes,
  build: (kernel, width) => {
    const widths = sweepWidths(kernel, width);
    const program = programOf(kernel.form.sweeps, (sweep, index) =>
      lineInEachLane(sweep, widths[index], kernel.spec),
    );
    return { program, isStrided: true };
  },
};

/** Whether the kernel is a block, and one of its sweeps fills a vector of this width. */
export function blockFillsLanes(kernel: Kernel<Unrolled | Looped>, width: number): boolean {
  return kernel.form.sweeps.length === 2 && sweepWidths(kernel, width).includes(width);
}

/** For each sweep, the most lanes that it can fill, up to this many. */
export function sweepWidths(kernel: Kernel<Unrolled | Looped>, most: number): number[] {
  const widths = vectorWidths(kernel.spec);
  return extentsOf(kernel).map(({ axis, lines, inputs, outputs }, index) => {
    // A vector may span short rows only between the sweeps, where they lie back to back.
    const row =
      kernel.form.kind === 'looped' ? Math.min(inputs, outputs) : index === 0 ? inputs : outputs;
    const limit = Math.min(most, lines, axis === 'rows' ? row : Infinity);
    return widths.findLast((width) => width <= limit) ?? 1;
  });
}

/** Columns lie in lanes already. Rows are transposed on the way in and out. */
function lineInEachLane(sweep: Sweep, width: number, spec: Spec): Step {
  const step = plainStep(sweep);
  if (width === 1) return step;
  const graph = { ...sweep.graph, width };
  if (sweep.axis === 'columns') return { ...step, graph: finishVectors(graph, spec) };
  const { load, store, reads, writes } = rowInEachLane(graph);
  const moved = ({ buffer, places }: Port, offsets: readonly number[]): Port =>
    portOf(buffer, offsets, ...places[0].moves);
  return {
    graph: finishVectors(chain(load, graph, store), spec),
    from: moved(step.from, reads),
    to: moved(step.to, writes),
  };
}
