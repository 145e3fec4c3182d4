/**
 * The definition, modulo a prime, on an input that makes its sums geometric series.
 *
 * After its weights, entry j along a side is gʲ. Each row of a claim is then a polynomial in g, so a
 * wrong one agrees for few g. And the definition takes n log n steps to sum, where it would take n².
 */
import type { Residues } from '../algebra/modular.js';
import { combinations, range } from '../util/arrays.js';
import type { Definition, SideMatrix } from './definition.js';

/** @param bases the g of each side */
export function geometricProbe(
  definition: Definition,
  residues: Residues,
  bases: readonly bigint[],
): { probe: bigint[]; image: bigint[] } {
  const { sides } = definition;
  const times = (a: bigint, b: bigint): bigint => (a * b) % residues.prime;
  const refine = residues.N / definition.N;
  const inputs = sides.map(({ columnWeights }, s) => {
    let power = 1n;
    return columnWeights.map((weight, j) =>
      times((power = j > 0 ? times(power, bases[s]) : 1n), residues.inverse(residues.of(weight))),
    );
  });
  const outputs = sides.map((side, s) =>
    side.rowWeights.map((weight, i) =>
      times(residues.of(weight), rowSum(side, i, bases[s], refine, residues)),
    ),
  );
  return {
    probe: combinations(inputs).map((factors, index) =>
      factors.reduce(times, residues.inverse(residues.of(definition.inputWeight(index)))),
    ),
    image: combinations(outputs).map((factors, index) =>
      factors.reduce(times, residues.of(definition.outputWeight(index))),
    ),
  };
}

/** Σ gʲ · 2cos(turn(i, j) · π/N). A row's angles grow evenly, over its even columns and its odd. */
function rowSum(
  { columnWeights, turn }: SideMatrix,
  i: number,
  g: bigint,
  refine: number,
  residues: Residues,
): bigint {
  const { prime } = residues;
  let total = 0n;
  for (const first of range(Math.min(2, columnWeights.length))) {
    const count = Math.ceil((columnWeights.length - first) / 2);
    const start = turn(i, first);
    const step = count > 1 ? turn(i, first + 2) - start : 0;
    if (turn(i, first + 2 * (count - 1)) !== start + step * (count - 1)) {
      throw new TypeError("a row's angles must grow evenly");
    }
    for (const sign of [refine, -refine]) {
      const ratio = (((g * g) % prime) * residues.rootTo(sign * step)) % prime;
      total += g ** BigInt(first) * residues.rootTo(sign * start) * series(ratio, count, prime);
    }
  }
  return total % prime;
}

/** 1 + z + … + z^(count − 1), by doubling. */
function series(z: bigint, count: number, prime: bigint): bigint {
  if (count === 1) return 1n;
  if (count % 2 === 1) return (1n + z * series(z, count - 1, prime)) % prime;
  return ((1n + z) * series((z * z) % prime, count / 2, prime)) % prime;
}

/** One output of the definition for any input, as a plain sum. */
export function definedOutput(
  definition: Definition,
  residues: Residues,
  input: readonly bigint[],
  output: number,
): bigint {
  const { sides } = definition;
  const times = (a: bigint, b: bigint): bigint => (a * b) % residues.prime;
  const columns = sides.at(-1)!.rowWeights.length;
  const row = [Math.floor(output / columns), output % columns].slice(-sides.length);
  const entries = sides.map(({ rowWeights, columnWeights, turn }, s) =>
    columnWeights.map((weight, j) =>
      [rowWeights[row[s]], weight]
        .map((it) => residues.of(it))
        .reduce(times, residues.twoCos((turn(row[s], j) * residues.N) / definition.N)),
    ),
  );
  const terms = combinations(entries).map((factors, index) =>
    factors.reduce(times, times(input[index], residues.of(definition.inputWeight(index)))),
  );
  return times(
    terms.reduce((a, b) => a + b),
    residues.of(definition.outputWeight(output)),
  );
}
