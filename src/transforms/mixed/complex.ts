/** Complex numbers, as pairs of a graph's values. */
import type Fraction from 'fraction.js';
import { Constant } from '../../algebra/constant.js';
import { modulo } from '../../algebra/integers.js';
import type { Builder } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { type Edge, negate } from '../../ir/graph.js';
import { chunk } from '../../util/arrays.js';

export type Complex = readonly [re: Edge, im: Edge];

export function pairsOf(x: readonly Edge[]): Complex[] {
  return chunk(x, 2).map(([re, im]) => [re, im]);
}

/** A DFT about 0 holds its terms, and its outputs, in the order 0, −1, 1, −2, 2, … */
export function signedAt(index: number): number {
  return index % 2 === 0 ? index / 2 : -(index + 1) / 2;
}

export function plus(builder: Builder, [a, b]: Complex, [c, d]: Complex): Complex {
  return [builder.add(a, c), builder.add(b, d)];
}

export function minus(builder: Builder, [a, b]: Complex, [c, d]: Complex): Complex {
  return [builder.sub(a, c), builder.sub(b, d)];
}

export function conjugate([re, im]: Complex): Complex {
  return [re, negate(im)];
}

export function timesI([re, im]: Complex): Complex {
  return [negate(im), re];
}

/** z · (c + is) */
export function times(
  builder: Builder,
  [re, im]: Complex,
  c: Factor | Constant,
  s: Factor | Constant,
): Complex {
  return [
    builder.sub(builder.mul(c, re), builder.mul(s, im)),
    builder.add(builder.mul(c, im), builder.mul(s, re)),
  ];
}

/** z · exp(iπ · halfTurns), in the same six operations for every angle but 0. */
export function rotate(builder: Builder, z: Complex, halfTurns: Fraction): Complex {
  return halfTurns.n === 0n
    ? z
    : times(builder, z, Constant.cos(halfTurns), Constant.sin(halfTurns));
}

/** Like `rotate`, but a multiple of π/2 takes no operation, and any other multiple of π/4 takes four. */
export function rotateCheaply(builder: Builder, z: Complex, halfTurns: Fraction): Complex {
  if (4n % halfTurns.d !== 0n) return rotate(builder, z, halfTurns);
  let eighths = modulo(4 * halfTurns.valueOf(), 8);
  for (; eighths > 1; eighths -= 2) z = timesI(z);
  if (eighths === 0) return z;
  const [re, im] = plus(builder, z, timesI(z));
  return [builder.mul(Constant.SQRT_HALF, re), builder.mul(Constant.SQRT_HALF, im)];
}
