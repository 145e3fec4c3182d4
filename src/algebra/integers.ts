/** Divisibility among whole numbers. */
import { range } from '../util/arrays.js';

export function gcd(a: number, b: number): number {
  while (b !== 0) [a, b] = [b, a % b];
  return Math.abs(a);
}

export function lcm(a: number, b: number): number {
  return (a / gcd(a, b)) * b;
}

/** The remainder that is never negative, whatever the value's sign. */
export function modulo(value: number, modulus: number): number {
  return ((value % modulus) + modulus) % modulus;
}

export function isPowerOfTwo(value: number): boolean {
  return value >= 1 && value <= 2 ** 30 && (value | 0) === value && (value & (value - 1)) === 0;
}

/** The prime factors in rising order, each as often as it divides the value. */
export function primeFactors(value: number): number[] {
  const primes: number[] = [];
  for (let prime = 2; prime * prime <= value; prime++) {
    for (; value % prime === 0; value /= prime) primes.push(prime);
  }
  return value > 1 ? [...primes, value] : primes;
}

export function largestPrimeOf(value: number): number {
  return primeFactors(value).at(-1) ?? 1;
}

/** The divisors from 2 to `most`. */
export function divisorsOf(value: number, most: number): number[] {
  return range(most + 1).filter((it) => it > 1 && value % it === 0);
}
