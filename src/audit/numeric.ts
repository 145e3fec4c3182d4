/** Checks a claim against the definition in f64, where a table of rounded numbers rules out exact arithmetic. */
import { range, sum, tabulate } from '../util/arrays.js';
import { seededRandom } from '../util/random.js';
import { type Check, checkOf } from './check.js';
import { type Claim, evaluateClaim, type Fault, sizesOf } from './claim.js';
import { type Definition, spreadRows, transposeOf } from './definition.js';
import { plainSums } from './plain-sums.js';
import { F64 } from './rings.js';

const SEED = 5;
/** The tolerance is relative to the RMS output. Rounding in f64 stays under a tenth of it. */
const TOLERANCE = 2e-14;
/** Direct sums take quadratic time, so a longer side is checked on only a sample of rows and columns. */
const [LONGEST_SUMMED, SAMPLED] = [4096, 32];

export function checkNumerically(definition: Definition, claim: Claim): Check {
  const random = seededRandom(SEED);
  const { inputs, outputs } = sizesOf(definition);
  const faultsOf = (
    input: readonly number[],
    places: readonly number[],
    truth: readonly number[],
  ): Fault[] => {
    const actual = evaluateClaim(claim, F64, input);
    const limit = TOLERANCE * Math.sqrt(sum(actual.map((it) => it * it)) / outputs);
    const isRight = (place: number, i: number): boolean =>
      Math.abs(actual[place] - truth[i]) <= limit;
    return places.filter((place, i) => !isRight(place, i)).map((output) => ({ output }));
  };
  const most = Math.max(inputs, outputs) <= LONGEST_SUMMED ? Infinity : SAMPLED;
  const dense = tabulate(inputs, () => random() - 0.5);
  const someRows = spreadRows(definition, most);
  const faults = faultsOf(dense, someRows.outputs, plainSums(someRows, [dense])[0]);
  const detail = (what: string): string =>
    `measured in f64, and no proof: ${what} within ${TOLERANCE} of the definition, relative to the RMS output`;
  if (most === Infinity)
    return {
      ...checkOf(claim.form, 'test', faults),
      detail: detail('on random input, every output is'),
    };

  // The sampled rows read every input, and these columns reach every output, so every entry of a table is checked.
  const someColumns = spreadRows(transposeOf(definition), most);
  const values = someColumns.outputs.map(() => random() - 0.5);
  const sparse = new Array<number>(inputs).fill(0);
  someColumns.outputs.forEach((place, i) => (sparse[place] = values[i]));
  const [truth] = plainSums(transposeOf(someColumns), [values]);
  return {
    ...checkOf(claim.form, 'test', [...faults, ...faultsOf(sparse, range(outputs), truth)]),
    detail: detail(`${most} rows and ${most} columns of each side's matrix are`),
  };
}
