/** The transpositions that give each lane of a graph its own row of a row-major block. */
import { Builder } from '../ir/builder.js';
import type { Edge, Graph, Lane } from '../ir/graph.js';
import { transposed } from '../ir/tiles.js';
import { tabulate, vectorStarts } from '../util/arrays.js';

interface RowLanes {
  /** From the vectors that start at `reads` to the graph's inputs. */
  readonly load: Graph;
  /** From the graph's outputs to the vectors that start at `writes`. */
  readonly store: Graph;
  readonly reads: number[];
  readonly writes: number[];
}

export function rowInEachLane(graph: Graph): RowLanes {
  const { width, nodes, inputs } = graph;
  const outputs = graph.outputs.length;
  // Short rows lie several to a vector. In this order of rows, no value need leave its group of lanes.
  const hasTables = nodes.some((node) => 'factor' in node && node.factor.isTable);
  const side = hasTables ? width : tileSide(Math.min(inputs, outputs), width);
  const rowOfLane = tabulate(width, (i) => (i % side) * (width / side) + Math.floor(i / side));
  const [reads, writes] = [coverRows(inputs, width), coverRows(outputs, width)];
  const load = loadRows(inputs, reads, rowOfLane);
  const store = storeRows(outputs, writes, rowOfLane);
  return { load, store, reads, writes };
}

function tileSide(length: number, width: number): number {
  return Math.min(width, 2 ** Math.ceil(Math.log2(length)));
}

/** The starts of the vectors that cover `width` rows. A partial last tile overlaps the one before. */
function coverRows(length: number, width: number): number[] {
  if (length < width) return tabulate(length, (vector) => vector * width);
  return vectorStarts(length, width).flatMap((start) =>
    tabulate(width, (row) => row * length + start),
  );
}

function loadRows(length: number, reads: readonly number[], rowOfLane: readonly number[]): Graph {
  const width = rowOfLane.length;
  const side = tileSide(length, width);
  const builder = new Builder(reads.length, width);
  const columns: Edge[] = [];
  for (const start of vectorStarts(length, side)) {
    // A short row is padded with its last value.
    const sourceOf = (row: number, column: number): Lane => {
      if (length >= width)
        return { edge: builder.input(reads.indexOf(row * length + start)), lane: column };
      const place = row * length + Math.min(column, length - 1);
      return { edge: builder.input(Math.floor(place / width)), lane: place % width };
    };
    const tile = tabulate(side, (row) =>
      builder.gather(tabulate(width, (i) => sourceOf(rowOfLane[i - (i % side) + row], i % side))),
    );
    transposed(builder, tile).forEach((edge, column) => (columns[start + column] ??= edge));
  }
  return builder.finish(columns.slice(0, length));
}

function storeRows(length: number, writes: readonly number[], rowOfLane: readonly number[]): Graph {
  const width = rowOfLane.length;
  const side = tileSide(length, width);
  const builder = new Builder(length, width);
  const starts = vectorStarts(length, side);
  const tiles = starts.map((start) =>
    transposed(
      builder,
      tabulate(side, (i) => (start + i < length ? builder.input(start + i) : builder.zero())),
    ),
  );
  const vectors = writes.map((offset) => {
    const tile = length < width ? 0 : starts.indexOf(offset % length);
    const resultAt = (place: number): Lane => {
      const lane = rowOfLane.indexOf(Math.floor(place / length));
      const column = (place % length) - starts[tile];
      return { edge: tiles[tile][lane % side], lane: lane - (lane % side) + column };
    };
    return builder.gather(tabulate(width, (lane) => resultAt(offset + lane)));
  });
  return builder.finish(vectors);
}
