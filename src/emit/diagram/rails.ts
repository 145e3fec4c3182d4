/**
 * Lays a graph out as textbooks do: each value travels along a horizontal rail, and each result
 * takes over the rail of an operand that is no longer needed.
 */
import type { Constant } from '../../algebra/constant.js';
import { type Graph, isNegated, type Node, nodeOf } from '../../ir/graph.js';
import { groupBy, largest, range, unique } from '../../util/arrays.js';

/** A value on its way into a station, perhaps through a multiplier. */
export interface Link {
  readonly from: number;
  readonly isNegated: boolean;
  readonly factor?: Constant;
}

/** A node that is drawn on a rail. Sums stand in even columns, and other operations between them. */
export interface Station {
  readonly node: Node;
  readonly links: readonly Link[];
  readonly column: number;
  readonly rail: number;
}

interface Rails {
  readonly stations: ReadonlyMap<number, Station>;
  readonly rails: number;
  readonly columns: number;
}

/** @param isMirrored whether the graph is a transpose, and so looks best laid out from its outputs */
export function layOutRails(graph: Graph, isMirrored: boolean): Rails {
  const { nodes } = graph;
  const outputs = new Set(graph.outputs.map(nodeOf));
  const readers = nodes.map((): number[] => []);
  nodes.forEach(({ args }, id) => args.forEach((edge) => readers[nodeOf(edge)].push(id)));
  const columnOf = assignColumns(graph, readers, isMirrored);

  // A product whose operand is still needed has no rail to take over, so it is drawn on its readers' links.
  const isOnLinks = (id: number): boolean => {
    if (nodes[id].op !== 'mul' || outputs.has(id)) return false;
    const source = nodeOf(nodes[id].args[0]);
    const isNeeded = (other: number): boolean => other !== id && columnOf[other] >= columnOf[id];
    return (
      readers[id].every((it) => nodes[it].op === 'add') &&
      (outputs.has(source) || readers[source].some(isNeeded))
    );
  };
  const linksOf = (node: Node): Link[] =>
    node.args.map((edge, i) => {
      const source = nodes[nodeOf(edge)];
      if (source.op === 'mul' && isOnLinks(nodeOf(edge))) {
        return signed(nodeOf(source.args[0]), isNegated(edge), source.factor.at(0));
      }
      return node.op === 'fma' && i === 0
        ? signed(nodeOf(edge), isNegated(edge), node.factor.at(0))
        : { from: nodeOf(edge), isNegated: isNegated(edge) };
    });

  const placed = range(nodes.length).filter((id) => !isOnLinks(id));
  const links = nodes.map(linksOf);
  const neededUntil = nodes.map((_, id) => (outputs.has(id) ? Infinity : 0));
  for (const id of placed) {
    for (const { from } of links[id]) neededUntil[from] = Math.max(neededUntil[from], columnOf[id]);
  }

  const stations = new Map<number, Station>();
  const busyUntil: number[] = range(graph.inputs).map(() => 0);
  const byColumn = [...groupBy(placed, (id) => columnOf[id])].sort(([a], [b]) => a - b);
  for (const [column, ids] of byColumn) {
    const choices = (id: number): number[] => {
      const node = nodes[id];
      if (node.op === 'input') return [node.index];
      const rails = links[id].map(({ from }) => stations.get(from)!.rail);
      return rails.filter((rail) => busyUntil[rail] <= column).sort((a, b) => a - b);
    };
    // Nodes with the fewest free rails choose first. In a butterfly, the sum takes the upper rail.
    const urgency = (id: number): number =>
      4 * (choices(id).length || 3) +
      links[id].reduce((total, link, i) => total + Number(link.isNegated) * (i + 1), 0);
    for (const id of ids.toSorted((a, b) => urgency(a) - urgency(b))) {
      const spare = busyUntil.findIndex((until) => until <= column);
      const rail = choices(id)[0] ?? (spare >= 0 && column > 0 ? spare : busyUntil.length);
      busyUntil[rail] = Math.max(neededUntil[id], column + 1);
      stations.set(id, { node: nodes[id], links: links[id], column, rail });
    }
  }
  return {
    stations: isMirrored ? inOutputOrder(stations, graph) : stations,
    rails: busyUntil.length,
    columns: largest(columnOf) + 1,
  };
}

function signed(from: number, isNegated: boolean, factor: Constant): Link {
  return { from, isNegated: isNegated !== factor.isNegative, factor: factor.abs() };
}

/** Sums come early, or late if mirrored. Products come late, so that the last scalings line up. */
function assignColumns(
  { nodes }: Graph,
  readers: readonly number[][],
  isMirrored: boolean,
): number[] {
  const columns: number[] = [];
  for (const { args } of nodes) {
    const after = largest([-1, ...args.map((edge) => columns[nodeOf(edge)])]) + 1;
    columns.push(args.length === 0 || after % 2 === args.length % 2 ? after : after + 1);
  }
  const last = largest(columns);
  for (let id = nodes.length - 1; id >= 0; id--) {
    const { op, args } = nodes[id];
    const source = nodeOf(args[0] ?? 0);
    const scalesInput =
      op === 'mul' && nodes[source].op === 'input' && readers[source].length === 1;
    if (args.length === 0 || scalesInput || (op !== 'mul' && !isMirrored)) continue;
    const latest = Math.min(last + 1, ...readers[id].map((reader) => columns[reader] - 1));
    columns[id] = latest % 2 === args.length % 2 ? latest : latest - 1;
  }
  return columns;
}

/** Reorders the rails so that the outputs read from top to bottom. */
function inOutputOrder(
  stations: ReadonlyMap<number, Station>,
  { outputs }: Graph,
): Map<number, Station> {
  const railOf = (id: number): number => stations.get(id)!.rail;
  const order = unique([...outputs.map(nodeOf), ...stations.keys()].map(railOf));
  return new Map([...stations].map(([id, it]) => [id, { ...it, rail: order.indexOf(it.rail) }]));
}
