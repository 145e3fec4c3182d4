/** Lowers gathers to shuffles of one or two vectors. The columns of a tile stay as they are. */
import { type Builder, reorder, rewrite } from '../ir/builder.js';
import { type Edge, type Graph, type Lane, lanesOf, nodeOf } from '../ir/graph.js';
import { tileColumnOf } from '../ir/tiles.js';
import { groupBy, unique } from '../util/arrays.js';
import { removeDeadCode } from './remove-dead-code.js';
import { shareTerms } from './share-terms.js';

export function routeLanes(graph: Graph): Graph {
  const routed = rewrite(graph, (node, builder) =>
    node.op !== 'gather' || tileColumnOf(node) !== undefined
      ? builder.push(node)
      : mergeInPairs(builder, lanesOf(node)),
  );
  return removeDeadCode(shareTerms(routed));
}

/** A tile is transposed all at once, so its columns move up to the first of them. */
export function joinTiles(graph: Graph): Graph {
  const groups = groupBy(graph.nodes.keys(), (id) => {
    const node = graph.nodes[id];
    return tileColumnOf(node) === undefined ? id : node.args.map(nodeOf).join();
  });
  return reorder(graph, [...groups.values()].flat());
}

function mergeInPairs(builder: Builder, lanes: readonly Lane[]): Edge {
  const sources = unique(lanes.map(({ edge }) => edge));
  if (sources.length === 1) return builder.gather(lanes);
  const [first, second] = sources;
  const pair = lanes.filter(({ edge }) => edge === first || edge === second);
  // Where the two sources give different lanes, a blend keeps each lane in place, and is cheapest.
  const blends = new Set(pair.map(({ lane }) => lane)).size === pair.length;
  const places = pair.map((source) => (blends ? source.lane : lanes.indexOf(source)));
  const merged = builder.gatherBy((lane) => pair[places.indexOf(lane)] ?? { edge: first, lane });
  const moved = (source: Lane): Lane =>
    pair.includes(source) ? { edge: merged, lane: places[pair.indexOf(source)] } : source;
  return mergeInPairs(builder, lanes.map(moved));
}
