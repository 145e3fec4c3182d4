/**
 * Checks claims on one pseudo-random vector, with the field mapped to the integers modulo a 63-bit
 * prime. A wrong matrix passes about n times in 2⁵³ tries: strong evidence, but no proof.
 */
import { Residues } from '../algebra/modular.js';
import type { Ring } from '../ir/evaluate.js';
import { chunk, range, tabulate } from '../util/arrays.js';
import { lastPassing } from '../util/bisect.js';
import { seededRandom } from '../util/random.js';
import {
  type Claim,
  commonDenominator,
  evaluateClaim,
  type Fault,
  sizesOf,
  transformsIn,
} from './claim.js';
import { type Definition, transposeOf } from './definition.js';
import { definedOutput, geometricProbe } from './geometric.js';

const SEED = 2;

/** An input vector, and a way to find the wrong outputs for any multiple of that vector. */
interface Test {
  readonly probe: readonly bigint[];
  wrongIn(actual: readonly bigint[], multiple: bigint): number[];
}

/** A checker for these claims. It lists the wrong outputs, and finds the first wrong input of the first one. */
export function fingerprinter(
  definition: Definition,
  claims: readonly Claim[],
): (claim: Claim) => Fault[] {
  const residues = new Residues(commonDenominator(definition, claims));
  const { prime } = residues;
  const ring: Ring<bigint> = {
    zero: () => 0n,
    add: (a, b) => (a + b) % prime,
    negate: (a) => (prime - a) % prime,
    scale: (constant, a) => (residues.of(constant) * a) % prime,
  };

  const random = seededRandom(SEED);
  const draw = (): bigint => BigInt(random() * 2 ** 53) + 1n;
  const bases = definition.sides.map(draw);
  const { inputs, outputs } = sizesOf(definition);
  const times = (vector: readonly bigint[], by: bigint): bigint[] =>
    vector.map((value) => (by * value) % prime);

  const testOf = ({ probe, image }: Record<'probe' | 'image', bigint[]>): Test => ({
    probe,
    wrongIn: (actual, multiple) =>
      range(outputs).filter((i) => actual[i] !== (multiple * image[i]) % prime),
  });
  const chooseTest = (): Test => {
    if (!dropsInputs(definition)) return testOf(geometricProbe(definition, residues, bases));
    const probe = tabulate(inputs, draw);
    const defined = (input: readonly bigint[], i: number): bigint =>
      definedOutput(definition, residues, input, i);
    // With zeros on both sides, as a window and weights may have, each output is summed directly.
    if (dropsInputs(transposeOf(definition)))
      return testOf({ probe, image: tabulate(outputs, (i) => defined(probe, i)) });

    // No input becomes geometric under a weight of zero. But u·(Kv) is (Kᵀu)·v, and u can be geometric.
    const { probe: u, image } = geometricProbe(transposeOf(definition), residues, bases);
    const dot = (a: readonly bigint[], b: readonly bigint[]): bigint =>
      a.reduce((total, value, i) => (total + value * b[i]) % prime, 0n);
    const wrongIn: Test['wrongIn'] = (actual, multiple) => {
      const input = times(probe, multiple);
      if (dot(u, actual) === dot(image, input)) return [];
      return [actual.findIndex((value, i) => value !== defined(input, i))];
    };
    return { probe, wrongIn };
  };
  const test = chooseTest();

  return (claim) => {
    // Each transform of a batch gets its ofTransform multiple, so that mixing them up shows.
    const multiples = tabulate(transformsIn(claim, definition), draw);
    const input = multiples.flatMap((multiple) => times(test.probe, multiple));
    const wrong = chunk(evaluateClaim(claim, ring, input), outputs).flatMap((actual, t) =>
      test.wrongIn(actual, multiples[t]).map((i) => t * outputs + i),
    );
    if (wrong.length === 0) return [];

    // Bisect for the shortest prefix of the input that makes the first of those outputs wrong.
    const [output] = wrong;
    const transform = Math.floor(output / outputs);
    const spoils = (count: number): boolean => {
      const masked = input.map((value, i) => (i < count ? value : 0n));
      const ofTransform = masked.slice(transform * inputs, (transform + 1) * inputs);
      const entry = definedOutput(definition, residues, ofTransform, output % outputs);
      return evaluateClaim(claim, ring, masked)[output] !== entry;
    };
    const firstWrongInput = lastPassing(0, input.length, (count) => !spoils(count));
    return [{ output, input: firstWrongInput }, ...wrong.slice(1).map((it) => ({ output: it }))];
  };
}

function dropsInputs(definition: Definition): boolean {
  return (
    definition.sides.some(({ columnWeights }) => columnWeights.some(({ isZero }) => isZero)) ||
    range(sizesOf(definition).inputs).some((i) => definition.inputWeight(i).isZero)
  );
}
