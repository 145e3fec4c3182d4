/** Prepares a loop's step for printing. */
import { reorder } from '../../ir/builder.js';
import type { Step } from '../../ir/program.js';
import { removeDeadCode } from '../../passes/remove-dead-code.js';
import type { Spec } from '../../spec/spec.js';
import { range } from '../../util/arrays.js';
import { finishVectors } from '../layout.js';

export function readyStep({ graph: draft, from, to }: Step, spec: Spec): Step {
  const graph = draft.width > 1 ? finishVectors(draft, spec) : removeDeadCode(draft);
  const step = withoutUnreadPlaces({ graph, from, to });
  if (from.buffer !== to.buffer) return step;
  // A step that works in place must read each value before it writes over it.
  const isInput = (id: number): number => Number(graph.nodes[id].op === 'input');
  const order = range(graph.nodes.length).sort((a, b) => isInput(b) - isInput(a));
  return { ...step, graph: reorder(step.graph, order) };
}

/** Compilers would warn of unused pointers to such places. */
function withoutUnreadPlaces({ graph, from, to }: Step): Step {
  const read = graph.nodes
    .flatMap((it) => (it.op === 'input' ? it.index : []))
    .sort((a, b) => a - b);
  const nodes = graph.nodes.map((it) =>
    it.op === 'input' ? { ...it, index: read.indexOf(it.index) } : it,
  );
  const places = read.map((index) => from.places[index]);
  return { graph: { ...graph, inputs: read.length, nodes }, from: { ...from, places }, to };
}
