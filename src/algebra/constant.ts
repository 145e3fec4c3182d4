import Fraction from 'fraction.js';
import { remember } from '../util/arrays.js';
import {
  collect,
  type CosinePower,
  foldAngle,
  formatAngle,
  inIndependentFactors,
} from './cosines.js';
import {
  FRACTION_BITS,
  nearestDouble,
  nearestFloat,
  preciseTwoCos,
  remainderOf,
} from './precise.js';

const [WHOLE, HALF] = [new Fraction(1), new Fraction(1, 2)];
const COSINES = {
  1: new Map<number, Map<number, Constant>>(),
  2: new Map<number, Map<number, Constant>>(),
};
const TANGENTS = new Map<Constant, Constant>();

interface Product {
  readonly rational: Fraction;
  readonly cosines: readonly CosinePower[];
}

/**
 * An exact real number: a rational times powers of 2cos(jπ/N).
 *
 * These are closed under multiplication and division, which is all that the passes need. The
 * factors stay as written, so that generated code can say what each constant is.
 */
export class Constant implements Product {
  readonly rational: Fraction;
  readonly cosines: readonly CosinePower[];
  private cachedKey?: string;
  private cachedEstimate?: number;
  private cachedPrecise?: bigint;
  private cachedDouble?: number;
  private cachedFloat?: number;
  private cachedNegation?: Constant;
  /** Outputs that share a scale mostly share a weight too. */
  private lastProduct?: { other: Constant; value: Constant };

  static readonly ZERO: Constant = Constant.of(0);
  static readonly ONE: Constant = Constant.of(1);
  static readonly TWO: Constant = Constant.of(2);

  private constructor(rational: Fraction, factors: readonly CosinePower[]) {
    const cosines = rational.n === 0n ? [] : factors;
    let shown = { rational, cosines };
    if (cosines.length > 1 || Math.abs(cosines[0]?.power ?? 1) !== 1 || cosines[0]?.over === 4) {
      const canonical = canonicalOf(shown);
      shown =
        canonical.cosines.length <= 1 ? canonical : squareOutSqrt2(rational, collect(cosines));
    }
    this.rational = shown.rational;
    this.cosines = shown.cosines;
  }

  static of(value: number | bigint | Fraction): Constant {
    return new Constant(new Fraction(value), []);
  }

  /** 2cos(π · halfTurns). */
  static twoCos({ n, d }: Fraction): Constant {
    return Constant.cosine(2, Number(n), Number(d));
  }

  /** cos(π · halfTurns). */
  static cos({ n, d }: Fraction): Constant {
    return Constant.cosine(1, Number(n), Number(d));
  }

  /** sin(π · halfTurns). */
  static sin({ s, n, d }: Fraction): Constant {
    return Constant.cosine(1, Number(2n * s * n - d), Number(2n * d));
  }

  /** tan(π · halfTurns). */
  static tan(halfTurns: Fraction): Constant {
    const cosine = Constant.cos(halfTurns);
    const sine = Constant.sin(halfTurns);
    const size = remember(TANGENTS, cosine.abs(), () => sine.abs().over(cosine.abs()));
    return sine.isNegative === cosine.isNegative ? size : size.negate();
  }

  /** Each is made once, since every layout of a large kernel asks for them all again. */
  private static cosine(times: 1 | 2, numerator: number, denominator: number): Constant {
    const { turn, over, sign } = foldAngle(numerator, denominator);
    const known = remember(COSINES[times], over, () => new Map<number, Constant>());
    const size = remember(known, turn, () =>
      // Niven's theorem: 0, π/2 and π/3 are the only such angles with a rational cosine.
      over <= 3
        ? Constant.of(new Fraction(times * [2, 0, 1][over - 1], 2))
        : new Constant(times === 2 ? WHOLE : HALF, [{ turn, over, power: 1 }]),
    );
    return sign > 0 ? size : size.negate();
  }

  /** 2^exponent, for a whole or half exponent. */
  static powerOfTwo(exponent: number): Constant {
    return new Constant(new Fraction(1), [{ turn: 1, over: 4, power: 2 * exponent }]);
  }

  /** Equal for equal constants. */
  get key(): string {
    if (this.cachedKey !== undefined) return this.cachedKey;
    const { rational, cosines } = canonicalOf(this);
    const factors = cosines.map(({ turn, over, power }) => `${turn}/${over}^${power}`);
    return (this.cachedKey = [rational.toFraction(), ...factors].join(' '));
  }

  get isZero(): boolean {
    return this.rational.n === 0n;
  }

  get isOne(): boolean {
    const { s, n, d } = this.rational;
    return this.cosines.length === 0 && s > 0n && n === d;
  }

  get isNegative(): boolean {
    return this.rational.s < 0n;
  }

  equals(other: Constant): boolean {
    if (this === other) return true;
    return (
      Math.abs(this.estimate - other.estimate) <= 1e-6 * Math.abs(this.estimate) &&
      this.key === other.key
    );
  }

  /** Tells most constants apart, far sooner than their keys do. */
  private get estimate(): number {
    return (this.cachedEstimate ??= this.cosines.reduce(
      (value, { turn, over, power }) => value * (2 * Math.cos((Math.PI * turn) / over)) ** power,
      this.rational.valueOf(),
    ));
  }

  times(other: Constant): Constant {
    if (other.isOne) return this;
    if (this.isOne) return other;
    if (other !== this.lastProduct?.other) {
      const cosines = [...this.cosines, ...other.cosines];
      this.lastProduct = { other, value: new Constant(this.rational.mul(other.rational), cosines) };
    }
    return this.lastProduct.value;
  }

  over(other: Constant): Constant {
    if (other.isOne) return this;
    const inverses = other.cosines.map((factor) => ({ ...factor, power: -factor.power }));
    return new Constant(this.rational.div(other.rational), [...this.cosines, ...inverses]);
  }

  negate(): Constant {
    if (!this.cachedNegation) {
      this.cachedNegation = new Constant(this.rational.neg(), this.cosines);
      this.cachedNegation.cachedNegation = this;
    }
    return this.cachedNegation;
  }

  abs(): Constant {
    return this.isNegative ? this.negate() : this;
  }

  /** The value as precise.ts holds it. */
  get precise(): bigint {
    if (this.cachedPrecise !== undefined) return this.cachedPrecise;
    let [above, below] = [this.rational.n << FRACTION_BITS, this.rational.d];
    for (const factor of this.cosines) {
      const times = BigInt(Math.abs(factor.power));
      const [value, unit] = [preciseTwoCos(factor) ** times, FRACTION_BITS * times];
      [above, below] =
        factor.power > 0 ? [above * value, below << unit] : [above << unit, below * value];
    }
    return (this.cachedPrecise = this.rational.s * (above / below));
  }

  /** The nearest f64. */
  get double(): number {
    return (this.cachedDouble ??= nearestDouble(this.precise));
  }

  /** The value less its nearest f64. */
  get remainder(): number {
    return remainderOf(this.precise);
  }

  /** The nearest f32. */
  get float(): number {
    return (this.cachedFloat ??= nearestFloat(this.precise));
  }

  /** The value as people write it, in ASCII: "2cos(pi/8)", "sqrt(2)/4". */
  toString(): string {
    let { rational } = this;
    const above: string[] = [];
    const below: string[] = [];
    for (const { power, ...angle } of this.cosines) {
      const isSqrt2 = angle.over === 4;
      if (!isSqrt2) rational = rational.mul(new Fraction(2).pow(power));
      const base = isSqrt2 ? 'sqrt(2)' : `cos(${formatAngle(angle)})`;
      (power > 0 ? above : below).splice(
        isSqrt2 ? 0 : Infinity,
        0,
        Math.abs(power) > 1 ? `${base}^${Math.abs(power)}` : base,
      );
    }
    const write = (whole: bigint, factors: string[]): string =>
      `${whole === 1n && factors.length > 0 ? '' : whole}${factors.join(' ')}`;
    const divisor = write(rational.d, below);
    const isCompound = below.length + Number(rational.d > 1n) > 1;
    const division = divisor === '1' ? '' : isCompound ? `/(${divisor})` : `/${divisor}`;
    return `${this.isNegative ? '-' : ''}${write(rational.n, above)}${division}`;
  }
}

function canonicalOf({ rational, cosines }: Product): Product {
  return squareOutSqrt2(rational, inIndependentFactors(cosines));
}

/** Moves even powers of 2cos(π/4) = √2 into the rational. */
function squareOutSqrt2(rational: Fraction, cosines: readonly CosinePower[]): Product {
  const sqrt2 = cosines.find(({ over }) => over === 4);
  if (!sqrt2 || sqrt2.power === 1) return { rational, cosines };
  const twos = Math.floor(sqrt2.power / 2);
  return {
    rational: rational.mul(new Fraction(2).pow(twos)),
    cosines: collect([...cosines, { ...sqrt2, power: -2 * twos }]),
  };
}
