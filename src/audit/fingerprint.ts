/**
 * Checks claims on one pseudo-random vector, with the field mapped to the integers modulo a 63-bit
 * prime. A wrong matrix passes about n times in 2⁵³ tries: strong evidence, but no proof.
 */
import { Residues } from '../algebra/modular.js';
import type { Ring } from '../ir/evaluate.js';
import { range, tabulate } from '../util/arrays.js';
import { lastPassing } from '../util/bisect.js';
import { seededRandom } from '../util/random.js';
import { type Claim, commonDenominator, evaluateClaim, type Fault, transformsIn } from './claim.js';
import type { Definition } from './definition.js';
import { definedOutput, geometricProbe } from './geometric.js';

const SEED = 2;

/** A checker for these claims. It gives each wrong output, with the first wrong input of the first. */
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
  const { probe, image } = geometricProbe(definition, residues, definition.sides.map(draw));

  return (claim) => {
    // Each transform of a batch gets its own multiple, so that mixing them up shows.
    const multiples = tabulate(transformsIn(claim, definition), draw);
    const batchOf = (vector: readonly bigint[]): bigint[] =>
      multiples.flatMap((multiple) => vector.map((value) => (multiple * value) % prime));
    const [input, expected] = [batchOf(probe), batchOf(image)];
    const actual = evaluateClaim(claim, ring, input);
    const wrong = range(expected.length).filter((i) => actual[i] !== expected[i]);
    if (wrong.length === 0) return [];

    // Bisect for the shortest run of inputs from the start that spoils that output.
    const [output] = wrong;
    const transform = Math.floor(output / image.length);
    const spoils = (count: number): boolean => {
      const masked = input.map((value, i) => (i < count ? value : 0n));
      const own = masked.slice(transform * probe.length, (transform + 1) * probe.length);
      const entry = definedOutput(definition, residues, own, output % image.length);
      return evaluateClaim(claim, ring, masked)[output] !== entry;
    };
    const sound = lastPassing(0, input.length, (count) => !spoils(count));
    return [{ output, input: sound }, ...wrong.slice(1).map((it) => ({ output: it }))];
  };
}
