/** Two tiles of bytes that lie side by side are stored together, with half as many stores. */
import { fixedValue } from '../../code/build.js';
import type { Address, Expression, Statement, Transposition } from '../../code/tree.js';
import { isPackable } from './packs.js';

/** Splits an index into a key for its variable part, and its constant offset. */
function split(index: Expression): [string, number] {
  if (fixedValue(index) !== undefined) return ['', fixedValue(index)!];
  const last = index.op === 'add' ? fixedValue(index.args[1]) : undefined;
  return [JSON.stringify(last !== undefined && 'args' in index ? index.args[0] : index), last ?? 0];
}

function follows(a: Address, b: Address): boolean {
  const [base, offset] = split(a.index);
  const [otherBase, otherOffset] = split(b.index);
  return a.buffer === b.buffer && base === otherBase && otherOffset === offset + 4;
}

function isPackedTile(it: Statement | undefined): it is Transposition {
  if (it?.op !== 'transpose' || !it.rounding || it.to![0].buffer.type.element !== 'u8')
    return false;
  return isPackable(it.rounding, 'u8', it.columns[0].type);
}

/** Maps the first of two adjacent tiles to the pair, from left to right, and the second to an empty list. */
export function tilePairsIn(body: readonly Statement[]): Map<Statement, readonly Transposition[]> {
  const pairs = new Map<Statement, readonly Transposition[]>();
  body.forEach((it, i) => {
    const next = body.at(i + 1);
    if (pairs.has(it) || !isPackedTile(it) || !isPackedTile(next)) return;
    const pair = [
      [it, next],
      [next, it],
    ].find(([a, b]) => a.to!.every((at, row) => follows(at, b.to![row])));
    if (pair) pairs.set(it, pair).set(next, []);
  });
  return pairs;
}
