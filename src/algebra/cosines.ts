/**
 * Products of powers of 2cos(angle), the irrational part of every constant.
 *
 * Such a product has many spellings, because 2cos θ · 2sin θ = 2sin 2θ. For angles jπ/2ᵉ the
 * factors with θ ≤ π/4 are multiplicatively independent, so rewriting the rest in terms of them
 * decides equality. Other angles (from a skew such as 1/3) are left alone: equal products may
 * then go unrecognised, which costs an operation at worst.
 */
import { gcd, isPowerOfTwo } from './integers.js';

/** The angle π · turn / over, in lowest terms and inside (0, π/2). */
export interface Angle {
  readonly turn: number;
  readonly over: number;
}

/** (2cos angle)^power. */
export interface CosinePower extends Angle {
  readonly power: number;
}

/** Folds cos(π · turn / over) into the first quadrant. */
export function foldAngle(turn: number, over: number): Angle & { sign: 1 | -1 } {
  const inCircle = Math.abs(turn) % (2 * over);
  const inHalf = Math.min(inCircle, 2 * over - inCircle);
  const folded = Math.min(inHalf, over - inHalf);
  const divisor = gcd(folded, over);
  return { turn: folded / divisor, over: over / divisor, sign: folded === inHalf ? 1 : -1 };
}

/** Sorts by angle and adds the powers of equal angles. */
export function collect(factors: readonly CosinePower[]): CosinePower[] {
  const collected: CosinePower[] = [];
  for (const factor of factors.toSorted((a, b) => a.turn * b.over - b.turn * a.over)) {
    const last = collected.at(-1);
    if (last?.turn !== factor.turn || last.over !== factor.over) collected.push(factor);
    else collected[collected.length - 1] = { ...last, power: last.power + factor.power };
  }
  return collected.filter(({ power }) => power !== 0);
}

/** The same product over the independent factors. */
export function inIndependentFactors(factors: readonly CosinePower[]): CosinePower[] {
  const independent: CosinePower[] = [];
  for (const { power, ...angle } of factors) {
    let { turn, over } = angle;
    // 2cos θ = 2cos(2θ − π/2) / 2cos(π/2 − θ)
    while (4 * turn > over && isPowerOfTwo(over)) {
      independent.push({ turn: over / 2 - turn, over, power: -power });
      [turn, over] = [turn - over / 4, over / 2];
    }
    independent.push({ turn, over, power });
  }
  return collect(independent);
}

/** "3pi/8". */
export function formatAngle({ turn, over }: Angle): string {
  return `${turn === 1 ? '' : turn}pi/${over}`;
}
