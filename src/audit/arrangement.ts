/** Where a program's values lie, as the docs describe it. This shares no code with the layouts. */
import { type Program, sizeOf } from '../ir/program.js';
import type { Spec } from '../spec/spec.js';
import { coefficientEnd, type End, sampleEnd } from '../spec/storage.js';
import { coefficientShape } from '../spec/traits.js';
import { tabulate } from '../util/arrays.js';

/** For each place in a buffer, the index of its value among transforms that lie back to back in natural order. */
export type Arrangement = Partial<Record<End, readonly number[]>>;

/** JPEG's zigzag order runs along each diagonal, and reverses at the block's edges. */
function zigzagWalk(rows: number, columns: number): number[] {
  let [row, column] = [0, 0];
  return tabulate(rows * columns, () => {
    const index = row * columns + column;
    const isRising = (row + column) % 2 === 0;
    if (isRising && column === columns - 1) row++;
    else if (isRising ? row === 0 : row === rows - 1) column++;
    else if (!isRising && column === 0) row++;
    else [row, column] = isRising ? [row - 1, column + 1] : [row + 1, column - 1];
    return index;
  });
}

/** @param isPicture whether the blocks of samples lie side by side */
export function arrangementOf(spec: Spec, program: Program, isPicture = false): Arrangement {
  const [rows, columns] = spec.sides;
  const zigzag = spec.zigzag && zigzagWalk(...(coefficientShape(spec) as [number, number]));
  const width = program[sampleEnd(spec)].columns;
  const arrange = (end: End, indexOf: (place: number) => number): Arrangement => ({
    [end]: tabulate(sizeOf(program[end]), indexOf),
  });
  return {
    ...(zigzag &&
      arrange(
        coefficientEnd(spec),
        (place) => place - (place % zigzag.length) + zigzag[place % zigzag.length],
      )),
    ...(isPicture &&
      arrange(sampleEnd(spec), (place) => {
        const [y, x] = [Math.floor(place / width), place % width];
        return (Math.floor(x / columns) * rows + y) * columns + (x % columns);
      })),
  };
}

export function toPlaces<T>(values: readonly T[], indices?: readonly number[]): readonly T[] {
  return indices?.map((index) => values[index]) ?? values;
}

export function fromPlaces<T>(values: readonly T[], indices?: readonly number[]): T[] {
  const natural = [...values];
  indices?.forEach((index, place) => (natural[index] = values[place]));
  return natural;
}
