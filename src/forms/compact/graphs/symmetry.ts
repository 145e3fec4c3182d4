/**
 * The tower as passes that serve every size. With X the signal mirrored to a period of 2N, a level
 * of P sub-problems of m = N/P values holds
 *
 *     S(j, κ) = Σ X[j + tm] · exp(iπ tκ/P),    over 2P values of t
 *
 * Since S(−j, κ) and S(j, −κ) are both conj S(j, κ), it keeps only 0 ≤ j ≤ m/2 and 0 ≤ κ ≤ P. The
 * types differ only in whether j and κ are whole or half-odd, and in a sign for the sines.
 */
import type { Parities } from '../../../frozen/compact-radices.js';
import type { Graph } from '../../../ir/graph.js';
import type { Spec } from '../../../spec/spec.js';
import { isQ31, isSynthesis } from '../../../spec/traits.js';
import { traitsOf } from '../../../spec/transform-types.js';

export interface Symmetry extends Parities {
  readonly isSine: boolean;
  /** For q31: whether each pass scales its values down by as much as they could grow. */
  readonly scalesDown: boolean;
}

export function symmetryOf(spec: Spec): Symmetry {
  const { wave, alpha, beta } = traitsOf(spec);
  const [ofInputs, ofOutputs] = isSynthesis(spec) ? [alpha, beta] : [beta, alpha];
  return {
    isSine: wave === 'sin',
    hasHalfPlaces: ofInputs === 1 / 2,
    hasHalfProblems: ofOutputs === 1 / 2,
    scalesDown: isQ31(spec),
  };
}

/** Where one of a graph's values lies, as its loop runs. */
export interface ValuePlace {
  /** 0 for the real part, and 1 for the imaginary part. */
  readonly part: number;
  /** Whether the place moves down from the mirror image, and not up from the start. */
  readonly isBack: boolean;
  /** The place's offset, in multiples of the `unit` of its `LevelStrides`. */
  readonly units: number;
}

/** A graph that runs for each sub-problem and each place. */
export interface LoopBody {
  readonly graph: Graph;
  readonly reads: readonly ValuePlace[];
  readonly writes: readonly ValuePlace[];
}

export const up = (units: number, part = 0): ValuePlace => ({ part, isBack: false, units });
export const down = (units: number, part = 0): ValuePlace => ({ part, isBack: true, units });
