/**
 * The definition in floating point, as a reference for emitted code. The cosines come from Math,
 * so a fault in dctgen's own constants cannot reach both the code and the reference.
 */
import type { Constant } from '../algebra/constant.js';
import { remember } from '../util/arrays.js';
import type { Definition, SideMatrix } from './definition.js';
import type { Signals } from './error.js';
import { sumError } from './rounding.js';

/** cos(π · numerator / over), reduced to an angle of at most π/4 so that rounding the angle costs little. */
function cosine(numerator: number, over: number): number {
  const inCircle = Math.abs(numerator) % (2 * over);
  const inHalf = Math.min(inCircle, 2 * over - inCircle);
  const folded = Math.min(inHalf, over - inHalf);
  const size =
    4 * folded > over
      ? Math.sin((Math.PI * (over / 2 - folded)) / over)
      : Math.cos((Math.PI * folded) / over);
  return folded === inHalf ? size : -size;
}

function valueOf({ rational, cosines, surd }: Constant): number {
  return cosines.reduce(
    (value, { turn, over, power }) => value * (2 * cosine(turn, over)) ** power,
    rational.valueOf() * Math.sqrt(surd),
  );
}

/** A dot product with compensated summation, so that the error does not grow with n. */
function dot(a: Float64Array, b: Float64Array, offset: number): number {
  let [total, lost] = [0, 0];
  for (let j = 0; j < a.length; j++) {
    const term = a[j] * b[offset + j];
    lost += sumError(total, term);
    total += term;
  }
  return total + lost;
}

/** Transforms the fastest axis of each block, and transposes so that this axis becomes the slowest. */
function alongRows(side: SideMatrix, N: number, blocks: readonly Float64Array[]): Float64Array[] {
  const { rowWeights, columnWeights, angle } = side;
  const lines = blocks[0].length / columnWeights.length;
  const weights = Float64Array.from(columnWeights, valueOf);
  const results = blocks.map(() => new Float64Array(lines * rowWeights.length));
  rowWeights.forEach((rowWeight, i) => {
    const row = weights.map((weight, j) => weight * 2 * cosine(angle(i, j), N));
    const weight = valueOf(rowWeight);
    blocks.forEach((block, b) => {
      for (let line = 0; line < lines; line++) {
        results[b][i * lines + line] = weight * dot(row, block, line * row.length);
      }
    });
  });
  return results;
}

export function plainSums(definition: Definition, inputs: Signals): number[][] {
  const weigher = (weightOf: (index: number) => Constant) => {
    const weights = new Map<number, number>();
    return (value: number, i: number): number =>
      value * remember(weights, i, () => valueOf(weightOf(i)));
  };
  const [weighInput, weighOutput] = [definition.inputWeight, definition.outputWeight].map(weigher);
  return definition.sides
    .reduceRight<Float64Array[]>(
      (blocks, side) => alongRows(side, definition.N, blocks),
      inputs.map((input) => Float64Array.from(input, weighInput)),
    )
    .map((output) => Array.from(output, weighOutput));
}
