/**
 * Some vector operations are macros with locals of their own. One that stood inside its like would shadow
 * those locals, and g++ refuses one inside a shuffle. Such an operand gets a name first.
 */
import { bind } from '../../code/build.js';
import type { Expression, Statement } from '../../code/tree.js';

/** Those that work lane by lane all name their locals alike. */
const LOCALS: Partial<Record<Expression['op'], string>> = {
  high: 'high',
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

export function withNamedOperands(routine: readonly Statement[]): Statement[] {
  let count = 0;
  const rewrite = (it: Statement): Statement[] => {
    if ('body' in it) return [{ ...it, body: it.body.flatMap(rewrite) }];
    if (!('value' in it) || it.value.type.lanes === 1) return [it];
    const bindings: Statement[] = [];
    const visit = (given: Expression): Expression => {
      if (!('args' in given)) return given;
      const clashes = (part: Expression): boolean =>
        !!localsOf(part) && (given.op === 'shuffle' || localsOf(part) === localsOf(given));
      const operandOf = (arg: Expression): Expression => {
        const own = visit(arg);
        if (!hasPart(own, clashes)) return own;
        const binding = bind(`v${count++}`, own);
        bindings.push(binding);
        return binding.variable;
      };
      // A reversal has the same operand twice.
      const operands = new Map([...new Set(given.args)].map((arg) => [arg, operandOf(arg)]));
      return { ...given, args: given.args.map((arg) => operands.get(arg)!) };
    };
    const value = visit(it.value);
    return [...bindings, bindings.length > 0 ? { ...it, value } : it];
  };
  return routine.flatMap(rewrite);
}
