/** The constants of one graph. Each is named by its value, as in K1_414214, so that no reader need look it up. */
import { Constant } from '../algebra/constant.js';
import { constant, negated, number } from '../code/build.js';
import type { Binding, Element, Expression, Statement, Variable } from '../code/tree.js';
import { remember } from '../util/arrays.js';

export class Constants {
  private readonly used = new Map<string, { statement: Binding; size: number }>();
  private readonly taken = new Set<string>();

  constructor(private readonly element: Element) {}

  use(signed: Constant): Expression {
    if (signed.isRational && signed.rational.d === 1n) return constant(signed, this.element);
    const value = signed.abs();
    const name = this.named(value.key, value.double, constant(value, this.element));
    return signed.isNegative ? negated(name) : name;
  }

  /** A q31 multiplier, which is named by the fraction that it stands for. */
  multiplier(signed: number): Expression {
    const size = Math.abs(signed);
    const name = this.named(String(size), size / 2 ** 32, number(size, 'i32'));
    return signed < 0 ? negated(name) : name;
  }

  private named(key: string, size: number, value: Expression): Variable {
    const { statement } = remember(this.used, key, () => {
      const digits = String(Number(size.toPrecision(7)));
      const plain = `K${digits.replace('.', '_').replace('-', 'm').replace('+', '')}`;
      let name = plain;
      for (let suffix = 2; this.taken.has(name); suffix++) name = `${plain}_${suffix}`;
      this.taken.add(name);
      const variable = { op: 'variable', name, type: value.type, isConstant: true } as const;
      return { statement: { op: 'let', variable, value } as const, size };
    });
    return statement.variable;
  }

  declarations(): Statement[] {
    return [...this.used.values()].sort((a, b) => b.size - a.size).map((it) => it.statement);
  }
}
