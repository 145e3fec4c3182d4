/**
 * Where each lane is a thread, a gather is a trip through shared memory. This cuts a vector graph
 * into phases, between which the gathered values make that trip. A blend moves no lane, and stays.
 */
import { Builder } from '../ir/builder.js';
import {
  depths,
  type Edge,
  type Graph,
  isNegated,
  type Lane,
  lanesOf,
  mapArgs,
  type Node,
  nodeOf,
  timesSignOf,
} from '../ir/graph.js';
import { largest, remember, tabulate, unique } from '../util/arrays.js';

interface Phase {
  readonly graph: Graph;
  /**
   * For each input, where each lane comes from: a place in the outputs of the phase before, or in
   * the inputs of the whole graph, with vectors laid end to end.
   */
  readonly reads: readonly (readonly number[])[];
  /** Other lanes read this many of the first outputs. The rest stay in their lane. */
  readonly shared: number;
}

function crossesLanes(node: Node): node is Node & { op: 'gather' } {
  if (node.op !== 'gather') return false;
  return node.args.length > 2 || lanesOf(node).some(({ lane }, i) => lane !== i);
}

export function splitAtGathers(graph: Graph): Phase[] {
  const { nodes, width } = graph;
  const isFromInput = ({ args }: Node): boolean =>
    args.every((edge) => !isNegated(edge) && nodes[edge].op === 'input');
  const phaseOf = depths(graph, (node) => Number(crossesLanes(node) && !isFromInput(node)));

  // Each phase says what it needs from the one before, so they are built last to first.
  const phases: Phase[] = [];
  let wanted: readonly Edge[] = graph.outputs;
  let shared = 0;
  for (let phase = largest(phaseOf); phase >= 0; phase--) {
    const builder = new Builder(Infinity, width);
    const reads: number[][] = [];
    const gathers = nodes.filter((node, id) => crossesLanes(node) && phaseOf[id] === phase);
    const gathered = unique(gathers.flatMap(({ args }) => args));
    const needed = new Map(gathered.map((edge, slot) => [edge, slot]));
    const slotOf = (edge: Edge): number => {
      const source = nodes[nodeOf(edge)];
      if (phase === 0 && source.op === 'input') return source.index;
      return remember(needed, edge, () => needed.size);
    };
    const fetch = (lanes: readonly Lane[]): Edge =>
      builder.input(reads.push(lanes.map(({ edge, lane }) => slotOf(edge) * width + lane)) - 1);
    const local = new Map<number, Edge>();
    const valueOf = (edge: Edge): Edge => {
      const id = nodeOf(edge);
      const whole = (): Edge => fetch(tabulate(width, (lane) => ({ edge: id, lane })));
      return timesSignOf(edge, remember(local, id, whole));
    };
    nodes.forEach((node, id) => {
      if (phaseOf[id] !== phase || node.op === 'input') return;
      if (crossesLanes(node)) local.set(id, fetch(lanesOf(node)));
      else local.set(id, builder.push(mapArgs(node, valueOf)));
    });
    const outputs = wanted.map(valueOf);
    phases.unshift({ graph: { ...builder.finish(outputs), inputs: reads.length }, reads, shared });
    shared = gathered.length;
    wanted = [...needed.keys()];
  }
  return phases;
}
