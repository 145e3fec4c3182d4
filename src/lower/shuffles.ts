/** The shuffles that the targets have in common. Each is cheapest within a group of 128 bits. */
import { bytesOf } from '../code/stack.js';
import type { Type } from '../code/tree.js';
import { type Exchange, exchangesOf } from '../ir/tiles.js';
import { SHUFFLE_GROUP_BYTES } from '../layout/machines.js';
import { tabulate } from '../util/arrays.js';

function lanesInGroup(type: Type): number {
  return (SHUFFLE_GROUP_BYTES * type.lanes) / bytesOf(type);
}

export function transposeStages(side: number, type: Type): Exchange[] {
  return exchangesOf(side, type.lanes, lanesInGroup(type));
}

/** The low or the high half of each group of two vectors, interleaved. */
export function interleaving(half: 'low' | 'high', type: Type): number[] {
  const group = lanesInGroup(type);
  const first = half === 'low' ? 0 : group / 2;
  return tabulate(
    type.lanes,
    (it) => (it % 2) * type.lanes + it - (it % group) + first + ((it % group) >> 1),
  );
}
