/** The loads, stores and shuffles for vectors whose lanes lie anywhere in a buffer. */
import { modulo } from '../../algebra/integers.js';
import { Builder } from '../../ir/builder.js';
import type { Edge, Graph, Lane } from '../../ir/graph.js';
import { remember, tabulate } from '../../util/arrays.js';

/** Where each lane of a vector lies. If the list is shorter than the vector, the last lanes are spare. */
export type Scattered = readonly number[];

export interface Shuffles {
  /** The shuffles between the vectors in memory, which begin at `starts`, and the scattered vectors. */
  readonly graph: Graph;
  readonly starts: readonly number[];
}

/** Where one vector starts that covers these places, if they are consecutive. A column of a tile has no such vector. */
function runStart(places: Scattered, width: number, length: number): number | undefined {
  const step = (places[1] ?? places[0]) - places[0];
  if (Math.abs(step) > 1) return undefined;
  return Math.max(0, Math.min(step < 0 ? places[0] + 1 - width : places[0], length - width));
}

export function loading(vectors: readonly Scattered[], width: number, length: number): Shuffles {
  const builder = new Builder(Infinity, width);
  const starts: number[] = [];
  const loads = new Map<number, Edge>();
  const load = (start: number): Edge =>
    remember(loads, start, () => builder.input(starts.push(start) - 1));
  const spares = tabulate(width, () => builder.zero());

  const outputs = vectors.map((places) => {
    const run = runStart(places, width, length);
    const [first, second = first] = places;
    const laneAt = (lane: number): Lane => {
      const place = places.at(lane);
      if (run !== undefined) {
        const onward = first + lane * (second - first) - run;
        return { edge: load(run), lane: modulo(onward, width) };
      }
      const edge = place === undefined ? spares[lane] : load(place - (place % width));
      return { edge, lane: first % width };
    };
    return builder.gather(tabulate(width, laneAt));
  });
  return { graph: { ...builder.finish(outputs), inputs: starts.length }, starts };
}

/**
 * A store that has spare lanes fills them from the other vectors. Where no vector has the value, the store
 * clobbers a place that a later step must write again.
 *
 * @param vectors for each vector, every list of places to which it is stored
 */
export function storing(
  vectors: readonly (readonly Scattered[])[],
  width: number,
  length: number,
): Shuffles {
  const builder = new Builder(vectors.length, width);
  const contents = new Map<number, Lane>();
  const starts = new Set<number>();
  vectors.forEach((copies, index) => {
    for (const places of copies) {
      places.forEach((place, lane) => {
        contents.set(place, { edge: builder.input(index), lane });
        starts.add(runStart(places, width, length) ?? place - (place % width));
      });
    }
  });
  const outputs = [...starts].map((start) => {
    const lanes = tabulate(width, (lane) => contents.get(start + lane));
    const { edge } = lanes.find(Boolean)!;
    return builder.gather(lanes.map((it, lane) => it ?? { edge, lane }));
  });
  return { graph: builder.finish(outputs), starts: [...starts] };
}
