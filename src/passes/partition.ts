/**
 * Cuts a scheduled graph into parts that run one after another and pass values through a scratch
 * array. Compilers slow down faster than functions grow, and V8 gives up on large ones.
 */
import { liveValues } from '../ir/counts.js';
import {
  type Edge,
  type Graph,
  lastReaders,
  mapArgs,
  type Node,
  nodeOf,
  outputsByNode,
  timesSignOf,
} from '../ir/graph.js';
import { cheapest, range, remember, tabulate } from '../util/arrays.js';

/** A slot of the scratch array, or else an input or output of the whole graph. */
interface Slot {
  readonly isScratch: boolean;
  readonly index: number;
}

export interface GraphPart {
  readonly graph: Graph;
  readonly reads: readonly Slot[];
  readonly writes: readonly Slot[];
}

interface Partition {
  readonly parts: readonly GraphPart[];
  readonly scratchSize: number;
}

export function partition(graph: Graph, mostNodes: number): Partition {
  if (graph.nodes.length <= mostNodes) {
    const direct = (count: number): Slot[] =>
      tabulate(count, (index) => ({ isScratch: false, index }));
    const whole = { graph, reads: direct(graph.inputs), writes: direct(graph.outputs.length) };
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
    const read = (slot: Slot): number =>
      nodes.push({ op: 'input', index: reads.push(slot) - 1, args: [] }) - 1;
    const localEdge = (edge: Edge): Edge => {
      const id = nodeOf(edge);
      const fetch = (): number => {
        if (readers[id] < end) freeSlots.push(slots.get(id)!);
        return read({ isScratch: true, index: slots.get(id)! });
      };
      return timesSignOf(edge, remember(local, id, fetch));
    };
    const write = (slot: Slot, edge: Edge): void => {
      writes.push(slot);
      outputs.push(localEdge(edge));
    };

    for (let id = start; id < end; id++) {
      const node = graph.nodes[id];
      if (node.op === 'input') local.set(id, read({ isScratch: false, index: node.index }));
      else local.set(id, nodes.push(mapArgs(node, localEdge)) - 1);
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
