/** What each algorithm can do. Code outside `transforms` tests these abilities, and never an algorithm's name. */
import { awkwardSizesOf, sizeOnlyChirpTakes } from './chirp.js';
import { hasVeryLongSide } from './separate-sides.js';
import { allSidesHalve, hasLargePrime, isLooped } from './sizes.js';
import type { Spec } from './spec.js';
import { hasZeroWeight, isFloating, isPruned, isQ31, isSynthesis } from './traits.js';

export const ALGORITHMS = ['galois', 'tangent', 'rotation', 'chirp'] as const;
export type Algorithm = (typeof ALGORITHMS)[number];

export interface Abilities {
  /** Whether its sub-problems share one graph, so that each can run in a vector lane or a round of a loop. */
  readonly isUniform: boolean;
  readonly hasSkew: boolean;
  /** Whether it has type 1, and sizes that are no power of two. */
  readonly takesAnySize: boolean;
  /** Whether its constants are algebraic integers, as --precision exact needs. */
  readonly isIntegral: boolean;
  /** Whether its intermediate values stay near the size of its outputs, which keeps rounding error small. */
  readonly isStable: boolean;
  /** Whether it works with --nested. */
  readonly nests: boolean;
  /** Whether passes optimise only within each step, so that looped and unrolled code always round alike. */
  readonly keepsItsSteps: boolean;
}

export const ABILITIES: Readonly<Record<Algorithm, Abilities>> = {
  galois: {
    isUniform: true,
    hasSkew: true,
    takesAnySize: false,
    isIntegral: true,
    isStable: false,
    nests: true,
    keepsItsSteps: false,
  },
  tangent: {
    isUniform: false,
    hasSkew: false,
    takesAnySize: false,
    isIntegral: false,
    isStable: true,
    nests: true,
    keepsItsSteps: false,
  },
  rotation: {
    isUniform: true,
    hasSkew: false,
    takesAnySize: true,
    isIntegral: false,
    isStable: true,
    nests: false,
    keepsItsSteps: true,
  },
  chirp: {
    isUniform: false,
    hasSkew: false,
    takesAnySize: true,
    isIntegral: false,
    isStable: true,
    nests: false,
    keepsItsSteps: false,
  },
};

/** The paper's `galois` wherever it applies, but compact code, q31, very large blocks and some loops do better with `rotation`. */
export function defaultAlgorithm(spec: Spec): Algorithm {
  // A large prime needs compact code, whose passes read every input. A chirp can skip some.
  const skipsInputs = spec.inverse && isPruned(spec) && hasLargePrime(spec) && isFloating(spec);
  if (sizeOnlyChirpTakes(spec) || skipsInputs) return 'chirp';
  const prefersRotation =
    spec.compact || isQ31(spec) || movesFactorsInLoops(spec) || hasVeryLongSide(spec);
  return allSidesHalve(spec) && (spec.skew || spec.nested || !prefersRotation)
    ? 'galois'
    : 'rotation';
}

/** Whether passes would move factors from one step to another, unless `keepsItsSteps`. Looped code cannot do that. */
export function movesFactorsInLoops(spec: Spec): boolean {
  return isLooped(spec) && isSynthesis(spec) && (spec.fma || isPruned(spec) || hasZeroWeight(spec));
}

/** The algorithms that factorize the transform itself. `chirp` runs one of them inside, on a larger size. */
export const FACTORIZING = ALGORITHMS.filter((algorithm) => algorithm !== 'chirp');

/** The algorithms that are worth comparing at these sizes. */
export function algorithmsWorthTrying(spec: Spec): readonly Algorithm[] {
  const needsChirp = awkwardSizesOf(spec).length > 0 || defaultAlgorithm(spec) === 'chirp';
  return needsChirp ? ALGORITHMS : FACTORIZING;
}

export function algorithmsThat(...wanted: (keyof Abilities)[]): Algorithm[] {
  return FACTORIZING.filter((it) => wanted.every((ability) => ABILITIES[it][ability]));
}
