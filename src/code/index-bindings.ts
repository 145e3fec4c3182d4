import { bind, type Count, over, plus, times } from './build.js';
import type { Binding, Expression, Statement } from './tree.js';
import { withoutDeadBindings } from './walk.js';

/** Builds index expressions, and collects the variables that it binds for them. */
export class IndexBindings {
  private readonly bindings: Binding[] = [];
  readonly plus = plus;
  readonly times = times;

  half(a: Count): Expression {
    return over(a, 2);
  }

  named(name: string, value: Expression): Expression {
    if (value.op === 'number' || value.op === 'variable') return value;
    this.bindings.push(bind(name, value));
    return this.bindings.at(-1)!.variable;
  }

  /** Returns the body, preceded by the bindings that it uses. */
  before(body: Statement[]): Statement[] {
    return withoutDeadBindings([...this.bindings, ...body]);
  }
}
