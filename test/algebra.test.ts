import { Decimal } from 'decimal.js';
import fc from 'fast-check';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { Constant } from '../src/algebra/constant.js';
import { CosineRing } from '../src/algebra/cyclotomic.js';
import { Residues } from '../src/algebra/modular.js';
import { fromDecimal, nearestFloat, Precise, toDecimal } from '../src/algebra/precise.js';
import { literalOf } from '../src/emit/literals.js';

const twoCos = (turn, over) => Constant.twoCos(new Fraction(turn, over));
const angles = fc.tuple(fc.integer({ min: -99, max: 99 }), fc.constantFrom(8, 16, 32, 64));
const products = fc
  .array(
    fc.tuple(
      angles.filter(([turn]) => turn % 2 !== 0),
      fc.boolean(),
    ),
    { maxLength: 6 },
  )
  .map((factors) =>
    factors.reduce(
      (total, [angle, up]) => total[up ? 'times' : 'over'](twoCos(...angle)),
      Constant.ONE,
    ),
  );

describe('constants', () => {
  test('equal products are recognised however they are written', () => {
    expect(twoCos(1, 4).times(twoCos(1, 4)).key).toBe(Constant.TWO.key);
    expect(twoCos(1, 8).times(twoCos(3, 8)).key).toBe(twoCos(1, 4).key);
    expect(
      [1, 3, 5, 7]
        .map((j) => twoCos(j, 16))
        .reduce((a, b) => a.times(b))
        .toString(),
    ).toBe('sqrt(2)');
    expect(twoCos(2, 3).negate().isOne).toBe(true);
  });

  test('keys agree exactly when values do', () => {
    const property = fc.property(products, products, angles, (a, b, [turn, over]) => {
      expect(a.key === b.key).toBe(
        toDecimal(a.precise - b.precise)
          .abs()
          .lt(1e-30),
      );
      // 2cos θ · 2sin θ = 2sin 2θ
      const doubled = a.times(twoCos(turn, over)).times(twoCos(over / 2 - turn, over));
      expect(doubled.key).toBe(a.times(twoCos(over / 2 - 2 * turn, over)).key);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test('residues respect the same identities', () => {
    const residues = new Residues(64);
    const property = fc.property(products, products, (a, b) => {
      expect(residues.of(a.times(b))).toBe((residues.of(a) * residues.of(b)) % residues.prime);
    });
    fc.assert(property, { seed: 2 });
  });

  test('they say what they are', () => {
    expect(twoCos(1, 8).toString()).toBe('2cos(pi/8)');
    expect(twoCos(13, 16).over(Constant.of(8)).toString()).toBe('-cos(3pi/16)/4');
    expect(twoCos(3, 8).over(twoCos(1, 8)).toString()).toBe('cos(3pi/8)/cos(pi/8)');
  });
});

describe('literals', () => {
  test('are the nearest f64 and f32, even at the finest angles', () => {
    const Exact = Decimal.clone({ precision: 90 });
    for (const [turn, over] of [
      [1, 16384],
      [8191, 16384],
      [4097, 16384],
      [8200191, 16400384],
      [5, 16],
    ]) {
      const truth = Exact.acos(-1).times(turn).div(over).cos().times(2);
      const constant = twoCos(turn, over);
      expect(truth.minus(toDecimal(constant.precise)).div(truth).abs().toNumber()).toBeLessThan(
        1e-35,
      );
      expect(Number(literalOf(constant, 'f64'))).toBe(truth.toNumber());
      expect(Math.fround(Number(literalOf(constant, 'f32')))).toBe(Math.fround(truth.toNumber()));
    }
  });

  test('are rounded once, not through f64', () => {
    const tie = new Precise(2).pow(-24).plus(1);
    expect(nearestFloat(fromDecimal(tie.plus(1e-30)))).toBe(1 + 2 ** -23);
    expect(nearestFloat(fromDecimal(tie.minus(1e-30)))).toBe(1);
    expect(Constant.of(new Fraction(2 ** 24 + 1, 2 ** 24)).float).toBe(1);
  });
});

test('a sum of cosines is zero only when it is, whatever the denominator', () => {
  // 2cos(π/5) − 2cos(2π/5) = 1
  const field = new CosineRing(20);
  const sum = (one) =>
    new Map([
      [4, 1n],
      [8, -1n],
      [0, one],
    ]);
  expect(field.isZero(sum(-1n))).toBe(true);
  expect(field.isZero(sum(1n))).toBe(false);
  expect(new CosineRing(32).isZero(sum(-1n))).toBe(false);
});
