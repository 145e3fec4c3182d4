/**
 * Some vector operations are macros with local variables. Nesting two that have the same locals would shadow
 * them, and g++ refuses such a macro inside a shuffle. This pass moves those operands into variables.
 */
import { mapArgs, TreeRewriter } from '../../code/rewriter.js';
import type { Expression, Statement } from '../../code/tree.js';

/** Operations with the same value here declare the same locals. */
const LOCALS: Partial<Record<Expression['op'], string>> = {
  mulHigh: 'mulHigh',
  nanToZero: 'nanToZero',
  clamp: 'clamp',
  product: 'lanewise',
  quotient: 'lanewise',
  rescale: 'lanewise',
};

function localsOf(it: Expression): string | undefined {
  if (it.type.lanes === 1) return undefined;
  const converts = it.op === 'load' && it.at.buffer.type.element !== it.type.element;
  return converts ? 'load' : LOCALS[it.op];
}

function hasPart(it: Expression, isSought: (part: Expression) => boolean): boolean {
  return isSought(it) || ('args' in it && it.args.some((arg) => hasPart(arg, isSought)));
}

class OperandNamer extends TreeRewriter {
  protected override statement(it: Statement): void {
    const mayClash = 'body' in it || ('value' in it && it.value.type.lanes > 1);
    this.add(mayClash ? this.withParts(it) : it);
  }

  protected override expression(it: Expression): Expression {
    if (!('args' in it)) return it;
    const clashes = (part: Expression): boolean =>
      !!localsOf(part) && (it.op === 'shuffle' || localsOf(part) === localsOf(it));
    return mapArgs(it, (arg) => {
      const operand = this.expression(arg);
      return hasPart(operand, clashes) ? this.named(operand) : operand;
    });
  }
}

export function withNamedOperands(body: readonly Statement[]): Statement[] {
  return new OperandNamer().statements(body);
}
