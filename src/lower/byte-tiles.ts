/**
 * Transposes a tile of bytes as it is loaded or stored. Four bytes of a row are one word, and shifts
 * take the words apart, so most of the shuffles that floats would need are saved.
 */
import { fixedValue } from '../code/build.js';
import type { Address, Expression, Type } from '../code/tree.js';
import { chunk, range, tabulate } from '../util/arrays.js';

/** Four rounded floats are shifted to their bytes and added. This is what their rounding biases add to that word. */
export const PACKED_ROUNDING_BIAS = 0x8b400000;

export function hasByteTiles({ element, lanes }: Type, rows: readonly Address[]): boolean {
  const fits = rows.length === 8 || (rows.length === 4 && lanes === 4);
  return element === 'f32' && fits && rows.every(({ buffer }) => buffer.type.element === 'u8');
}

/** The addresses of the rows and their level, if each row is just a load of bytes minus a level. */
export function byteRowsOf(
  rows: readonly Expression[],
): { places: Address[]; level: number } | undefined {
  const loads = rows.flatMap((row) => {
    if (row.op === 'load') return { at: row.at, level: 0 };
    if ((row.op !== 'add' && row.op !== 'sub') || row.args[0].op !== 'load') return [];
    const size = fixedValue(row.args[1]);
    return size === undefined ? [] : { at: row.args[0].at, level: row.op === 'sub' ? size : -size };
  });
  const places = loads.map(({ at }) => at);
  return loads.length === rows.length && hasByteTiles(rows[0].type, places)
    ? { places, level: loads[0].level }
    : undefined;
}

/**
 * For a side of 8, two vectors hold the rows, in pieces of eight bytes. Each piece is the row of one lane.
 * With eight lanes, no shuffle crosses a group of four lanes. With sixteen, rows stay whole.
 */
const LANES_OF_PIECES: Readonly<Record<number, readonly number[]>> = {
  8: [0, 1, 4, 5, 2, 3, 6, 7],
  16: range(8).flatMap((row) => [row, 8 + row]),
};

/** The lane of each piece, for each of the two vectors (the halves) that hold the rows. */
export function halvesOf(lanes: number): number[][] {
  return chunk(LANES_OF_PIECES[lanes], lanes / 2);
}

/** The shuffle of the two halves that gives each lane its first word, or its second. */
export function wordMask(lanes: number, word: number): number[] {
  return tabulate(lanes, (it) => 2 * LANES_OF_PIECES[lanes].indexOf(it) + word);
}

/** The shuffle of the two words that gives a half. */
export function halfMask(lanes: number, half: number): number[] {
  return halvesOf(lanes)[half].flatMap((lane) => [lane, lanes + lane]);
}
