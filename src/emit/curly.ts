/** What the languages with infix operators and braces spell alike. */
import { fixedValue } from '../code/build.js';
import type { Expression, Operator, Statement } from '../code/tree.js';
import { block, indent } from '../util/lines.js';

/** How tightly an expression binds. */
export const [LOOSE, BOTH, COMPARISON, SUM, PRODUCT, UNARY, ATOM] = [0, 1, 2, 3, 4, 5, 6];

/** An expression's text, with how tightly it binds. Bare text is an atom. */
export type Spelling = string | readonly [text: string, rank: number];

const INFIX: Partial<Record<Operator, Spelling>> = {
  add: ['+', SUM],
  sub: ['-', SUM],
  mul: ['*', PRODUCT],
  div: ['/', PRODUCT],
  less: ['<', COMPARISON],
  atLeast: ['>=', COMPARISON],
  equal: ['==', COMPARISON],
  and: ['&&', BOTH],
};

export abstract class CurlyPrinter {
  /** A language's own expressions and statements. It passes the rest to `infix` and `control`. */
  protected abstract spell(it: Expression): Spelling;
  protected abstract statement(it: Statement): string | string[];

  /** @param least the loosest rank that needs no parentheses here */
  expression(it: Expression, least = LOOSE): string {
    const spelling = this.spell(it);
    if (typeof spelling === 'string') return spelling;
    return spelling[1] < least ? `(${spelling[0]})` : spelling[0];
  }

  statements(body: readonly Statement[]): string[] {
    return body.flatMap((it) => this.statement(it));
  }

  protected invoke(name: string, args: readonly Expression[]): string {
    return `${name}(${args.map((it) => this.expression(it)).join(', ')})`;
  }

  protected infix(op: Operator, [a, b]: readonly Expression[]): readonly [string, number] {
    if (op === 'neg') return [`-${this.expression(a, ATOM)}`, UNARY];
    // Languages rank the bit operations differently, so these always stand in parentheses.
    if (op === 'bitAnd' || op === 'shiftRight')
      return [
        `${this.expression(a, UNARY)} ${op === 'bitAnd' ? '&' : '>>'} ${this.expression(b, UNARY)}`,
        LOOSE,
      ];
    const [sign, rank] = INFIX[op] as readonly [string, number];
    return [`${this.expression(a, rank)} ${sign} ${this.expression(b, rank + 1)}`, rank];
  }

  /** The note beside a constant, with its exact value. */
  protected noteOn(value: Expression): string {
    return value.op === 'constant' ? ` // ${value.value.toString()}` : '';
  }

  /** @param declaring what declares a loop's counter */
  protected control(it: Statement, declaring = ''): string[] {
    switch (it.op) {
      case 'set':
        return [`${this.expression(it.variable)} = ${this.expression(it.value)};`];
      case 'block':
        return ['{', ...indent(this.statements(it.body)), '}'];
      case 'if':
        return this.under(`if (${this.expression(it.condition)})`, it.body);
      case 'loop': {
        const counter = this.expression(it.counter);
        const first = it.first ? `${declaring} ${counter} = ${this.expression(it.first)}` : '';
        const step = fixedValue(it.step) === 1 ? '++' : ` += ${this.expression(it.step)}`;
        return this.under(
          `for (${first}; ${this.expression(it.condition)}; ${counter}${step})`,
          it.body,
        );
      }
      case 'note':
        return [`// ${it.text}`];
      default:
        throw new TypeError(`this language has no ${it.op}`);
    }
  }

  private under(head: string, body: readonly Statement[]): string[] {
    const lines = this.statements(body);
    if (lines.length === 0) return [`${head} {}`];
    const isShort = lines.length === 1 && head.length + lines[0].length < 100;
    return isShort ? [`${head} ${lines[0]}`] : block(head, lines);
  }
}
