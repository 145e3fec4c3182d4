/** The pass that permutes coefficients between the work buffer's order and the caller's. */
import type { Edge } from '../../ir/graph.js';
import { chunk, remember, tabulate, unique, vectorStarts } from '../../util/arrays.js';
import { WORK } from './passes.js';
import { type LoopPass, pieceOf } from './reroll.js';

/** Coefficient k lies at positions[k] in the buffer. */
export function toOutput(positions: readonly number[], width: number): LoopPass {
  const lanes = positions.length < width ? 1 : width;
  const starts = vectorStarts(positions.length, lanes);
  const sourceOf = (k: number): Source => sourceAt(positions[k], positions[k], lanes, Infinity);
  return { from: WORK, to: 'output', ...gathering(starts, lanes, sourceOf) };
}

/** Fills every vector of the buffer that holds a coefficient. The other lanes of such a vector are zero. */
export function fromInput(positions: readonly number[], width: number): LoopPass {
  const lanes = positions.length < width ? 1 : width;
  const coefficients = new Map(positions.map((position, k) => [position, k]));
  // The vectors are ordered by the coefficients in their last lanes.
  const lastLanes = positions.filter((position) => position % width === width - 1);
  const vectors = unique([...lastLanes, ...positions].map((position) => vectorOf(position, width)));
  const starts = vectors.flatMap((start) => tabulate(width / lanes, (i) => start + i));
  const sourceOf = (position: number): Source | undefined =>
    coefficients.has(position)
      ? sourceAt(coefficients.get(position)!, position, lanes, positions.length)
      : undefined;
  return { from: 'input', to: WORK, ...gathering(starts, lanes, sourceOf) };
}

interface Source {
  readonly start: number;
  readonly lane: number;
  /** Lanes with the same key share a load. */
  readonly load: string;
}

/** Lane 0, the smaller dct2, always has its own load, so that a chance overlap makes no new kind of piece. */
function sourceAt(place: number, position: number, width: number, length: number): Source {
  const start = vectorOf(place, width, length);
  return { start, lane: place - start, load: `${start} ${position % width === 0}` };
}

/** The start of the vector that holds a place. A partial last vector overlaps the one before. */
function vectorOf(place: number, width: number, length = Infinity): number {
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
