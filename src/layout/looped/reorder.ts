/** The pass between a buffer's order and the caller's. */
import { chunk, range, tabulate, unique } from '../../util/arrays.js';
import { WORK } from './passes.js';
import { type Pass, pieceOf } from './reroll.js';

/** Coefficient k lies at homes[k] in the buffer. */
export function toOutput(homes: readonly number[], width: number): Pass {
  const lanes = homes.length < width ? 1 : width;
  const starts = unique(range(homes.length).map((k) => vectorOf(k, lanes, homes.length)));
  return { from: WORK, to: 'output', ...gathering(starts, homes, lanes, Infinity) };
}

/** Fills every vector that holds a home. Its other lanes are zero. */
export function fromInput(homes: readonly number[], width: number): Pass {
  const sources: number[] = [];
  homes.forEach((home, k) => (sources[home] = k));
  const vectors = unique(homes.map((home) => vectorOf(home, width, Infinity)));
  const lanes = homes.length < width ? 1 : width;
  const starts = vectors.flatMap((start) => tabulate(width / lanes, (i) => start + i));
  return { from: 'input', to: WORK, ...gathering(starts, sources, lanes, homes.length) };
}

/** Where the vector starts that holds a place. A ragged last one overlaps the one before. */
function vectorOf(place: number, width: number, length: number): number {
  return Math.min(place - (place % width), length - width);
}

function gathering(
  starts: readonly number[],
  sources: readonly (number | undefined)[],
  width: number,
  sourceLength: number,
): Pick<Pass, 'pieces' | 'rounds'> {
  // Every other vector is reversed, so pairs are alike.
  const pieces = chunk(starts, 2).map((pair) =>
    pieceOf(width, (builder, read) =>
      pair.map((offset) => {
        const zero = builder.zero();
        const lanes = tabulate(width, (lane) => {
          const source = sources[offset + lane];
          if (source === undefined) return { edge: zero, lane };
          const start = vectorOf(source, width, sourceLength);
          return { edge: read({ offset: start }), lane: source - start };
        });
        return { offset, edge: builder.gather(lanes) };
      }),
    ),
  );
  return { pieces, rounds: 1 };
}
