/** Groups the statements of vector code that may share a line. */
import { isFloat } from '../../code/build.js';
import type { Expression, Named, Statement } from '../../code/tree.js';
import { eachNameIn } from '../../code/walk.js';

/** Statements of one kind share a line, up to this many. */
const MOST_PER_LINE = {
  vector: 2,
  scalar: 2,
  constant: 4,
  count: 4,
  counter: 4,
  factor: 4,
  store: 4,
  other: 1,
};

function kindOf(it: Statement): keyof typeof MOST_PER_LINE {
  if (it.op !== 'let') return it.op === 'store' ? 'store' : 'other';
  const { op, type } = it.value;
  const isInteger = op === 'number' && type.lanes === 1 && type.element === 'i32';
  if (op === 'constant' || isInteger) return 'constant';
  if (!it.isMutable && type.lanes > 1) return 'vector';
  if (it.variable.type.element === 'offset') return it.isMutable ? 'counter' : 'count';
  if (it.isMutable || !isFloat(type.element)) return 'other';
  return op === 'load' ? 'factor' : 'scalar';
}

/** @param fits whether these statements fit on one line, so that two groups may be joined */
export function lineGroups(
  body: readonly Statement[],
  fits: (group: Statement[]) => boolean,
): Statement[][] {
  const lines: Statement[][] = [];
  body.forEach((it, i) => {
    const last = lines.at(-1);
    const hasSpace =
      last && kindOf(last[0]) === kindOf(it) && last.length < MOST_PER_LINE[kindOf(it)];
    if (hasSpace && !isButterfly(it, body.at(i + 1))) last.push(it);
    else lines.push([it]);
  });
  const joined: Statement[][] = [];
  for (const line of lines) {
    const [last, kind] = [joined.at(-1), kindOf(line[0])];
    if (last && kind !== 'other' && kindOf(last[0]) === kind && fits([...last, ...line]))
      last.push(...line);
    else joined.push(line);
  }
  return joined;
}

/** A butterfly starts a new line, so that its sum and difference stay together. */
function isButterfly(first: Statement, second?: Statement): boolean {
  if (first.op !== 'let' || second?.op !== 'let') return false;
  const [a, b] = [first.value, second.value].map(termsOf);
  return a.length > 0 && a.length === b.length && a.every((it) => b.includes(it));
}

function termsOf(value: Expression): Named[] {
  const names: Named[] = [];
  if (value.op === 'add' || value.op === 'sub') eachNameIn(value, (name) => names.push(name));
  return names;
}
