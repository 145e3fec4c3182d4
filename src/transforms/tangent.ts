/**
 * The lowest published operation count: that of Shao and Johnson, "Type-II/III DCT/DST algorithms
 * with reduced number of arithmetic operations" and "Type-IV DCT, DST, and MDCT algorithms with
 * reduced numbers of arithmetic operations".
 *
 * A rotation by φ costs four multiplications, but only two as [1, −tan φ; tan φ, 1] with cos φ
 * left over. Each sub-transform leaves such cosines in the scale of its outputs, and its caller folds
 * them into its constants. Sub-problems differ in shape, so this does not run one in each lane.
 */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import { type Edge, negate, negateIf } from '../ir/graph.js';
import { fromBothEnds, tabulate } from '../util/arrays.js';
import { bySize, dct3From, mirror, rescale, type Scalable, type Scale } from './dct3.js';
import type { Factorization, ScaledOutput } from './factorization.js';

export const tangent: Factorization = (builder, { type, n }, read) => {
  const x = tabulate(n, (l) => read([l]));
  return type === 'dct2' ? scaledDct2(builder, x) : scaledDct4(builder, x);
};

/** The sums give the even outputs, and the differences a dct4 for the odd ones. */
function scaledDct2(builder: Builder, x: readonly Edge[]): ScaledOutput[] {
  const n = x.length;
  if (n === 1) return [{ edge: x[0], lane: 0, scale: Constant.ONE }];
  const sums = tabulate(n / 2, (l) => builder.add(x[l], x[n - 1 - l]));
  const differences = tabulate(n / 2, (l) => builder.sub(x[l], x[n - 1 - l]));
  const odd = scaledDct4(builder, differences);
  return scaledDct2(builder, sums).flatMap((even, k) => [even, odd[k]]);
}

function scaledDct4(builder: Builder, x: readonly Edge[]): ScaledOutput[] {
  const scale = freeScale4(x.length);
  return dct4(builder, x, scale).map((edge, k) => ({ edge, lane: 0, scale: scale[k] }));
}

/** The dct4 of x, with output l divided by s[l]. */
function dct4(builder: Builder, x: readonly Edge[], s: Scale): Edge[] {
  const n = x.length;
  const m = n / 2;
  if (n === 1) return rescale(builder, x, freeScale4(1), s);
  const sums = tabulate(m, (k) => (k === 0 ? x[0] : builder.add(x[2 * k], x[2 * k - 1])));
  const differences = tabulate(m, (k) =>
    k === 0 ? negate(x[n - 1]) : builder.sub(x[n - 2 * k], x[n - 2 * k - 1]),
  );
  const a = DCT3.build(builder, sums, DCT3.freeScale(m));
  const b = DCT3.build(builder, differences, DCT3.freeScale(m)).map((edge, l) =>
    negateIf(l % 2 === 1, edge),
  );
  const t = tangents(n);
  const rotated = fromBothEnds(n, (l) => [
    builder.sub(a[l], builder.mul(t[l], b[l])),
    builder.add(builder.mul(t[l], a[l]), b[l]),
  ]);
  return rescale(builder, rotated, freeScale4(n), s);
}

/** φₗ / π */
function phi(l: number, n: number): Fraction {
  return new Fraction(2 * l + 1, 4 * n);
}

const tangents = bySize((n) => tabulate(n / 2, (l) => Constant.tan(phi(l, n))));

const freeScale4: (n: number) => Scale = bySize((n) =>
  n === 1
    ? [Constant.SQRT_HALF]
    : mirror(DCT3.freeScale(n / 2).map((scale, l) => scale.times(Constant.cos(phi(l, n))))),
);

export const TANGENT_DCT4: Scalable = { freeScale: freeScale4, build: dct4 };
const DCT3 = dct3From(TANGENT_DCT4);
