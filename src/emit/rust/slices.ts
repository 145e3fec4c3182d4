/** Adapts a tree to Rust's slices, which check each access and have unsigned indices. */
import { fixedValue, minus, number, plus, times } from '../../code/build.js';
import type { Address, Buffer, Expression, Operand, Statement } from '../../code/tree.js';
import { allStatements, operandsOf } from '../../code/walk.js';
import { remember } from '../../util/arrays.js';

/** Reorders a sum so that additions come before subtractions, and no partial sum is negative. */
export function additionsFirst(sum: Expression): Expression {
  const [added, subtracted]: Expression[][] = [[], []];
  let constant = 0;
  const collect = (it: Expression, sign: number): void => {
    const value = fixedValue(it);
    if (value !== undefined) constant += sign * value;
    else if (it.op === 'add' || it.op === 'sub') {
      collect(it.args[0], sign);
      collect(it.args[1], it.op === 'add' ? sign : -sign);
    } else {
      const opposite = negated(it);
      (sign > 0 === !opposite ? added : subtracted).push(opposite ?? it);
    }
  };
  collect(sum, 1);
  const total = plus(added.reduce(plus, number(0)), Math.max(0, constant));
  return minus(subtracted.reduce(minus, total), Math.max(0, -constant));
}

/** Replaces the aliases in a count with plain numbers, and folds their sums and products. */
export function withoutAliases(it: Expression): Expression {
  if (it.op === 'number') return number(it.value);
  if (it.op !== 'add' && it.op !== 'mul') return it;
  return (it.op === 'add' ? plus : times)(withoutAliases(it.args[0]), withoutAliases(it.args[1]));
}

/** Negates a negative number, or a product that has a negative sign. Anything else gives undefined. */
function negated(it: Expression): Expression | undefined {
  if (fixedValue(it)! < 0) return number(-fixedValue(it)!);
  if (it.op !== 'mul') return undefined;
  const [a, b] = it.args.map(negated);
  return !a === !b ? undefined : times(a ?? it.args[0], b ?? it.args[1]);
}

/** Moves arrays out of loops, as each array is initialised where it is declared. */
export function withArraysHoisted(body: readonly Statement[]): Statement[] {
  return body.flatMap((it) => {
    if (!('body' in it)) return it;
    const inner = withArraysHoisted(it.body);
    const arrays = it.op === 'loop' ? inner.filter(({ op }) => op === 'allocate') : [];
    return [...arrays, { ...it, body: inner.filter((each) => !arrays.includes(each)) }];
  });
}

const extents = new WeakMap<readonly Statement[], Map<Buffer, number>>();

/**
 * How many values of the buffer these statements reach, or Infinity unless all their indices are fixed.
 * A slice that is bounded to that length is checked once, and not at each access.
 */
export function extentIn(body: readonly Statement[], buffer: Buffer): number {
  return remember(extents, body, () => extentsIn(body)).get(buffer) ?? 0;
}

function extentsIn(body: readonly Statement[]): Map<Buffer, number> {
  const found = new Map<Buffer, number>();
  const reach = ({ buffer, index }: Address, lanes: number): void => {
    const end = (fixedValue(index) ?? Infinity) + lanes / buffer.type.lanes;
    found.set(buffer, Math.max(end, found.get(buffer) ?? 0));
  };
  const visit = (it: Operand): void => {
    if (it.op === 'load') reach(it.at, it.type.lanes);
    if (it.op === 'load' || it.op === 'address') visit(it.op === 'load' ? it.at : it.index);
    else if ('args' in it) it.args.forEach(visit);
  };
  // The walk goes backwards, so that it meets a pointer's uses before its declaration.
  for (const it of allStatements(body).reverse()) {
    operandsOf(it).forEach(visit);
    if (it.op === 'store') reach(it.at, it.value.type.lanes);
    if (it.op === 'point') reach(it.at, (found.get(it.buffer) ?? 0) * it.buffer.type.lanes);
    if (it.op === 'prefetch') reach(it.at, Infinity);
    if (it.op === 'transpose') it.to?.forEach((at) => reach(at, it.columns[0].type.lanes));
    if (it.op !== 'call') continue;
    it.callee.parameters.forEach((name, i) => {
      const arg = it.args[i];
      if (name.op !== 'variable' && arg.op === 'address')
        reach(arg, extentIn(it.callee.body, name) * name.type.lanes);
    });
  }
  return found;
}
