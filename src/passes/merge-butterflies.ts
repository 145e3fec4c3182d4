/**
 * Two rows such as x + p − y and x − p − y hold the same pair x − y. Adding that pair first
 * leaves the butterfly (x − y) ± p, and four additions become three.
 */
import { Builder } from '../ir/builder.js';
import {
  countUses,
  type Edge,
  follow,
  type Graph,
  mapArgs,
  nodeOf,
  timesSignOf,
} from '../ir/graph.js';
import { cheapest, remember } from '../util/arrays.js';

/** (first + second) + last. */
type Grouping = [first: Edge, second: Edge, last: Edge];

export function mergeButterflies(graph: Graph): Graph {
  const { groupings, absorbed } = findThreeTermSums(graph);
  const demand = new Map<string, number>();
  for (const [first, second] of [...groupings.values()].flat()) {
    const key = pairKey(first, second);
    demand.set(key, (demand.get(key) ?? 0) + 1);
  }

  const builder = new Builder(graph.inputs, graph.width);
  const replacements: Edge[] = [];
  const moved = (edge: Edge): Edge => follow(edge, replacements);
  const pairs = new Map<string, Edge>();
  graph.nodes.forEach((node, id) => {
    const choices = groupings.get(id);
    if (choices) {
      const [first, second, last] = cheapest(choices, ([a, b]) => -demand.get(pairKey(a, b))!);
      const pair = remember(pairs, pairKey(first, second), () =>
        timesSignOf(first, builder.add(moved(first), moved(second))),
      );
      replacements[id] = builder.add(timesSignOf(first, pair), moved(last));
    } else if (!absorbed.has(id)) {
      replacements[id] = builder.push(mapArgs(node, moved));
    }
  });
  return builder.finish(graph.outputs.map(moved));
}

/** a + b and −a − b have the same key. */
function pairKey(first: Edge, second: Edge): string {
  return `${nodeOf(first)},${timesSignOf(first, second)}`;
}

/** Sums whose inner addition nothing else reads, and so may be grouped in any of three ways. */
function findThreeTermSums(graph: Graph): {
  groupings: Map<number, Grouping[]>;
  absorbed: Set<number>;
} {
  const uses = countUses(graph);
  const groupings = new Map<number, Grouping[]>();
  const absorbed = new Set<number>();
  // Where no pair is shared, the two oldest terms go first. A product by a table of signs counts as
  // its operand, so that each lane of a vector rounds just as the scalar graph does.
  const age = (edge: Edge): number => {
    const node = graph.nodes[nodeOf(edge)];
    const isSigns = node.op === 'mul' && node.factor.constants.every((it) => it.abs().isOne);
    return nodeOf(isSigns ? node.args[0] : edge);
  };
  const isSingleUseSum = (id: number): boolean =>
    graph.nodes[id].op === 'add' && uses[id] === 1 && !groupings.has(id);
  graph.nodes.forEach(({ op, args }, id) => {
    const side = op === 'add' ? args.findIndex((edge) => isSingleUseSum(nodeOf(edge))) : -1;
    if (side < 0) return;
    const inner = args[side];
    const innerTerms = graph.nodes[nodeOf(inner)].args.map((edge) => timesSignOf(inner, edge));
    const [a, b, c] = [...innerTerms, args[1 - side]].sort((x, y) => age(x) - age(y));
    absorbed.add(nodeOf(inner));
    groupings.set(id, [
      [a, b, c],
      [a, c, b],
      [b, c, a],
    ]);
  });
  return { groupings, absorbed };
}
