/** The table behind --optimize speed. `npm run bench:optimize -- speed` holds it against every other method. */
import { LONGEST_OF_ANY_SIZE } from '../frozen/thresholds.js';
import type { Algorithm } from '../spec/algorithms.js';
import { awkwardSizesOf, isChirp, primeAt } from '../spec/chirp.js';
import { allSidesHalve, hasSteps } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { isQ31, leavesScale } from '../spec/traits.js';
import { traitsOf } from '../spec/transform-types.js';

type Structure = 'unrolled' | 'nested' | 'loops' | 'compact';

/** Up to this side the paper's algorithm is about as accurate as an FFT. */
const LONGEST_GALOIS = 8;
/** Up to these sides unrolled code wins, as only it has batches with a transform in each lane. */
const [LONGEST_UNROLLED_SIGNAL, LONGEST_UNROLLED_BLOCK] = [64, 32];
/** Where loops cannot serve, unrolled code is worth its size up to this side. */
const LONGEST_TOLERATED = 128;
/** Between these sizes a compact type 4 is about as fast as loops at every vector width, and its file is far smaller. */
const [SHORTEST_COMPACT, LONGEST_COMPACT] = [1024, 4096];

/** Above these primes a chirp beats unrolled code, and passes in full vectors. */
const [LARGEST_UNROLLED_PRIME, LARGEST_VECTOR_PRIME] = [71, 127];
const FULL_LANES = 16;
/** From here a chirp's dct4 is faster in loops than in compact passes. */
const SHORTEST_LOOPED_CHIRP = 1025;
/** Ranks before and after every other method. */
const [FIRST, LAST] = [-2, 1000];

/** The rank of a spec's method, which is lowest for the fastest that is accurate. */
export function slownessOf(spec: Spec): number {
  if (isChirp(spec)) {
    const prefersLoops = Math.max(...spec.sides) >= SHORTEST_LOOPED_CHIRP;
    return (isChirpFastest(spec) ? FIRST : LAST) + Number(spec.loops !== prefersLoops);
  }
  const structure = spec.compact
    ? 'compact'
    : spec.loops
      ? 'loops'
      : spec.nested
        ? 'nested'
        : 'unrolled';
  const algorithms = algorithmsFor(spec);
  return (
    structuresFor(spec).indexOf(structure) * algorithms.length + algorithms.indexOf(spec.algorithm)
  );
}

/** Passes take time in proportion to a size's largest prime, and use vectors only if its other factors fill the lanes. */
function isChirpFastest(spec: Spec): boolean {
  return awkwardSizesOf(spec).some((n) => {
    const prime = primeAt(spec, n);
    if (n <= LONGEST_OF_ANY_SIZE) return prime > LARGEST_UNROLLED_PRIME;
    return n < FULL_LANES * prime || prime > LARGEST_VECTOR_PRIME;
  });
}

function structuresFor(spec: Spec): Structure[] {
  const [side, isBlock] = [Math.max(...spec.sides), spec.sides.length === 2];
  if (targetOf(spec).device === 'circuit') return ['nested', 'unrolled'];
  if (side <= (isBlock ? LONGEST_UNROLLED_BLOCK : LONGEST_UNROLLED_SIGNAL))
    return ['unrolled', 'loops', 'compact', 'nested'];
  const isTypeFour = !isBlock && allSidesHalve(spec) && traitsOf(spec).core === 'dct4';
  if (isTypeFour && side >= SHORTEST_COMPACT && side <= LONGEST_COMPACT)
    return ['compact', 'loops', 'unrolled'];
  if (side <= LONGEST_TOLERATED) return ['loops', 'unrolled', 'compact'];
  return hasSteps(spec) ? ['loops', 'compact', 'unrolled'] : ['compact', 'unrolled', 'loops'];
}

function algorithmsFor(spec: Spec): Algorithm[] {
  const isShort = Math.max(...spec.sides) <= LONGEST_GALOIS;
  const isFixedPoint = spec.precision === 'i32';
  // Only a uniform algorithm puts the parts of one signal in lanes. A block has its lines for that.
  if (isQ31(spec) || !(isShort || isFixedPoint || spec.sides.length === 2))
    return ['rotation', 'tangent', 'galois'];
  const savesProducts = isFixedPoint || leavesScale(spec) || spec.sides.length === 1;
  if (isShort && savesProducts && traitsOf(spec).core === 'dct2')
    return ['galois', 'tangent', 'rotation'];
  return spec.loops || spec.compact
    ? ['rotation', 'tangent', 'galois']
    : ['tangent', 'rotation', 'galois'];
}
