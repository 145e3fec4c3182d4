/** Transpositions of square tiles, which a graph holds as one gather for each column. */
import { tabulate } from '../util/arrays.js';
import { Builder, graphOf } from './builder.js';
import type { Edge, Graph, Node } from './graph.js';

/** A smaller tile's columns are single shuffles. */
const SMALLEST_SIDE = 4;

/** The squares that lie next to each other in these vectors, each transposed. */
export function transposed(builder: Builder, tile: readonly Edge[]): Edge[] {
  const side = tile.length;
  return tile.map((_, column) =>
    builder.gatherBy((i) => ({ edge: tile[i % side], lane: i - (i % side) + column })),
  );
}

export function transposition(side: number, width: number): Graph {
  return graphOf(side, transposed, width);
}

/** If the node gathers one column of the tiles that lie side by side in its args, the index of that column. */
export function tileColumnOf(node: Node): number | undefined {
  if (node.op !== 'gather' || node.args.length < SMALLEST_SIDE) return undefined;
  const { mask } = node;
  const [side, width, column] = [node.args.length, mask.length, mask[0]];
  const isInPlace = (place: number, lane: number): boolean =>
    place === (lane % side) * width + lane - (lane % side) + column;
  return column < side && width % side === 0 && mask.every(isInPlace) ? column : undefined;
}

/** Every two vectors this far apart become these two shuffles of them. */
export interface Exchange {
  readonly distance: number;
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/**
 * The exchanges that transpose a tile in place. Each swaps one bit of the row index with one of the lane index.
 *
 * @param lanesPer128 how many lanes fill 128 bits, within which shuffles are cheapest
 */
export function exchangesOf(side: number, width: number, lanesPer128: number): Exchange[] {
  return tabulate(Math.log2(side), (round) => {
    const bit = 2 ** round;
    // x86 cannot swap bit 0 of four lanes at once, but interleaving twice swaps bits 0 and 1.
    const interleaves = lanesPer128 === 4 && bit < 4;
    const [low, high] = [0, 1].map((half) =>
      tabulate(width, (lane) =>
        interleaves
          ? (lane & 1) * width + (lane & ~3) + 2 * half + ((lane >> 1) & 1)
          : (lane & bit ? width : 0) + (lane & ~bit) + half * bit,
      ),
    );
    return { distance: interleaves ? 2 / bit : bit, low, high };
  });
}
