/** What suits a tree to slices, which check each access and whose indices have no sign. */
import { fixedValue, minus, number, plus, times } from '../../code/build.js';
import type { Address, Buffer, Expression, Operand, Statement } from '../../code/tree.js';
import { allOf, operandsOf } from '../../code/walk.js';
import { remember } from '../../util/arrays.js';

/** The same sum with what it adds before what it takes away, so that no part of it is negative. */
export function additionsFirst(sum: Expression): Expression {
  const [added, taken]: Expression[][] = [[], []];
  let constant = 0;
  const collect = (it: Expression, sign: number): void => {
    const value = fixedValue(it);
    if (value !== undefined) constant += sign * value;
    else if (it.op === 'add' || it.op === 'sub') {
      collect(it.args[0], sign);
      collect(it.args[1], it.op === 'add' ? sign : -sign);
    } else {
      const turned = negated(it);
      (sign > 0 === !turned ? added : taken).push(turned ?? it);
    }
  };
  collect(sum, 1);
  const total = plus(added.reduce(plus, number(0)), Math.max(0, constant));
  return minus(taken.reduce(minus, total), Math.max(0, -constant));
}

/** The same count with plain numbers, and their sums and products folded. */
export function withoutAliases(it: Expression): Expression {
  if (it.op === 'number') return number(it.value);
  if (it.op !== 'add' && it.op !== 'mul') return it;
  return (it.op === 'add' ? plus : times)(withoutAliases(it.args[0]), withoutAliases(it.args[1]));
}

/** For a product with a negative number in it: minus the product. */
function negated(it: Expression): Expression | undefined {
  if (fixedValue(it)! < 0) return number(-fixedValue(it)!);
  if (it.op !== 'mul') return undefined;
  const [a, b] = it.args.map(negated);
  return !a === !b ? undefined : times(a ?? it.args[0], b ?? it.args[1]);
}

/** The arrays of a loop stand before it, as each is filled where it is declared. */
export function withArraysAhead(body: readonly Statement[]): Statement[] {
  return body.flatMap((it) => {
    if (!('body' in it)) return it;
    const own = withArraysAhead(it.body);
    const arrays = it.op === 'loop' ? own.filter(({ op }) => op === 'allocate') : [];
    return [...arrays, { ...it, body: own.filter((each) => !arrays.includes(each)) }];
  });
}

const extents = new WeakMap<readonly Statement[], Map<Buffer, number>>();

/**
 * How many values of the buffer these statements reach, or Infinity unless all their indices are fixed.
 * Cut to that length, a slice is checked once and not at each access.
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
  // Backwards, so that a pointer's uses are known before its declaration is met.
  for (const it of allOf(body).reverse()) {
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
