/**
 * Cuts a scheduled graph into parts that run one after another and pass values through a scratch
 * array. Compilers slow down faster than functions grow, and V8 gives up on large ones.
 */
import { liveValues } from '../ir/counts.js';
import {
  type Edge,
  type Graph,
  isNegated,
  lastReaders,
  negateIf,
  type Node,
  nodeOf,
  outputsByNode,
  withArgs,
} from '../ir/graph.js';
import { cheapest, range, remember, tabulate } from '../util/arrays.js';

/** A slot of the scratch array, or else an input or output of the whole graph. */
export interface Slot {
  readonly isScratch: boolean;
  readonly index: number;
}

export interface GraphPart {
  readonly graph: Graph;
  readonly reads: readonly Slot[];
  readonly writes: readonly Slot[];
}

export interface Partition {
  readonly parts: readonly GraphPart[];
  readonly scratchSize: number;
}

export function partition(graph: Graph, mostNodes: number): Partition {
  if (graph.nodes.length <= mostNodes) {
    const cells = (count: number): Slot[] =>
      tabulate(count, (index) => ({ isScratch: false, index }));
    const whole = { graph, reads: cells(graph.inputs), writes: cells(graph.outputs.length) };
    return { parts: [whole], scratchSize: 0 };
  }
  const readers = lastReaders(graph);
  const outputsOf = outputsByNode(graph);
  const slots = new Map<number, number>();
  const freeSlots: number[] = [];
  let scratchSize = 0;

  const parts = boundaries(graph, mostNodes).map(([start, end]): GraphPart => {
    const nodes: Node[] = [];
    const outputs: Edge[] = [];
    const reads: Slot[] = [];
    const writes: Slot[] = [];
    const local = new Map<number, number>();
    const read = (cell: Slot): number =>
      nodes.push({ op: 'input', index: reads.push(cell) - 1, args: [] }) - 1;
    const localEdge = (edge: Edge): Edge => {
      const id = nodeOf(edge);
      const fetch = (): number => {
        if (readers[id] < end) freeSlots.push(slots.get(id)!);
        return read({ isScratch: true, index: slots.get(id)! });
      };
      return negateIf(isNegated(edge), remember(local, id, fetch));
    };
    const write = (cell: Slot, edge: Edge): void => {
      writes.push(cell);
      outputs.push(localEdge(edge));
    };

    for (let id = start; id < end; id++) {
      const node = graph.nodes[id];
      const args = node.args.map(localEdge);
      const isInput = node.op === 'input';
      local.set(
        id,
        isInput
          ? read({ isScratch: false, index: node.index })
          : nodes.push(withArgs(node, args)) - 1,
      );
      for (const index of outputsOf.get(id) ?? []) {
        write({ isScratch: false, index }, graph.outputs[index]);
      }
      if (readers[id] >= end) {
        slots.set(id, freeSlots.pop() ?? scratchSize++);
        write({ isScratch: true, index: slots.get(id)! }, id);
      }
    }
    return { graph: { width: graph.width, inputs: reads.length, nodes, outputs }, reads, writes };
  });
  return { parts, scratchSize };
}

/** Ends each part where the fewest values are live. */
function boundaries(graph: Graph, mostNodes: number): [start: number, end: number][] {
  const { length } = graph.nodes;
  const live = liveValues(graph);
  const spans: [number, number][] = [];
  let start = 0;
  while (length - start > mostNodes) {
    const ends = range(Math.ceil(mostNodes / 2)).map((back) => start + mostNodes - back);
    const end = cheapest(ends, (candidate) => live[candidate - 1]);
    spans.push([start, end]);
    start = end;
  }
  return [...spans, [start, length]];
}
