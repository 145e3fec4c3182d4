/** The sizes that can be made, and those at which code changes form. */
import { isPowerOfTwo, largestPrimeOf } from '../algebra/integers.js';
import {
  isOneStep,
  LARGEST_UNROLLED_PRIME,
  LONGEST_OF_ANY_SIZE,
  LONGEST_STEP,
} from '../frozen/thresholds.js';
import { isLapped, isTypeOne, periodOf, type TransformType } from './transform-types.js';
import { UsageError } from './usage-error.js';
import { longestSide } from './values.js';

const LARGEST_PRIME = 251;

interface Sized {
  readonly type: TransformType;
  readonly sides: readonly number[];
}

/** Whether the paper's own tower, which halves at each step, serves this side. */
export function halves(type: TransformType, n: number): boolean {
  return !isTypeOne(type) && isPowerOfTwo(n);
}

export function allSidesHalve({ type, sides }: Sized): boolean {
  return sides.every((n) => halves(type, n));
}

export function hasSteps({ type, sides }: Sized): boolean {
  return sides.some((n) => !isOneStep(periodOf(type, n)));
}

export function isLooped(spec: Sized & { loops: boolean }): boolean {
  return spec.loops && hasSteps(spec);
}

/** Whether only compact code can take this size. */
export function hasLargePrime({ type, sides }: Sized): boolean {
  return sides.some(
    (n) => n > LONGEST_OF_ANY_SIZE && largestPrimeOf(periodOf(type, n)) > LARGEST_UNROLLED_PRIME,
  );
}

/** In q31 all values of a graph share one format, so a block or a long signal needs passes that each scale down. */
export function needsPasses(spec: Sized & { precision: string }): boolean {
  return spec.precision === 'q31' && hasSharedLines({ ...spec, compact: true });
}

export function impliesCompact(spec: Sized & { precision: string; family?: object }): boolean {
  return spec.family !== undefined || hasLargePrime(spec) || needsPasses(spec);
}

/** Whether compact code has one graph for this side, and not passes. */
export function isShortLine({ type, family }: Sized & { family?: object }, n: number): boolean {
  return !family && periodOf(type, n) <= LONGEST_STEP;
}

/** Whether compact code has passes or sweeps of its own. A short signal is an ordinary kernel. */
export function hasSharedLines(spec: Sized & { compact: boolean; family?: object }): boolean {
  return spec.compact && (spec.sides.length === 2 || !isShortLine(spec, spec.sides[0]));
}

/** Refuses a side that the type cannot have, and suggests the nearest sides that work. */
export function checkSides({ type, sides }: Sized): void {
  const primeOf = (n: number): number => largestPrimeOf(periodOf(type, n));
  const isOddLapped = (n: number): boolean => isLapped({ type }) && n % 2 === 1;
  const works = (n: number): boolean =>
    !isOddLapped(n) && (n <= LONGEST_OF_ANY_SIZE || primeOf(n) <= LARGEST_PRIME);
  const side = sides.find((n) => !works(n));
  if (side === undefined) return;

  const next = (n: number, step: number): number => (works(n) ? n : next(n + step, step));
  const [below, above] = [next(side, -1), next(side, 1)];
  const nearest =
    above <= longestSide(sides.length) ? [below, above] : [next(below - 1, -1), below];
  const noun = sides.length === 1 ? 'size' : 'side';
  const period = periodOf(type, side);
  const subject = period === side ? side : `a ${type} of ${side} points needs ${period}, which`;
  const cause = isOddLapped(side)
    ? `an ${type} needs an even size`
    : `${subject} has the prime factor ${primeOf(side)}, and none may be over ${LARGEST_PRIME}`;
  throw new UsageError(
    `--n ${sides.join('x')}: ${cause}; the nearest ${noun}s are ${nearest.join(' and ')}`,
    'n',
  );
}
