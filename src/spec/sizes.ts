/** The sizes that can be made, and those at which code changes form. */
import { isPowerOfTwo, largestPrimeOf } from '../algebra/integers.js';
import {
  hasLongSide,
  isOneStep,
  LARGEST_UNROLLED_PRIME,
  LONGEST_OF_ANY_SIZE,
  LONGEST_STEP,
} from '../frozen/thresholds.js';
import { isChirp } from './chirp.js';
import { isLapped, isTypeOne, periodOf, type TransformType } from './transform-types.js';
import { UsageError } from './usage-error.js';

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

export function impliesLoops({
  sides,
  compact,
}: Pick<Sized, 'sides'> & { compact: boolean }): boolean {
  return !compact && hasLongSide(sides);
}

/** Whether the kernel's own steps are in loops. A chirp has none but those of its dct4. */
export function isLooped(spec: Sized & { loops: boolean; algorithm: string }): boolean {
  return spec.loops && hasSteps(spec) && !isChirp(spec);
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

export function impliesCompact(
  spec: Sized & { precision: string; family?: object; algorithm?: string; runtimeTables: boolean },
): boolean {
  return (
    !!spec.family || spec.runtimeTables || isChirp(spec) || hasLargePrime(spec) || needsPasses(spec)
  );
}

/** Whether compact code has one graph for this side, and not passes. */
export function isShortLine({ type, family }: Sized & { family?: object }, n: number): boolean {
  return !family && periodOf(type, n) <= LONGEST_STEP;
}

/** Whether compact code has passes or sweeps of its own. A short signal is an ordinary kernel. */
export function hasSharedLines(spec: Sized & { compact: boolean; family?: object }): boolean {
  return spec.compact && (spec.sides.length === 2 || !isShortLine(spec, spec.sides[0]));
}

export function checkSides({ type, sides }: Sized): void {
  const odd = sides.find((n) => n % 2 === 1);
  if (odd === undefined || !isLapped({ type })) return;
  throw new UsageError(
    `--n ${sides.join('x')}: an ${type} needs an even size; the nearest ${sides.length === 1 ? 'size' : 'side'}s are ${odd - 1} and ${odd + 1}`,
    'n',
  );
}
