/** The transpositions that give each lane of a graph its own row of a row-major block. */
import { Builder } from '../ir/builder.js';
import type { Graph, Lane } from '../ir/graph.js';
import { range, tabulate, unique } from '../util/arrays.js';

export interface RowLanes {
  /** From the vectors that start at `reads` to the graph's inputs. */
  readonly load: Graph;
  /** From the graph's outputs to the vectors that start at `writes`. */
  readonly store: Graph;
  readonly reads: number[];
  readonly writes: number[];
}

export function rowInEachLane({ width, inputs, outputs: { length: outputs } }: Graph): RowLanes {
  const [reads, writes] = [coverRows(inputs, width), coverRows(outputs, width)];
  // Short rows lie several to a vector. In this order, their lanes need not leave their group.
  const side = inputs === outputs ? Math.min(inputs, width) : width;
  const rowOfLane = tabulate(width, (i) => (i % side) * (width / side) + Math.floor(i / side));

  const loader = new Builder(reads.length, width);
  const homes = new Map<number, Lane>();
  reads.forEach((offset, index) => {
    for (const lane of range(width)) {
      if (!homes.has(offset + lane)) homes.set(offset + lane, { edge: loader.input(index), lane });
    }
  });
  const columns = tabulate(inputs, (i) =>
    loader.gather(rowOfLane.map((row) => homes.get(row * inputs + i)!)),
  );

  const storer = new Builder(outputs, width);
  const resultAt = (place: number): Lane => ({
    edge: storer.input(place % outputs),
    lane: rowOfLane.indexOf(Math.floor(place / outputs)),
  });
  const vectors = writes.map((offset) =>
    storer.gather(tabulate(width, (lane) => resultAt(offset + lane))),
  );
  return { load: loader.finish(columns), store: storer.finish(vectors), reads, writes };
}

/** Where the vectors start that cover `width` rows. A ragged last tile overlaps the one before. */
function coverRows(length: number, width: number): number[] {
  if (length < width) return tabulate(length, (vector) => vector * width);
  const tiles = unique(range(length).map((i) => Math.min(i - (i % width), length - width)));
  return tiles.flatMap((start) => tabulate(width, (row) => row * length + start));
}
