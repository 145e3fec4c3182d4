/** Builds arithmetic that is more precise than a table's type: doubles, or double-doubles for f64. */
import {
  apply,
  at,
  bind,
  cast,
  type Count,
  load,
  number,
  plus,
  store,
  times,
  typeOf,
} from '../../code/build.js';
import type { Buffer, Expression, Operator, Statement } from '../../code/tree.js';
import { range } from '../../util/arrays.js';

/** One double, or a high part and a low part whose sum is the number. */
export type Real = readonly Expression[];

const DOUBLE = typeOf('f64');

export const double = (value: number): Expression => number(value, 'f64');

const operator =
  (op: Operator) =>
  (a: Expression, b: Expression): Expression =>
    apply(op, DOUBLE, a, b);
export const [added, subtracted, multiplied, divided] = (['add', 'sub', 'mul', 'div'] as const).map(
  operator,
);

export class Reals {
  /** The statements of the block that is being built. */
  private body: Statement[] = [];
  private names = 0;

  /** @param parts how many doubles make a number */
  constructor(readonly parts: number) {}

  /** Runs `build`, and returns the bindings that it made, followed by its statements. */
  block(build: () => Statement[]): Statement[] {
    const outer = this.body;
    const own: Statement[] = (this.body = []);
    own.push(...build());
    this.body = outer;
    return own;
  }

  /** @param low the rounding error of `high` */
  constant(high: number, low = 0): Real {
    return [high, low].slice(0, this.parts).map(double);
  }

  exact(value: Expression): Real {
    return [value, double(0)].slice(0, this.parts);
  }

  load(buffer: Buffer, index: Count): Real {
    return range(this.parts).map((part) => load(at(buffer, plus(times(this.parts, index), part))));
  }

  store(buffer: Buffer, index: Count, value: Real): Statement[] {
    return value.map((it, part) => store(at(buffer, plus(times(this.parts, index), part)), it));
  }

  /** Binds the value to variables, so that later stores do not change it. */
  bound(value: Real): Real {
    return value.map((it) => this.named(it));
  }

  /** Computes 0 − x, as −x would turn 0 into −0. */
  negation(value: Real): Real {
    return value.map((it) => subtracted(double(0), it));
  }

  product(a: Real, b: Real): Real {
    if (this.parts === 1) return [multiplied(a[0], b[0])];
    const [high, error] = this.exactProduct(a[0], b[0]);
    const crossTerms = [a, b].flatMap((it, i) =>
      it[1].op === 'number' && it[1].value === 0 ? [] : multiplied(it[1], [b, a][i][0]),
    );
    return this.normalised(high, [error, ...crossTerms].reduce(added));
  }

  /** @param divisor a whole number */
  quotient(a: Real, divisor: Expression): Real {
    if (this.parts === 1) return [divided(a[0], divisor)];
    const by = this.named(divisor);
    const high = this.named(divided(a[0], by));
    const [product, error] = this.exactProduct(high, by);
    return this.normalised(
      high,
      divided(added(subtracted(subtracted(a[0], product), error), a[1]), by),
    );
  }

  /** 1 − a, for a below 1. */
  complement(a: Real): Real {
    if (this.parts === 1) return [subtracted(double(1), a[0])];
    const high = this.named(subtracted(double(1), a[0]));
    return this.normalised(high, subtracted(subtracted(subtracted(double(1), high), a[0]), a[1]));
  }

  private named(value: Expression): Expression {
    if (value.op === 'number') return value;
    const binding = bind(`t${this.names++}`, value);
    this.body.push(binding);
    return binding.variable;
  }

  private normalised(high: Expression, rest: Expression): Real {
    const low = this.named(rest);
    const sum = this.named(added(high, low));
    return [sum, this.named(subtracted(low, subtracted(sum, high)))];
  }

  /** Dekker's exact product. The factors are split by rounding to f32, which stays right if a compiler fuses products. */
  private exactProduct(a: Expression, b: Expression): Expression[] {
    const [[aHigh, aLow], [bHigh, bLow]] = [a, b].map((it) => {
      const high =
        it.op === 'number'
          ? double(Math.fround(it.value))
          : this.named(cast('f64', cast('f32', it)));
      return [high, this.named(subtracted(it, high))];
    });
    const rounded = this.named(multiplied(a, b));
    const first = this.named(
      added(subtracted(multiplied(aHigh, bHigh), rounded), multiplied(aHigh, bLow)),
    );
    return [
      rounded,
      this.named(added(added(first, multiplied(aLow, bHigh)), multiplied(aLow, bLow))),
    ];
  }
}
