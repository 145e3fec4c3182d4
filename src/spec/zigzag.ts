/** JPEG's zigzag order, for a block of any shape. */
import { range } from '../util/arrays.js';

/** For each position in zigzag order, the row-major index of the coefficient that lies there. */
export function zigzagOrder(rows: number, columns: number): number[] {
  const diagonal = (index: number): number => Math.floor(index / columns) + (index % columns);
  // Odd diagonals run down from the top row, and even ones back up.
  return range(rows * columns).sort(
    (a, b) => diagonal(a) - diagonal(b) || (diagonal(a) % 2 === 1 ? a - b : b - a),
  );
}
