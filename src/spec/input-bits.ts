/** The default of --input-bits. It decides output bits, so a released default never changes. */
import { largest, product, tabulate } from '../util/arrays.js';
import { membersOf } from './family.js';
import { isShortLine } from './sizes.js';
import type { Spec } from './spec.js';
import { isNarrow, lessLevel, outputLimits, STORED_LIMITS } from './storage.js';
import {
  coefficientCount,
  coefficientShape,
  factorAt,
  hasTable,
  isFloating,
  isQ31,
  isSynthesis,
} from './traits.js';
import { isLapped, periodOf } from './transform-types.js';
import { catchRefusal, UsageError } from './usage-error.js';
import type { Bounds } from './values.js';
import { wholeNumber } from './values.js';

const [USUAL_BITS, WORD_BITS] = [12, 32];
/** A gain of 1, with a margin for the rounding of its factors. */
const UNITY = 1 + 1e-9;

export function defaultInputBits(spec: Spec): number {
  if (isFloating(spec)) return USUAL_BITS;
  if (isNarrow(spec.inType)) return bitsOfNarrowInput(spec);
  if (!isQ31(spec)) return USUAL_BITS;
  return isSynthesis(spec) ? bitsOfCoefficients(spec) : WORD_BITS;
}

function bitsFor({ low, high }: Bounds): number {
  return Math.ceil(Math.log2(Math.max(-low, high + 1))) + 1;
}

/** Enough bits for every value of the input type, or for every coefficient that a picture of bytes can have. */
function bitsOfNarrowInput(spec: Spec): number {
  const { inType, outType, norm, sides, gain, level } = spec;
  if (!isSynthesis(spec)) return bitsFor(lessLevel(STORED_LIMITS[inType]!, level));
  const typeBits = spec.runtimeQuant ? 16 : bitsFor(STORED_LIMITS[inType]!);
  const decodesPicture =
    outType === 'u8' && norm === 'ortho' && gain.isOne && !spec.scaled && !isLapped(spec);
  if (isQ31(spec) || !decodesPicture) return typeBits;
  // No coefficient of a picture of bytes is larger.
  const peak = (255 + Math.max(0, -level, level - 255)) * Math.sqrt(product(sides));
  return Math.min(typeBits, bitsFor({ low: -peak, high: peak }));
}

/**
 * A q31 decoder with a gain over 1 must drop low bits to leave headroom for 32-bit coefficients. A narrow
 * output needs those low bits, so such a decoder accepts only the coefficients that a full-scale signal has.
 */
function bitsOfCoefficients(spec: Spec): number {
  const limits = outputLimits(spec)!;
  if (limits.high === STORED_LIMITS.i32!.high) return WORD_BITS;
  const gains = membersOf(spec).map(peakGainsOf);
  if (gains.every(({ synthesis }) => synthesis <= UNITY)) return WORD_BITS;
  const { low, high } = lessLevel(limits, spec.level);
  const peak = Math.max(-low, high + 1) * largest(gains.map(({ analysis }) => analysis));
  return Math.max(2, Math.min(WORD_BITS, bitsFor({ low: -peak, high: 0 })));
}

/** Bounds on the peak output over the peak input: of the kernel, and of the transform that it undoes. */
function peakGainsOf(spec: Spec): { synthesis: number; analysis: number } {
  const { type, norm, inverse, scaled, skew } = spec;
  const counts = coefficientShape(spec);
  const sides = spec.sides.map((n, side) => {
    // The caller's scale table holds the norm. The table's entries are within 2/n, over sin(πr) for a skew of r.
    if (scaled && isShortLine(spec, n)) {
      const r = Number(skew ?? 1 / 2);
      return { synthesis: counts[side], analysis: 2 / Math.min(r, 1 - r) };
    }
    const period = periodOf(type, n);
    const weights = { plain: 1, backward: 2, forward: 1 / period, ortho: Math.sqrt(2 / period) };
    const [forward, backward] = [weights[norm], 2 / period / weights[norm]];
    const [applied, undone] = inverse ? [backward, forward] : [forward, backward];
    // An mdct has 2n samples, and the RMS of each of its rows is √½.
    return {
      synthesis: counts[side] * applied,
      analysis: (isLapped(spec) ? Math.SQRT2 : 1) * n * undone,
    };
  });
  const factors = tabulate(hasTable(spec) ? coefficientCount(spec) : 1, (i) =>
    scaled ? 1 : Math.abs(factorAt(spec, i).double) ** (inverse ? -1 : 1),
  );
  return {
    synthesis: product(sides.map((it) => it.synthesis)) * largest(factors),
    analysis: product(sides.map((it) => it.analysis)) * largest(factors.map((it) => it && 1 / it)),
  };
}

export function readInputBits(value: unknown): number | 'auto' {
  if (value === 'auto') return value;
  return catchRefusal(
    () => wholeNumber(2, WORD_BITS)(value),
    ({ message }) => {
      throw new UsageError(`${message}, or auto`);
    },
  );
}
