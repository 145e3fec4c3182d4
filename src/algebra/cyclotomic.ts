/**
 * Exact arithmetic in real cyclotomic fields. With ζ = e^(iπ/N), an element is a sum of whole
 * multiples of 1 and of 2cos(jπ/N) = ζʲ + ζ⁻ʲ, for 0 < j < N/2.
 */
import { unique } from '../util/arrays.js';
import { primeFactors } from './integers.js';

/** The multiple of each basis element, by j. Zeros are left out. */
export type CosineSum = ReadonlyMap<number, bigint>;

/** A whole multiple of basis element j. */
export interface Term {
  readonly j: number;
  readonly times: number;
}

export class CosineRing {
  constructor(readonly N: number) {}

  /** 2cos(jπ/N) in the basis, for any whole j. */
  twoCos(j: number): Term {
    const { N } = this;
    const inCircle = Math.abs(j) % (2 * N);
    const inHalf = Math.min(inCircle, 2 * N - inCircle);
    const folded = Math.min(inHalf, N - inHalf);
    const magnitude = folded === 0 ? 2 : 2 * folded === N ? 0 : 1;
    return { j: folded, times: folded === inHalf ? magnitude : -magnitude };
  }

  /** Basis element i times 2cos(jπ/N), by 2cos α · 2cos β = 2cos(α + β) + 2cos(α − β). */
  basisProduct(i: number, j: number): Term[] {
    return i === 0 ? [this.twoCos(j)] : [this.twoCos(i + j), this.twoCos(i - j)];
  }

  timesTwoCos(element: CosineSum, j: number): CosineSum {
    const product = new Map<number, bigint>();
    for (const [i, multiple] of element) {
      for (const term of this.basisProduct(i, j)) {
        accumulate(product, term.j, term.times === 1 ? multiple : multiple * BigInt(term.times));
      }
    }
    return product;
  }

  times(a: CosineSum, b: CosineSum): CosineSum {
    return [...b].reduce<CosineSum>(
      (total, [j, multiple]) => plus(total, j === 0 ? a : this.timesTwoCos(a, j), multiple),
      new Map(),
    );
  }

  /**
   * For N a power of two the basis is independent. Otherwise it is not, and an element is zero
   * exactly when the product of (1 − ζ^(2N/p)) over the primes p of 2N clears its powers of ζ.
   */
  isZero(element: CosineSum): boolean {
    if (element.size === 0) return true;
    const order = 2 * this.N;
    let powers = new Map<number, bigint>();
    for (const [j, multiple] of element) {
      for (const power of j === 0 ? [0] : [j, order - j]) accumulate(powers, power, multiple);
    }
    for (const prime of unique(primeFactors(order))) {
      const next = new Map(powers);
      for (const [power, multiple] of powers) {
        accumulate(next, (power + order / prime) % order, -multiple);
      }
      powers = next;
    }
    return powers.size === 0;
  }
}

/** a + times · b */
export function plus(a: CosineSum, b: CosineSum, times = 1n): CosineSum {
  if (b.size === 0) return a;
  const total = new Map(a);
  for (const [j, multiple] of b) accumulate(total, j, times === 1n ? multiple : multiple * times);
  return total;
}

function accumulate(sum: Map<number, bigint>, j: number, multiple: bigint): void {
  const total = (sum.get(j) ?? 0n) + multiple;
  if (total === 0n) sum.delete(j);
  else sum.set(j, total);
}
