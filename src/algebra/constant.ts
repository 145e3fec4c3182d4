import Fraction from 'fraction.js';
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
  /** Equal for equal constants. */
  readonly key: string;
  private cachedPrecise?: bigint;
  private cachedDouble?: number;
  private cachedFloat?: number;
  private cachedNegation?: Constant;

  static readonly ZERO: Constant = Constant.of(0);
  static readonly ONE: Constant = Constant.of(1);
  static readonly TWO: Constant = Constant.of(2);

  private constructor(rational: Fraction, factors: readonly CosinePower[]) {
    const cosines = rational.n === 0n ? [] : factors;
    const canonical = squareOutSqrt2(rational, inIndependentFactors(cosines));
    const shown =
      canonical.cosines.length <= 1 ? canonical : squareOutSqrt2(rational, collect(cosines));
    this.rational = shown.rational;
    this.cosines = shown.cosines;
    this.key = [
      canonical.rational.toFraction(),
      ...canonical.cosines.map(({ turn, over, power }) => `${turn}/${over}^${power}`),
    ].join(' ');
  }

  static of(value: number | bigint | Fraction): Constant {
    return new Constant(new Fraction(value), []);
  }

  /** 2cos(π · halfTurns). */
  static twoCos(halfTurns: Fraction): Constant {
    const { turn, over, sign } = foldAngle(Number(halfTurns.n), Number(halfTurns.d));
    // Niven's theorem: 0, π/2 and π/3 are the only such angles with a rational cosine.
    if (over <= 3) return Constant.of(sign * [2, 0, 1][over - 1]);
    return new Constant(new Fraction(sign), [{ turn, over, power: 1 }]);
  }

  /** cos(π · halfTurns). */
  static cos(halfTurns: Fraction): Constant {
    return Constant.twoCos(halfTurns).over(Constant.TWO);
  }

  /** sin(π · halfTurns). */
  static sin(halfTurns: Fraction): Constant {
    return Constant.cos(halfTurns.sub(1, 2));
  }

  /** 2^exponent, for a whole or half exponent. */
  static powerOfTwo(exponent: number): Constant {
    return new Constant(new Fraction(1), [{ turn: 1, over: 4, power: 2 * exponent }]);
  }

  get isZero(): boolean {
    return this.key === '0';
  }

  get isOne(): boolean {
    return this.key === '1';
  }

  get isNegative(): boolean {
    return this.rational.s < 0n;
  }

  equals(other: Constant): boolean {
    return this === other || this.key === other.key;
  }

  times(other: Constant): Constant {
    if (other.isOne) return this;
    if (this.isOne) return other;
    return new Constant(this.rational.mul(other.rational), [...this.cosines, ...other.cosines]);
  }

  over(other: Constant): Constant {
    if (other.isOne) return this;
    const inverses = other.cosines.map((factor) => ({ ...factor, power: -factor.power }));
    return new Constant(this.rational.div(other.rational), [...this.cosines, ...inverses]);
  }

  negate(): Constant {
    return (this.cachedNegation ??= new Constant(this.rational.neg(), this.cosines));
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
