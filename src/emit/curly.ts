/** The base printer for languages with infix operators and braces. */
import { fixedValue } from '../code/build.js';
import type { Expression, Operator, Statement } from '../code/tree.js';
import { block, indent } from '../util/lines.js';

/** The lowest precedence. Such an expression needs parentheses inside any operator. */
export const LOWEST = 0;
export const [AND, COMPARISON, SUM, PRODUCT, UNARY, ATOM] = [1, 2, 3, 4, 5, 6];

/** An expression's text, with its precedence. Bare text is an atom. */
export type Spelling = string | readonly [text: string, precedence: number];

const INFIX: Partial<Record<Operator, Spelling>> = {
  add: ['+', SUM],
  sub: ['-', SUM],
  mul: ['*', PRODUCT],
  div: ['/', PRODUCT],
  less: ['<', COMPARISON],
  atLeast: ['>=', COMPARISON],
  equal: ['==', COMPARISON],
  unequal: ['!=', COMPARISON],
  and: ['&&', AND],
};

export abstract class CurlyPrinter {
  /** Each language prints its own expressions and statements, and passes the rest to `infix` and `control`. */
  protected abstract spell(it: Expression): Spelling;
  protected abstract statement(it: Statement): string | string[];

  /** @param least the lowest precedence that needs no parentheses here */
  expression(it: Expression, least = LOWEST): string {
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
        LOWEST,
      ];
    const [symbol, precedence] = INFIX[op] as readonly [string, number];
    return [
      `${this.expression(a, precedence)} ${symbol} ${this.expression(b, precedence + 1)}`,
      precedence,
    ];
  }

  /** The trailing comment that gives a constant's exact value. */
  protected noteOn(value: Expression): string {
    return value.op === 'constant' ? ` // ${value.value.toString()}` : '';
  }

  /** @param keyword the keyword or type that declares a loop's counter */
  protected control(it: Statement, keyword = ''): string[] {
    switch (it.op) {
      case 'set':
        return [`${this.expression(it.variable)} = ${this.expression(it.value)};`];
      case 'block':
        return ['{', ...indent(this.statements(it.body)), '}'];
      case 'if':
        return this.controlled(`if (${this.expression(it.condition)})`, it.body);
      case 'loop': {
        const counter = this.expression(it.counter);
        const first = it.first ? `${keyword} ${counter} = ${this.expression(it.first)}` : '';
        const step = fixedValue(it.step) === 1 ? '++' : ` += ${this.expression(it.step)}`;
        return this.controlled(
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

  private controlled(head: string, body: readonly Statement[]): string[] {
    const lines = this.statements(body);
    if (lines.length === 0) return [`${head} {}`];
    const isShort = lines.length === 1 && head.length + lines[0].length < 100;
    return isShort ? [`${head} ${lines[0]}`] : block(head, lines);
  }
}
