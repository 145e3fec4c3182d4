import Fraction from 'fraction.js';
import { groupBy, product, remember, tabulate } from '../util/arrays.js';
import {
  collect,
  type CosinePower,
  foldAngle,
  formatAngle,
  inIndependentFactors,
} from './cosines.js';
import { gcd, primeFactors } from './integers.js';
import {
  FRACTION_BITS,
  nearestDouble,
  nearestFloat,
  preciseSqrt,
  preciseTwoCos,
  remainderOf,
} from './precise.js';

const [WHOLE, HALF] = [new Fraction(1), new Fraction(1, 2)];
type ByAngle = Map<number, Map<number, Constant>>;
const COSINES: Record<1 | 2, ByAngle> = { 1: new Map(), 2: new Map() };
const TANGENTS = new Map<Constant, Constant>();

interface Product {
  readonly rational: Fraction;
  readonly cosines: readonly CosinePower[];
}

/**
 * An exact real number: a rational times a square root and powers of 2cos(jπ/N).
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
  /** The last product is cached, as outputs that share a scale mostly share a weight too. */
  private lastProduct?: { other: Constant; value: Constant };

  static readonly ZERO: Constant = Constant.of(0);
  static readonly ONE: Constant = Constant.of(1);
  static readonly HALF: Constant = Constant.of(HALF);
  static readonly TWO: Constant = Constant.of(2);
  static readonly SQRT_HALF: Constant = Constant.sqrt(HALF);

  /** @param surd the odd, square-free number under the root. √2 is held as a cosine. */
  private constructor(
    rational: Fraction,
    factors: readonly CosinePower[],
    readonly surd = 1,
  ) {
    if (rational.n === 0n) this.surd = 1;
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
    const magnitude = remember(TANGENTS, cosine.abs(), () => sine.abs().over(cosine.abs()));
    return sine.isNegative === cosine.isNegative ? magnitude : magnitude.negate();
  }

  /** Each cosine is made once, since every layout of a large kernel asks for all of them again. */
  private static cosine(times: 1 | 2, numerator: number, denominator: number): Constant {
    const { turn, over, sign } = foldAngle(numerator, denominator);
    const cache = remember(COSINES[times], over, () => new Map<number, Constant>());
    const magnitude = remember(cache, turn, () =>
      // Niven's theorem: 0, π/2 and π/3 are the only such angles with a rational cosine.
      over <= 3
        ? Constant.of(new Fraction(times * [2, 0, 1][over - 1], 2))
        : new Constant(times === 2 ? WHOLE : HALF, [{ turn, over, power: 1 }]),
    );
    return sign > 0 ? magnitude : magnitude.negate();
  }

  static sqrt({ n, d }: Fraction): Constant {
    const primes = [...groupBy(primeFactors(Number(n * d)), (prime) => prime)];
    const whole = product(primes.map(([prime, { length }]) => prime ** (length >> 1)));
    const rest = Number(n * d) / whole ** 2;
    const sqrt2 = rest % 2 === 0 ? [{ turn: 1, over: 4, power: 1 }] : [];
    return new Constant(new Fraction(BigInt(whole), d), sqrt2, rest / 2 ** sqrt2.length);
  }

  /** Constants with the same key are equal. cosines.ts says when equal constants may differ in key. */
  get key(): string {
    if (this.cachedKey !== undefined) return this.cachedKey;
    const { rational, cosines } = canonicalOf(this);
    const factors = cosines.map(({ turn, over, power }) => `${turn}/${over}^${power}`);
    if (this.surd > 1) factors.push(`√${this.surd}`);
    return (this.cachedKey = [rational.toFraction(), ...factors].join(' '));
  }

  get isZero(): boolean {
    return this.rational.n === 0n;
  }

  get isOne(): boolean {
    const { s, n, d } = this.rational;
    return this.isRational && s > 0n && n === d;
  }

  get isRational(): boolean {
    return this.cosines.length === 0 && this.surd === 1;
  }

  /** The irrational part as cosines alone. The root of a prime p is Π 2sin(kπ/p), over 0 < k < p/2. */
  get inCosines(): readonly CosinePower[] {
    if (this.surd === 1) return this.cosines;
    const roots = primeFactors(this.surd).flatMap((p) =>
      tabulate((p - 1) / 2, (i) => ({ turn: 2 * i + 1, over: 2 * p, power: 1 })),
    );
    return [...this.cosines, ...roots];
  }

  get isNegative(): boolean {
    return this.rational.s < 0n;
  }

  equals(other: Constant): boolean {
    if (this === other) return true;
    const isClose = Math.abs(this.estimate - other.estimate) <= 1e-6 * Math.abs(this.estimate);
    return isClose && this.key === other.key;
  }

  /** A rough value, which tells most constants apart far sooner than their keys do. */
  private get estimate(): number {
    return (this.cachedEstimate ??= this.cosines.reduce(
      (value, { turn, over, power }) => value * (2 * Math.cos((Math.PI * turn) / over)) ** power,
      this.rational.valueOf() * Math.sqrt(this.surd),
    ));
  }

  times(other: Constant): Constant {
    if (other.isOne) return this;
    if (this.isOne) return other;
    if (other !== this.lastProduct?.other) {
      const cosines = [...this.cosines, ...other.cosines];
      this.lastProduct = { other, value: this.combined(other.rational, cosines, other.surd) };
    }
    return this.lastProduct.value;
  }

  over(other: Constant): Constant {
    if (other.isOne) return this;
    const inverses = other.cosines.map((factor) => ({ ...factor, power: -factor.power }));
    const divisor = other.surd > 1 ? other.rational.mul(other.surd) : other.rational;
    return this.combined(divisor.inverse(), [...this.cosines, ...inverses], other.surd);
  }

  /** The constant that has these cosines, and this one's rational and surd multiplied by the given ones. */
  private combined(rational: Fraction, cosines: readonly CosinePower[], surd: number): Constant {
    const shared = gcd(this.surd, surd);
    const whole = this.rational.mul(shared > 1 ? rational.mul(shared) : rational);
    return new Constant(whole, cosines, (this.surd * surd) / shared ** 2);
  }

  negate(): Constant {
    if (!this.cachedNegation) {
      this.cachedNegation = new Constant(this.rational.neg(), this.cosines, this.surd);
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
    let [above, below] = [this.rational.n * preciseSqrt(this.surd), this.rational.d];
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
    const isSqrt2 = ({ over }: CosinePower): boolean => over === 4;
    const radicand = this.surd * (this.cosines.some(isSqrt2) ? 2 : 1);
    const above = radicand > 1 ? [`sqrt(${radicand})`] : [];
    const below: string[] = [];
    for (const { power, ...angle } of this.cosines.filter((it) => !isSqrt2(it))) {
      rational = rational.mul(new Fraction(2).pow(power));
      const base = `cos(${formatAngle(angle)})`;
      (power > 0 ? above : below).push(Math.abs(power) > 1 ? `${base}^${Math.abs(power)}` : base);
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
