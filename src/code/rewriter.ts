/** The base of a pass from tree to tree. It rebuilds each node from its parts, and a pass overrides what it changes. */
import { bind } from './build.js';
import type { Address, Expression, Operand, Operation, Statement } from './tree.js';

export class TreeRewriter {
  /** The output so far for the block that is being rewritten. */
  private output: Statement[] = [];
  private temporaries = 0;

  statements(body: readonly Statement[]): Statement[] {
    const { output, temporaries } = this;
    const own: Statement[] = (this.output = []);
    for (const statement of body) this.statement(statement);
    [this.output, this.temporaries] = [output, temporaries];
    return own;
  }

  protected add(statement: Statement): void {
    this.output.push(statement);
  }

  /** Binds a value ahead of the current statement, so that it may be read twice. */
  protected named(value: Expression): Expression {
    if (value.op === 'variable' || value.op === 'number') return value;
    const binding = bind(`v${this.temporaries++}`, value);
    this.add(binding);
    return binding.variable;
  }

  protected statement(it: Statement): void {
    this.add(this.withParts(it));
  }

  protected expression(it: Expression): Expression {
    if (it.op === 'load') return { ...it, at: this.address(it.at) };
    return 'args' in it ? mapArgs(it, (arg) => this.expression(arg)) : it;
  }

  protected address(it: Address): Address {
    return { ...it, index: this.expression(it.index) };
  }

  /** The statement with its operands and its body rewritten. */
  protected withParts(it: Statement): Statement {
    const value = (part: Expression): Expression => this.expression(part);
    const place = (part: Address): Address => this.address(part);
    switch (it.op) {
      case 'let':
      case 'set':
        return { ...it, value: value(it.value) };
      case 'allocate':
        return { ...it, used: it.used && value(it.used) };
      case 'point':
      case 'prefetch':
        return { ...it, at: place(it.at) };
      case 'store':
        return { ...it, at: place(it.at), value: value(it.value) };
      case 'transpose':
        return { ...it, rows: it.rows.map(value), to: it.to?.map(place) };
      case 'call':
        return {
          ...it,
          args: it.args.map((arg): Operand => (arg.op === 'address' ? place(arg) : value(arg))),
        };
      case 'loop': {
        const [first, condition, step] = [it.first, it.condition, it.step].map(
          (part) => part && value(part),
        );
        return { ...it, first, condition: condition!, step: step!, body: this.statements(it.body) };
      }
      case 'if':
        return { ...it, condition: value(it.condition), body: this.statements(it.body) };
      case 'block':
        return { ...it, body: this.statements(it.body) };
      case 'note':
        return it;
    }
  }
}

/** A repeat of the first argument is changed only once, so that a reversal stays a shuffle of one vector. */
export function mapArgs(it: Operation, change: (arg: Expression) => Expression): Expression {
  const first = change(it.args[0]);
  return { ...it, args: it.args.map((arg) => (arg === it.args[0] ? first : change(arg))) };
}
