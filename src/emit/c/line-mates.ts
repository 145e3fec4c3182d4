/** Which statements of vector code may share a line. */
import { isFloat } from '../../code/build.js';
import type { Expression, Named, Statement } from '../../code/tree.js';
import { eachNameIn } from '../../code/walk.js';

/** Statements of one kind share a line, up to this many. */
const MOST = { value: 2, constant: 4, count: 4, counter: 4, factor: 4, store: 4, other: 1 };

function kindOf(it: Statement): keyof typeof MOST {
  if (
    it.op === 'let' &&
    (it.value.op === 'constant' ||
      (it.value.op === 'number' && it.value.type.lanes === 1 && it.value.type.element === 'i32'))
  )
    return 'constant';
  if (it.op === 'let' && !it.isMutable && it.value.type.lanes > 1) return 'value';
  if (it.op === 'let' && it.variable.type.element === 'offset')
    return it.isMutable ? 'counter' : 'count';
  if (it.op === 'let' && !it.isMutable && it.value.op === 'load' && isFloat(it.value.type.element))
    return 'factor';
  return it.op === 'store' ? 'store' : 'other';
}

/** @param fits whether two such lines may be one */
export function lineMates(
  body: readonly Statement[],
  fits: (mates: Statement[]) => boolean,
): Statement[][] {
  const lines: Statement[][] = [];
  body.forEach((it, i) => {
    const last = lines.at(-1);
    const hasRoom = last && kindOf(last[0]) === kindOf(it) && last.length < MOST[kindOf(it)];
    if (hasRoom && !isButterfly(it, body.at(i + 1))) last.push(it);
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

/** Its two halves stay together. */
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
