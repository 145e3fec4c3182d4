/** The paper's derivation for one size, as data. Rendering it is another file's job. */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { gcd, primeFactors } from '../algebra/integers.js';
import { halves } from '../spec/sizes.js';
import { isTypeOne } from '../spec/transform-types.js';
import type { Core } from '../transforms/factorization.js';
import { skewsOf } from '../transforms/mixed/skew.js';
import { allRadicesOf, rootOf } from '../transforms/mixed/tower.js';
import { skewOf } from '../transforms/tower.js';
import { cheapest, product, range, tabulate, unique } from '../util/arrays.js';

/** The modulus after some splits: a factor of this degree for each r. */
export interface TowerLevel {
  readonly degree: number;
  /** Each r stands for 2T − 2cos rπ. An r of 0 stands for U, times x − 1 for a dct2 or x² − 1 for a dct1. */
  readonly skews: readonly Fraction[];
  /** The r whose 2cos rπ generates the field that these factors need. */
  readonly generator: Fraction;
  /** The automorphisms that fix that field. */
  readonly subgroup: readonly number[];
}

export interface Derivation {
  readonly core: Core;
  /** The number of factors into which each level splits a factor. */
  readonly radices: readonly number[];
  readonly levels: readonly TowerLevel[];
  /** Automorphism g takes 2cos θ to 2cos gθ. Only ±g modulo this number matters. */
  readonly modulus: number;
}

export function derive(core: Core): Derivation {
  const isHalved = halves(core.type, core.n);
  const radices = isHalved ? primeFactors(core.n) : allRadicesOf(rootOf(core));
  const chain = [[isHalved ? skewOf(core) : new Fraction(isTypeOne(core.type) ? 0 : 1, 2)]];
  for (const p of radices) {
    const split = (r: Fraction): Fraction[] =>
      r.n === 0n ? tabulate(p, (k) => new Fraction(k, p)) : skewsOf(r, p);
    chain.push(chain.at(-1)!.flatMap(split));
  }
  const generators = chain
    .map((skews) => skews.toSorted((a, b) => a.compare(b)))
    .map((skews) => cheapest(skews, (r) => -orderOf(r)));
  const modulus = orderOf(generators.at(-1)!);
  const base = orderOf(generators[0]);
  const group = unique(
    range(modulus / base)
      .map((i) => 1 + i * base)
      .filter((g) => gcd(g, modulus) === 1)
      .map((g) => upToSign(g, modulus)),
  ).sort((a, b) => a - b);
  const levels = chain.map((skews, level) => {
    const order = orderOf(generators[level]);
    const subgroup = group.filter((g) => upToSign(g, order) === upToSign(1, order));
    return { degree: product(radices.slice(level)), skews, generator: generators[level], subgroup };
  });
  return { core, radices, levels, modulus };
}

/** The order of e^(iπr) as a root of unity. */
function orderOf(r: Fraction): number {
  return Number(r.div(2).d);
}

export function upToSign(g: number, modulus: number): number {
  return Math.min(g % modulus, modulus - (g % modulus));
}

export function compose({ modulus }: Derivation, g: number, h: number): number {
  return upToSign(g * h, modulus);
}

/** An element whose powers are the whole subgroup, if it is cyclic. */
export function generatorOf(
  derivation: Derivation,
  subgroup: readonly number[],
): number | undefined {
  // A power of g has no higher order than g, so the powers of a failed g are skipped.
  const tried = new Set<number>();
  return subgroup.find((g) => {
    if (tried.has(g)) return false;
    let order = 1;
    for (let power = g; power !== 1; power = compose(derivation, power, g), order++)
      tried.add(power);
    return order === subgroup.length;
  });
}

type Matrix = readonly (readonly Constant[])[];

/**
 * One step on the whole vector, as two sparse matrices to apply in turn. For each factor they hold
 * [I, −J; 0, aI] and [I, I; I, −I], or for r = 0 they hold [I, 0; 0, J] and [I, I; I, −I].
 */
export function stepMatrices({ degree, skews }: TowerLevel): [first: Matrix, second: Matrix] {
  const m = degree / 2;
  const blockDiagonal = (entry: (r: Fraction, i: number, j: number) => Constant): Matrix =>
    tabulate(degree * skews.length, (row) =>
      tabulate(degree * skews.length, (column) => {
        const block = Math.floor(row / degree);
        if (Math.floor(column / degree) !== block) return Constant.ZERO;
        return entry(skews[block], row % degree, column % degree);
      }),
    );
  const first = blockDiagonal((r, i, j) => {
    if (r.equals(0)) return Constant.of(Number(j === (i < m ? i : 3 * m - 1 - i)));
    if (i < m) return Constant.of(Number(j === i) - Number(j === degree - 1 - i));
    return i === j ? Constant.twoCos(r.div(2)) : Constant.ZERO;
  });
  const second = blockDiagonal((_, i, j) =>
    Constant.of(i % m !== j % m ? 0 : i >= m && j >= m ? -1 : 1),
  );
  return [first, second];
}

/** For each output: which of the last step's values it is, and the r of its zero, which gives its scale. */
export function outputsOf({ levels }: Derivation): { source: number; r: Fraction }[] {
  return levels
    .at(-1)!
    .skews.map((r, source) => ({ source, r }))
    .sort((a, b) => a.r.compare(b.r));
}

/** The coefficients of 2Tₙ, or of (x − 1)Uₙ₋₁, from the constant term up. */
export function modulusCoefficients({ type, n }: Core): bigint[] {
  const next = (before: bigint[], last: bigint[]): bigint[] =>
    tabulate(last.length + 1, (i) => 2n * (last[i - 1] ?? 0n) - (before[i] ?? 0n));
  let [before, last] = type === 'dct4' ? [[2n], [0n, 2n]] : [[0n], [-1n, 1n]];
  for (let degree = 1; degree < n; degree++) [before, last] = [last, next(before, last)];
  return last;
}
