/** Small discrete Fourier transforms: y[k] = Σ z[t] · exp(2πi tk/n). */
import Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { isPowerOfTwo, modulo, primeFactors } from '../../algebra/integers.js';
import { LONGEST_CHAIN } from '../../frozen/thresholds.js';
import type { Builder } from '../../ir/builder.js';
import type { Edge } from '../../ir/graph.js';
import { chunk, transposedMatrix, product, tabulate } from '../../util/arrays.js';
import { type Complex, conjugate, minus, plus, rotateCheaply, timesI } from './complex.js';

export function dft(builder: Builder, z: readonly Complex[]): Complex[] {
  const n = z.length;
  if (n === 1) return [...z];
  if (n === 2) return [plus(builder, z[0], z[1]), minus(builder, z[0], z[1])];
  if (isPowerOfTwo(n)) return splitRadix(builder, z);
  const primes = oddPrimesOf(n);
  if (primes[0] === n) return ofOddPrime(builder, z);
  const power = product(primes.filter((it) => it === primes[0]));
  return power < n ? goodThomas(builder, z, power) : cooleyTukey(builder, z, primes[0]);
}

/**
 * The real parts of an n-point DFT of these terms, of which no two have opposite indices.
 *
 * A term at index t gives the same real parts as its conjugate at −t. Each term goes to whichever index
 * leaves whole inner transforms empty, and the passes then remove half of the work.
 */
export function realParts(
  builder: Builder,
  n: number,
  terms: readonly [number, Complex][],
): Edge[] {
  const zero = builder.zero();
  const z = tabulate(n, (): Complex => [zero, zero]);
  const moduli = oddPrimesOf(n).map((_, i, primes) => product(primes.slice(0, i + 1)));
  for (const [t, term] of terms) {
    const modulus = moduli.find((it) => t % it !== 0);
    const stays = !modulus || 2 * modulo(t, modulus) < modulus;
    z[modulo(stays ? t : -t, n)] = stays ? term : conjugate(term);
  }
  return dft(builder, z).map(([re]) => re);
}

function dftOf(builder: Builder, n: number, term: (t: number) => Complex): Complex[] {
  return dft(builder, tabulate(n, term));
}

function oddPrimesOf(n: number): number[] {
  return primeFactors(n).filter((prime) => prime > 2);
}

/** The even terms, and the odd ones in two quarters with conjugate rotations. */
function splitRadix(builder: Builder, z: readonly Complex[]): Complex[] {
  const n = z.length;
  const every = (step: number, start: number): Complex[] =>
    dftOf(builder, n / step, (t) => z[modulo(step * t + start, n)]);
  const [even, after, before] = [every(2, 0), every(4, 1), every(4, -1)];
  const y = new Array<Complex>(n);
  for (let k = 0; k < n / 4; k++) {
    const a = rotateCheaply(builder, after[k], new Fraction(2 * k, n));
    const b = rotateCheaply(builder, before[k], new Fraction(-2 * k, n));
    [plus(builder, a, b), timesI(minus(builder, a, b))].forEach((odd, quarter) => {
      const at = k + (quarter * n) / 4;
      [y[at], y[at + n / 2]] = dft(builder, [even[at], odd]);
    });
  }
  return y;
}

/** For p coprime to n/p, a reordering makes it a 2-D transform with no rotations. */
function goodThomas(builder: Builder, z: readonly Complex[], p: number): Complex[] {
  const [n, m] = [z.length, z.length / p];
  const columns = tabulate(p, (u) => dftOf(builder, m, (v) => z[(m * u + p * v) % n]));
  const rows = tabulate(m, (k) => dftOf(builder, p, (u) => columns[u][k]));
  return tabulate(n, (k) => rows[k % m][k % p]);
}

function cooleyTukey(builder: Builder, z: readonly Complex[], p: number): Complex[] {
  const [n, m] = [z.length, z.length / p];
  const columns = tabulate(p, (u) => dftOf(builder, m, (v) => z[u + p * v]));
  const rows = tabulate(m, (k) =>
    dftOf(builder, p, (u) => rotateCheaply(builder, columns[u][k], new Fraction(2 * u * k, n))),
  );
  return tabulate(n, (k) => rows[k % m][Math.floor(k / m)]);
}

/** Terms t and −t share their cosines and, but for sign, their sines. So do outputs k and −k. */
function ofOddPrime(builder: Builder, z: readonly Complex[]): Complex[] {
  const p = z.length;
  const half = (p - 1) / 2;
  const sums = tabulate(half, (i) => plus(builder, z[i + 1], z[p - 1 - i]));
  const differences = tabulate(half, (i) => minus(builder, z[i + 1], z[p - 1 - i]));
  const cosines = transposedMatrix([z[0], ...sums]).map((parts) => cosineSums(builder, parts));
  const sines = transposedMatrix(differences).map((parts) => sineSums(builder, parts));
  return tabulate(p, (k) => {
    const at = Math.min(k, p - k);
    const even: Complex = [cosines[0][at], cosines[1][at]];
    if (k === 0) return even;
    return (k === at ? plus : minus)(builder, even, timesI([sines[0][at - 1], sines[1][at - 1]]));
  });
}

/** Σ x[t − 1] · sin(2π tk/p), for t and k from 1 to (p − 1)/2. */
function sineSums(builder: Builder, x: readonly Edge[]): Edge[] {
  const p = 2 * x.length + 1;
  const sine = (tk: number): Constant => Constant.sin(new Fraction(2 * tk, p));
  const products = (k: number): Edge[] => x.map((edge, i) => builder.mul(sine((i + 1) * k), edge));
  return x.map((_, i) => total(builder, products(i + 1)));
}

/**
 * Σ x[t] · cos(2π tk/p), for t and k from 0 to (p − 1)/2.
 *
 * Where −1 has a square root j modulo p, the Galois map t ↦ jt pairs the terms, and the outputs too.
 * The sums and differences of the pairs then need half of the products.
 */
function cosineSums(builder: Builder, [first, ...x]: readonly Edge[]): Edge[] {
  const p = 2 * x.length + 1;
  const indices = tabulate(x.length, (i) => i + 1);
  const j = indices.find((it) => (it * it + 1) % p === 0);
  if (!j) {
    const term = (t: number, k: number): Edge =>
      k === 0 ? x[t - 1] : builder.mul(Constant.cos(new Fraction(2 * t * k, p)), x[t - 1]);
    return [0, ...indices].map((k) => total(builder, [first, ...indices.map((t) => term(t, k))]));
  }
  const partner = (t: number): number => Math.min((j * t) % p, p - ((j * t) % p));
  const leaders = indices.filter((t) => t < partner(t));
  const sums = leaders.map((t) => builder.add(x[t - 1], x[partner(t) - 1]));
  const differences = leaders.map((t) => builder.sub(x[t - 1], x[partner(t) - 1]));
  const y = [total(builder, [first, ...sums])];
  for (const k of leaders) {
    // (cos 2α ± cos 2β)/2 is cos(α + β) · cos(α − β), or −sin(α + β) · sin(α − β).
    const products = (values: readonly Edge[], f: 'cos' | 'sin'): Edge[] =>
      leaders.map((t, i) => {
        const [a, b] = [1 + j, 1 - j].map((times) => Constant[f](new Fraction(times * t * k, p)));
        return builder.mul(a.times(b), values[i]);
      });
    const mean = total(builder, [first, ...products(sums, 'cos')]);
    const gap = total(builder, products(differences, 'sin'));
    [y[k], y[partner(k)]] = [builder.sub(mean, gap), builder.add(mean, gap)];
  }
  return y;
}

function total(builder: Builder, terms: readonly Edge[]): Edge {
  if (terms.length <= LONGEST_CHAIN) return builder.sum(terms);
  const partialSums = chunk(terms, LONGEST_CHAIN).map((part) => builder.sum(part));
  return total(builder, partialSums);
}
