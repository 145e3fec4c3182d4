/** Tests a window for perfect reconstruction, and diagnoses a window that fails. */
import { largest, sum } from '../util/arrays.js';

/** Both slopes are in the order of the samples in a frame. */
type Slopes = readonly [rise: readonly number[], fall: readonly number[]];

/** A table printed to five places passes. */
const TOLERANCE = 1e-4;
/** A correct window that is printed with too few digits may have an error up to this. */
const COARSE_TOLERANCE = 0.02;

/** `length` values are the rise, which is mirrored for the fall. Twice as many are the rise and then the fall. */
function slopesIn(values: readonly number[], length: number): Slopes {
  const rise = values.slice(0, length);
  return [rise, values.length > length ? values.slice(length) : rise.toReversed()];
}

/** What the overlap does to each sample: its gain, and how much of its mirror image it adds. */
function overlapOf(
  [rise, fall]: Slopes,
  [backRise, backFall]: Slopes,
): { gains: number[]; aliases: number[] } {
  return {
    gains: rise.map((it, l) => it * backRise[l] + fall[l] * backFall[l]),
    aliases: rise.map((_, l) => rise.at(-1 - l)! * backRise[l] - fall.at(-1 - l)! * backFall[l]),
  };
}

interface RoundTrip {
  readonly gain: number;
  /** The largest error of any sample, relative to the gain. */
  readonly error: number;
}

/** Analyses with this window, and synthesises with the same window or its reverse, whichever does better. */
function roundTripOf(values: readonly number[], length: number): RoundTrip {
  const slopes = slopesIn(values, length);
  const [same, reversed] = [slopes, slopesIn(values.toReversed(), length)].map((back) => {
    const { gains, aliases } = overlapOf(slopes, back);
    const gain = sum(gains) / length;
    const errors = [...gains.map((it) => it - gain), ...aliases];
    return { gain, error: gain > 0 ? largest(errors.map(Math.abs)) / gain : Infinity };
  });
  return values.length > length && reversed.error < same.error ? reversed : same;
}

function errorOf(values: readonly number[], length: number): number {
  const { gain, error } = roundTripOf(values, length);
  return Math.max(error, Math.abs(gain - 1));
}

const rises = (slope: readonly number[]): boolean => Math.abs(slope[0]) <= Math.abs(slope.at(-1)!);

/** Whether these are evidently a window, at some scale. */
export function looksLikeWindow(values: readonly number[], length: number): boolean {
  const isUpright = values.length > length || rises(values);
  return isUpright && roundTripOf(values, length).error < COARSE_TOLERANCE;
}

/**
 * Why the window fails to reconstruct, if it does. A correction is suggested only if the corrected window passes.
 *
 * @param fractionBits the N of a `qN:` that the values have been divided by already
 */
export function findWindowFault(
  values: readonly number[],
  length: number,
  fractionBits = 0,
): string | undefined {
  const error = errorOf(values, length);
  const isSlope = values.length === length;
  if (error < TOLERANCE)
    return isSlope && !rises(values)
      ? "the window's slope falls; give it rising, in the opposite order"
      : undefined;
  if (!isSlope && slopesIn(values, length).every((it) => errorOf(it, length) < TOLERANCE))
    return "the window's two slopes differ, so it gives the signal back only between frames that match them, which a stream's do not";
  if (error < Math.min(COARSE_TOLERANCE, 2 * lastDigitOf(values, fractionBits)))
    return `the window gives the signal back only to within ${error.toExponential(0)}, as its values have too few digits`;

  const loses = 'the window will not give the signal back';
  const works = (corrected: readonly number[], slopeLength = length): boolean =>
    errorOf(corrected, slopeLength) < Math.min(COARSE_TOLERANCE, error / 10);
  const scale = Math.sqrt(roundTripOf(values, length).gain);
  const shift = Math.round(Math.log2(scale));
  const bits = fractionBits + shift;
  // A small power of two is more likely a gain than a format.
  const mayBeFormat = bits > 3 || (bits === 0 && fractionBits > 0);
  if (mayBeFormat && works(values.map((it) => it / 2 ** shift))) {
    return bits === 0
      ? `${loses}, as its values are not in fixed point; drop "q${fractionBits}:"`
      : `${loses}, as its values are in Q${bits} fixed point; write --window q${bits}:FILE`;
  }
  if (works(values.map((it) => it / scale)))
    return `${loses}, but ${Number((scale * scale).toPrecision(4))} times it; divide its values by ${Number(scale.toPrecision(7))}, or allow for that in --gain`;
  if (works(values.map(Math.sqrt)))
    return `${loses}, as it overlaps to 1 when used once, and a round trip uses it twice; take the square root of each value`;
  if (isSlope && length % 4 === 0 && works(values, length / 2))
    return `${loses}, as its ${length} values are both slopes of a shorter one; use --overlap ${length / 2}, or --n ${length / 2}`;
  if (!isSlope && rises(values) && works(values, 2 * length))
    return `${loses}, as its ${2 * length} values are the rise of a longer one; it needs an --n or --overlap of ${2 * length}`;
  return `${loses}: w[l]^2 + w[L-1-l]^2 must be 1 along a slope of L, and the round trip is off by up to ${Number(largestDeparture(values, length).toPrecision(2))}`;
}

function largestDeparture(values: readonly number[], length: number): number {
  const slopes = slopesIn(values, length);
  const { gains, aliases } = overlapOf(slopes, slopes);
  return largest([...gains.map((it) => it - 1), ...aliases].map(Math.abs));
}

/** The step to which the values were rounded, or 0 if it is too small to matter. */
function lastDigitOf(values: readonly number[], fractionBits: number): number {
  if (fractionBits > 0) return 2 ** -fractionBits;
  const places = [1, 2, 3, 4].find((digits) =>
    values.every((it) => Math.abs(it - Number(it.toFixed(digits))) < 1e-12),
  );
  return places ? 10 ** -places : 0;
}
