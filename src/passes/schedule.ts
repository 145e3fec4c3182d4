/**
 * Orders the operations so that values are used while they are still in registers.
 *
 * The graph is cut across its middle, each half falls into independent blocks, and each block is
 * cut again. At some depth a block fits the registers, however many there are. The idea is from
 * genfft, the generator of FFTW.
 */
import { reorder } from '../ir/builder.js';
import { countUses, type Graph, lastReaders, type Node, nodeOf, onlyMoves } from '../ir/graph.js';
import { cheapest, groupBy, largest, range, unique } from '../util/arrays.js';

export function schedule(graph: Graph): Graph {
  return scheduleBy(graph, (blocks, part) => blocks.cutAcross(part));
}

/** A piece with this many values fits the registers of most processors. */
const SMALL_PIECE = 8;
const DEEPEST_CUT = 4;

/** Where paths differ much in length a graph has no clean middle, so this also tries cuts near its ends. */
export function scheduleFromEnds(graph: Graph): Graph {
  return scheduleBy(graph, (blocks, part) => {
    const middle = blocks.cutAcross(part);
    if (!middle || blocks.widthOf(part) <= SMALL_PIECE) return middle;
    const widest = (halves: number[][]): number => {
      const pieces = halves.flatMap((half) => [...blocks.independentParts(half)]);
      return largest(pieces.map((piece) => blocks.widthOf(piece)));
    };
    return cheapest([...blocks.cutsNearEnds(part, DEEPEST_CUT), middle], widest);
  });
}

function scheduleBy(
  graph: Graph,
  cut: (blocks: Blocks, part: number[]) => number[][] | undefined,
): Graph {
  const blocks = new Blocks(graph.nodes.map(({ args }) => args.map(nodeOf)));
  const { operands } = blocks;
  const order = new Set<number>();
  const place = (block: number[]): void => {
    for (const part of blocks.independentParts(block)) {
      const halves = cut(blocks, part);
      if (halves) halves.forEach(place);
      // Inputs belong to no block: each is read just before its first use.
      else for (const id of part) for (const needed of [...operands[id], id]) order.add(needed);
    }
  };
  const ids = range(graph.nodes.length);
  place(ids.filter((id) => operands[id].length > 0));
  for (const id of ids) order.add(id);
  return reorder(graph, withReadsFirst(graph, withWholeSums(graph, [...order])));
}

/** Reads every input before the first output is stored, as a transform may run in place. */
function withReadsFirst({ nodes, outputs }: Graph, order: readonly number[]): number[] {
  const results = new Set(outputs.map(nodeOf).filter((id) => nodes[id].op !== 'input'));
  const first = order.findIndex((id) => results.has(id));
  if (first < 0 || onlyMoves(nodes)) return [...order];
  const isLate = (id: number): number => Number(nodes[id].op !== 'input');
  return [...order.slice(0, first), ...order.slice(first).sort((a, b) => isLate(a) - isLate(b))];
}

/** In the DFT of a prime, each value is multiplied by more constants than this. */
const MOST_PRODUCTS = 2;

/** A cut across a dense matrix would leave all its products live, so each sum is done in one go. */
function withWholeSums(graph: Graph, order: readonly number[]): number[] {
  const { nodes } = graph;
  const [uses, readers] = [countUses(graph), lastReaders(graph)];
  const products = nodes.filter((node) => 'factor' in node);
  const hasManyConstants = (group: typeof products): boolean =>
    group.length > MOST_PRODUCTS &&
    unique(group.map(({ factor }) => factor.at(0).abs().key)).length > MOST_PRODUCTS;
  const byOperand = groupBy(products, ({ args }) => nodeOf(args[0]));
  const dense = new Set<Node>([...byOperand.values()].filter(hasManyConstants).flat());
  const waits: boolean[] = [];
  nodes.forEach((node, id) => {
    const hasOneReader = uses[id] === 1 && readers[id] > id;
    waits[id] = hasOneReader && (dense.has(node) || node.args.some((edge) => waits[nodeOf(edge)]));
  });

  const placed: number[] = [];
  const place = (id: number): void => {
    for (const edge of nodes[id].args) if (waits[nodeOf(edge)]) place(nodeOf(edge));
    placed.push(id);
  };
  for (const id of order) if (!waits[id]) place(id);
  return placed;
}

/** Questions about blocks of nodes, answered in arrays that every block reuses. */
class Blocks {
  private readonly parents: Int32Array;
  private readonly fromStart: Int32Array;
  private readonly toEnd: Int32Array;

  constructor(readonly operands: readonly number[][]) {
    this.parents = new Int32Array(operands.length);
    this.fromStart = new Int32Array(operands.length);
    this.toEnd = new Int32Array(operands.length);
  }

  /** Groups the nodes that feed one another or share an operand. */
  independentParts(block: number[]): Iterable<number[]> {
    const { operands, parents } = this;
    const root = (id: number): number => {
      while (parents[id] !== id) {
        parents[id] = parents[parents[id]];
        id = parents[id];
      }
      return id;
    };
    for (const id of block) {
      parents[id] = id;
      for (const operand of operands[id]) parents[operand] = operand;
    }
    for (const id of block) for (const operand of operands[id]) parents[root(id)] = root(operand);
    return groupBy(block, root).values();
  }

  /** How many values a block reads from outside it. */
  widthOf(block: number[]): number {
    const inner = new Set(block);
    return unique(block.flatMap((id) => this.operands[id])).filter((id) => !inner.has(id)).length;
  }

  /** Separates the nodes nearer the block's start from those nearer its end, if any depend on others. */
  cutAcross(block: number[]): number[][] | undefined {
    this.measure(block);
    return splitBy(block, (id) => this.fromStart[id] < this.toEnd[id]);
  }

  /** The cuts that leave up to this many operations on any path before them, or after them. */
  cutsNearEnds(block: number[], deepest: number): number[][][] {
    this.measure(block);
    return range(deepest).flatMap((depth) =>
      [
        splitBy(block, (id) => this.fromStart[id] <= depth + 1),
        splitBy(block, (id) => this.toEnd[id] > depth + 1),
      ].filter((it) => it !== undefined),
    );
  }

  private measure(block: number[]): void {
    const { operands, fromStart, toEnd } = this;
    for (const id of block) for (const operand of operands[id]) fromStart[operand] = 0;
    for (const id of block) {
      fromStart[id] = toEnd[id] = 1;
      for (const operand of operands[id])
        fromStart[id] = Math.max(fromStart[id], fromStart[operand] + 1);
    }
    for (const id of block.toReversed()) {
      for (const operand of operands[id]) toEnd[operand] = Math.max(toEnd[operand], toEnd[id] + 1);
    }
  }
}

function splitBy(block: number[], isEarly: (id: number) => boolean): number[][] | undefined {
  const halves = [block.filter(isEarly), block.filter((id) => !isEarly(id))];
  return halves.every(({ length }) => length > 0) ? halves : undefined;
}
