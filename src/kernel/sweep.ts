/** A kernel is one or two sweeps, each a graph run along every row or every column of a block. */
import type { Graph } from '../ir/graph.js';
import { loopOver, type Port, portOf, type Program, type Shape, type Step } from '../ir/program.js';
import { inSequence } from '../ir/statements.js';
import { tabulate } from '../util/arrays.js';

export interface Lines {
  /** Whether the lines are rows or columns. A 1-D signal is one column. */
  readonly axis: 'rows' | 'columns';
  readonly lines: number;
}

export interface Sweep extends Lines {
  readonly graph: Graph;
}

export function singleSweep(graph: Graph): Sweep[] {
  return [{ graph, axis: 'columns', lines: 1 }];
}

/** The block that holds these lines when each has this length. */
export function blockOf({ axis, lines }: Lines, length: number): Shape {
  return axis === 'rows' ? { rows: lines, columns: length } : { rows: length, columns: lines };
}

/** How far apart a line's elements lie in its block, and how far apart the lines do. */
export function spacingOf(
  { axis, lines }: Lines,
  length: number,
): Record<'element' | 'line', number> {
  return axis === 'rows' ? { element: 1, line: length } : { element: lines, line: 1 };
}

/** The step that takes one element of a line at a time. */
export function plainStep(sweep: Sweep): Step {
  const { graph } = sweep;
  const port = (buffer: string, length: number): Port => {
    const { element, line } = spacingOf(sweep, length);
    const offsets = tabulate(length, (i) => i * element);
    return portOf(buffer, offsets, { counter: 'line', times: line });
  };
  return { graph, from: port('input', graph.inputs), to: port('output', graph.outputs.length) };
}

/** Runs each sweep's step on every line, as many lines at a time as it has lanes. */
export function programOf(
  sweeps: readonly Sweep[],
  stepOf: (sweep: Sweep, index: number) => Step = plainStep,
): Program {
  return inSequence(
    sweeps.map((sweep, index) => {
      const step = stepOf(sweep, index);
      const isAlone = sweeps.length === 1 && sweep.lines === 1;
      return {
        input: blockOf(sweep, sweep.graph.inputs),
        output: blockOf(sweep, sweep.graph.outputs.length),
        scratch: {},
        body: [[isAlone ? step : loopOver('line', sweep.lines, step.graph.width, step)]],
      };
    }),
  );
}
