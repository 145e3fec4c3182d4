/** A DFT in fixed point, precise enough that its results round to f64 as the true ones do, and alike in every engine. */
import { tabulate } from '../util/arrays.js';
import { foldAngle } from './cosines.js';
import { primeFactors } from './integers.js';
import { FRACTION_BITS, preciseTwoCos } from './precise.js';

export const FIXED_BITS = 96n;

/** Each part is a whole multiple of 2 to the power −FIXED_BITS. */
export type FixedComplex = readonly [re: bigint, im: bigint];

function preciseCos(turn: number, over: number): bigint {
  const angle = foldAngle(turn, over);
  return BigInt(angle.sign) * (preciseTwoCos(angle) >> (FRACTION_BITS + 1n - FIXED_BITS));
}

/** exp(iπ · turn / over) */
export function preciseRoot(turn: number, over: number): FixedComplex {
  return [preciseCos(turn, over), preciseCos(2 * turn - over, 2 * over)];
}

export function timesFixed([a, b]: FixedComplex, [c, d]: FixedComplex): FixedComplex {
  return [(a * c - b * d) >> FIXED_BITS, (a * d + b * c) >> FIXED_BITS];
}

/** Σ x[t] · exp(−2πi qt/M), by decimation in time. */
export function preciseDft(x: readonly FixedComplex[]): FixedComplex[] {
  const M = x.length;
  const roots = tabulate(M, (i) => preciseRoot(-2 * i, M));
  const radices = primeFactors(M);
  const dft = (first: number, stride: number, level: number): FixedComplex[] => {
    if (stride === M) return [x[first]];
    const radix = radices[level];
    const parts = tabulate(radix, (r) => dft(first + r * stride, radix * stride, level + 1));
    const { length } = parts[0];
    return tabulate(radix * length, (q) => {
      let [re, im] = parts[0][q % length];
      for (let r = 1; r < radix; r++) {
        const term = timesFixed(parts[r][q % length], roots[(r * q * stride) % M]);
        [re, im] = [re + term[0], im + term[1]];
      }
      return [re, im];
    });
  };
  return dft(0, 1, 0);
}
