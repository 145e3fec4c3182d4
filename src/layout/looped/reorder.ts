/** The pass between a buffer's order and the caller's. */
import type { Edge } from '../../ir/graph.js';
import { chunk, remember, tabulate, unique, vectorStarts } from '../../util/arrays.js';
import { WORK } from './passes.js';
import { type LoopPass, pieceOf } from './reroll.js';

/** Coefficient k lies at homes[k] in the buffer. */
export function toOutput(homes: readonly number[], width: number): LoopPass {
  const lanes = homes.length < width ? 1 : width;
  const starts = vectorStarts(homes.length, lanes);
  const sourceOf = (k: number): Source => sourceAt(homes[k], homes[k], lanes, Infinity);
  return { from: WORK, to: 'output', ...gathering(starts, lanes, sourceOf) };
}

/** Fills every vector that holds a home. Its other lanes are zero. */
export function fromInput(homes: readonly number[], width: number): LoopPass {
  const lanes = homes.length < width ? 1 : width;
  const coefficients = new Map(homes.map((home, k) => [home, k]));
  // The last lanes put the vectors in the order of their coefficients.
  const lastLanes = homes.filter((home) => home % width === width - 1);
  const vectors = unique([...lastLanes, ...homes].map((home) => vectorOf(home, width, Infinity)));
  const starts = vectors.flatMap((start) => tabulate(width / lanes, (i) => start + i));
  const sourceOf = (home: number): Source | undefined =>
    coefficients.has(home)
      ? sourceAt(coefficients.get(home)!, home, lanes, homes.length)
      : undefined;
  return { from: 'input', to: WORK, ...gathering(starts, lanes, sourceOf) };
}

interface Source {
  readonly start: number;
  readonly lane: number;
  /** Lanes with the same one share a load. */
  readonly load: string;
}

/** The dct2's own lane always has a load to itself, so that chance makes no new kind of piece. */
function sourceAt(place: number, home: number, width: number, length: number): Source {
  const start = vectorOf(place, width, length);
  return { start, lane: place - start, load: `${start} ${home % width === 0}` };
}

/** Where the vector starts that holds a place. A ragged last one overlaps the one before. */
function vectorOf(place: number, width: number, length: number): number {
  return Math.min(place - (place % width), length - width);
}

function gathering(
  starts: readonly number[],
  width: number,
  sourceOf: (place: number) => Source | undefined,
): Pick<LoopPass, 'pieces' | 'rounds'> {
  // Every other vector is reversed, so pairs are alike.
  const pieces = chunk(starts, 2).map((pair) =>
    pieceOf(width, (builder, read) =>
      pair.map((offset) => {
        const zero = builder.zero();
        const loads = new Map<string, Edge>();
        const lanes = tabulate(width, (lane) => {
          const source = sourceOf(offset + lane);
          if (!source) return { edge: zero, lane };
          const edge = remember(loads, source.load, () => read({ offset: source.start }));
          return { edge, lane: source.lane };
        });
        return { offset, edge: builder.gather(lanes) };
      }),
    ),
  );
  return { pieces, rounds: 1 };
}
