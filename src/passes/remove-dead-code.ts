import { reorder } from '../ir/builder.js';
import { type Graph, nodeOf } from '../ir/graph.js';
import { range } from '../util/arrays.js';

/** Drops every node that no output depends on. */
export function removeDeadCode(graph: Graph): Graph {
  const isLive = new Uint8Array(graph.nodes.length);
  for (const edge of graph.outputs) isLive[nodeOf(edge)] = 1;
  for (let id = graph.nodes.length - 1; id >= 0; id--) {
    if (isLive[id]) for (const edge of graph.nodes[id].args) isLive[nodeOf(edge)] = 1;
  }
  const live = range(graph.nodes.length).filter((id) => isLive[id]);
  return reorder(graph, live);
}
