/**
 * The definition, modulo a prime, on an input that makes its sums geometric series.
 *
 * Once weighted, input j along a side is gʲ. Each output is then a polynomial in g, so a wrong row
 * agrees for few g. Summing the definition takes n log n steps instead of n².
 */
import type { Residues } from '../algebra/modular.js';
import { combinations, range } from '../util/arrays.js';
import type { Definition, SideMatrix } from './definition.js';

/** Such an input, and its image under the definition. `bases` holds the g of each side. */
export function geometricProbe(
  definition: Definition,
  residues: Residues,
  bases: readonly bigint[],
): { probe: bigint[]; image: bigint[] } {
  const { sides } = definition;
  const times = (a: bigint, b: bigint): bigint => (a * b) % residues.prime;
  const inputs = sides.map(({ columnWeights }, s) => {
    let power = 1n;
    return columnWeights.map((weight, j) => {
      if (j > 0) power = times(power, bases[s]);
      return times(power, residues.inverse(residues.of(weight)));
    });
  });
  const outputs = sides.map((side, s) =>
    side.rowWeights.map((weight, i) =>
      times(residues.of(weight), rowSum(side, i, bases[s], definition.N, residues)),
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

/** Σ gʲ · 2cos(angle(i, j) · π/N). A row's angles are one arithmetic progression in the even columns, and another in the odd. */
function rowSum(
  { columnWeights, angle }: SideMatrix,
  i: number,
  g: bigint,
  N: number,
  residues: Residues,
): bigint {
  const { prime } = residues;
  let total = 0n;
  for (const first of range(Math.min(2, columnWeights.length))) {
    const count = Math.ceil((columnWeights.length - first) / 2);
    const start = angle(i, first);
    const step = count > 1 ? angle(i, first + 2) - start : 0;
    if (angle(i, first + 2 * (count - 1)) !== start + step * (count - 1)) {
      throw new TypeError("a row's angles must grow evenly");
    }
    for (const unit of [residues.N / N, -residues.N / N]) {
      const ratio = (((g * g) % prime) * residues.rootTo(unit * step)) % prime;
      total += g ** BigInt(first) * residues.rootTo(unit * start) * series(ratio, count, prime);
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
  const entries = sides.map(({ rowWeights, columnWeights, angle }, s) =>
    columnWeights.map((weight, j) =>
      [rowWeights[row[s]], weight]
        .map((it) => residues.of(it))
        .reduce(times, residues.twoCos((angle(row[s], j) * residues.N) / definition.N)),
    ),
  );
  const terms = combinations(entries).map((factors, index) =>
    factors.reduce(times, times(input[index], residues.of(definition.inputWeight(index)))),
  );
  const total = terms.reduce((a, b) => a + b);
  return times(total, residues.of(definition.outputWeight(output)));
}
