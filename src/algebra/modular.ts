/** A cyclotomic field seen modulo a large prime, where every constant becomes a residue. */
import { checkPrimeSync } from 'node:crypto';
import { remember } from '../util/arrays.js';
import type { Constant } from './constant.js';
import { modulo, primeFactors } from './integers.js';

export class Residues {
  readonly prime: bigint;
  /** The image of e^(iπ/N): an element of order 2N. */
  private readonly root: bigint;
  private readonly rootPowers = new Map<number, bigint>();
  private readonly constants = new Map<Constant, bigint>();
  private readonly inverses = new Map<bigint, bigint>();

  constructor(readonly N: number) {
    const order = BigInt(2 * N);
    let prime = (2n ** 62n / order) * order + 1n;
    while (!checkPrimeSync(prime)) prime += order;
    this.prime = prime;
    const hasFullOrder = (root: bigint): boolean =>
      primeFactors(2 * N).every((p) => this.power(root, order / BigInt(p)) !== 1n);
    let root = 1n;
    for (let base = 2n; !hasFullOrder(root); base++) root = this.power(base, (prime - 1n) / order);
    this.root = root;
  }

  reduce(value: bigint): bigint {
    const remainder = value % this.prime;
    return remainder < 0n ? remainder + this.prime : remainder;
  }

  /** 2cos(jπ/N) */
  twoCos(j: number): bigint {
    return (this.rootTo(j) + this.rootTo(-j)) % this.prime;
  }

  /** e^(ijπ/N), as one product of two tabulated powers. */
  rootTo(j: number): bigint {
    const exponent = modulo(j, 2 * this.N);
    const part = (k: number): bigint =>
      remember(this.rootPowers, k, () => this.power(this.root, BigInt(k)));
    return (part(exponent % 1024) * part(exponent - (exponent % 1024))) % this.prime;
  }

  of(constant: Constant): bigint {
    return remember(this.constants, constant, () => this.evaluate(constant));
  }

  private evaluate({ rational, inCosines }: Constant): bigint {
    let residue = this.reduce(rational.s * rational.n * this.inverse(rational.d));
    for (const { turn, over, power } of inCosines) {
      const base = this.twoCos((turn * this.N) / over);
      const factor = this.power(power < 0 ? this.inverse(base) : base, BigInt(Math.abs(power)));
      residue = (residue * factor) % this.prime;
    }
    return residue;
  }

  inverse(value: bigint): bigint {
    return remember(this.inverses, value, () => this.power(value, this.prime - 2n));
  }

  private power(base: bigint, exponent: bigint): bigint {
    let result = 1n;
    for (let square = base, rest = exponent; rest > 0n; rest >>= 1n) {
      if (rest & 1n) result = (result * square) % this.prime;
      square = (square * square) % this.prime;
    }
    return result;
  }
}
