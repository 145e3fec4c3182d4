/**
 * Estimates a program's time in units of one addition, from its instructions, shuffles, spills, latency and
 * code size. The estimate only ranks the layouts of one kernel, so it decides speed and never bits.
 * `npm run bench:sweep` shows where it ranks them wrongly.
 */
import { depths, type Graph, type Node, nodeOf } from '../ir/graph.js';
import { type Program, sizeOf } from '../ir/program.js';
import { graphsOf, totalOver } from '../ir/statements.js';
import { tileColumnOf } from '../ir/tiles.js';
import { chunk, largest, sum } from '../util/arrays.js';
import { type Machine, MOST_CACHED_NODES, SHUFFLE_GROUP_BYTES } from './machines.js';

const LOAD = 0.5;
const STORE = 1;
/** Half as many ports shuffle as do arithmetic. */
const SHUFFLE = 1.5;
/** The cost of copying one value through a stride, in a loop. */
const COPY = 3.5;
/** Compilers spill more than they must, and clang most. */
const SPILLED = 2;
const CALL = 8;
/** The cost of each operation on the critical path, which nothing can overlap. */
const LATENCY = 4;
/** A load that spans several recent stores must wait until they reach the cache. */
const STALL = 100;
/** The factor by which code slows down once it has outgrown the micro-op cache. */
const FETCHED = 1.4;

export function costOf(program: Program, machine: Machine, elementBytes: number): number {
  const graphs = graphsOf(program);
  const instructions = new Map(graphs.map((it) => [it, instructionsOf(it, machine, elementBytes)]));
  const widenings = graphs
    .slice(1)
    .map(({ width }, i) => Math.max(0, Math.log2(width / graphs[i].width)));
  const work = totalOver(program.body, ({ graph }) => {
    const isFullWidth = graph.width * elementBytes === machine.bytes;
    return instructions.get(graph)! * (isFullWidth ? machine.fullWidthCost : 1);
  });
  const size = sum([...instructions.values()]);
  const longestPaths = sum(graphs.map((graph) => largest(depths(graph, () => 1))));
  const slowdown = size > MOST_CACHED_NODES ? FETCHED : 1;
  return CALL + LATENCY * longestPaths + STALL * sum(widenings) + work * slowdown;
}

/** The cost of gathering a program's input into a buffer and scattering its output, one value at a time. */
export function copyingCost({ input, output }: Program): number {
  return 2 * STALL + (sizeOf(input) + sizeOf(output)) * COPY;
}

function instructionsOf(graph: Graph, machine: Machine, elementBytes: number): number {
  const group = SHUFFLE_GROUP_BYTES / elementBytes;
  const mostShuffles = machine.permutesTwo ? 1.5 : Infinity;
  const nodeCost = (node: Node): number => {
    switch (node.op) {
      case 'input':
        return LOAD;
      case 'zero':
      case 'seam':
        return 0;
      case 'add':
        return 1;
      case 'mul':
      case 'fma':
        return (node.op === 'mul' || machine.hasFma ? 1 : 1.5) + (node.factor.isTable ? LOAD : 0);
      case 'round':
        return 5;
      case 'gather':
        if (tileColumnOf(node) !== undefined) return SHUFFLE * Math.log2(node.args.length);
        return SHUFFLE * Math.min(shufflesFor(node.mask, group), mostShuffles);
    }
  };
  const spills = SPILLED * spillCost(graph, machine.registers);
  return sum(graph.nodes.map(nodeCost)) + STORE * graph.outputs.length + spills;
}

/** The x86 instructions for a shuffle of one or two vectors, with this many lanes to 128 bits. */
function shufflesFor(mask: readonly number[], group: number): number {
  const width = mask.length;
  const groups = chunk(mask, group);
  const staysInGroup = mask.every((place, lane) => ((place % width) ^ lane) < group);
  const isFirst = (place: number): boolean => place < width;
  if (mask.every(isFirst)) return staysInGroup ? 1 : 1.5;
  if (mask.every((place, lane) => place % width === lane)) return 1;
  const movesGroups = groups.every((places) =>
    places.every((place, i) => place === places[0] + i && place % group === i),
  );
  if (movesGroups) return 1;
  if (!staysInGroup) return 3;
  const pattern = groups[0].map((place) => Number(isFirst(place))).join('');
  return ['10', '1100', '1010'].includes(pattern) ? 1 : 2;
}

/** A compiler keeps the values that are needed soonest, and stores each of the others once. */
function spillCost({ nodes }: Graph, registers: number): number {
  const readers = nodes.map((): number[] => []);
  nodes.forEach(({ args }, id) => {
    // A tile reads its rows once, for its first column.
    const isLaterColumn = args.length > 2 && nodes[id - 1].args.join() === args.join();
    if (!isLaterColumn) for (const edge of args) readers[nodeOf(edge)].push(id);
  });
  const [held, stored] = [new Set<number>(), new Set<number>()];
  let cost = 0;
  const hold = (id: number): void => {
    held.add(id);
    // A few registers hold constants.
    if (held.size <= registers - 2) return;
    const latest = [...held].reduce((a, b) => (readers[a][0] >= readers[b][0] ? a : b));
    held.delete(latest);
    if (!stored.has(latest)) cost += STORE;
    stored.add(latest);
  };
  nodes.forEach(({ args }, id) => {
    for (const operand of args.map(nodeOf)) {
      if (readers[operand][0] !== id) continue;
      if (!held.has(operand)) cost += LOAD;
      readers[operand].shift();
      if (readers[operand].length > 0) hold(operand);
      else held.delete(operand);
    }
    if (readers[id].length > 0) hold(id);
  });
  return cost;
}
