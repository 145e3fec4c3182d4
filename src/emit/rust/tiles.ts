/** Square tiles, transposed. */
import { bytesOf } from '../../code/stack.js';
import type { Address, Rounding, Type } from '../../code/tree.js';
import { exchangesOf } from '../../ir/tiles.js';
import { SHUFFLE_GROUP_BYTES } from '../../layout/machines.js';
import { range } from '../../util/arrays.js';
import { inline, item, SHUFFLE } from './helpers.js';
import { cfgFor, type Item, type Library } from './library.js';
import { typeName } from './syntax.js';

const TRADE = item(
  'trade!',
  `/// Rows are shuffled in pairs, which trades one bit of the row for one of the lane.
#[allow(unused_macros)]
macro_rules! trade {
    ($vector:ident: $rows:ident[$($i:literal),*] + $apart:literal => [$($low:literal),*], [$($high:literal),*]) => {
        #[inline] fn both(a: $vector, b: $vector) -> ($vector, $vector) { (shuffle!($vector: a, b => $($low),*), shuffle!($vector: a, b => $($high),*)) }
        $(($rows[$i], $rows[$i + $apart]) = both($rows[$i], $rows[$i + $apart]);)*
    };
}`,
  SHUFFLE,
);

export function transposition(side: number, type: Type): Item {
  const [name, vector] = [`transpose${side}_${typeName(type).toLowerCase()}`, typeName(type)];
  const rounds = exchangesOf(side, type.lanes, (SHUFFLE_GROUP_BYTES * type.lanes) / bytesOf(type)).map(
    ({ distance, low, high }) =>
      `{ trade!(${vector}: rows[${range(side).filter((it) => !(it & distance)).join()}] + ${distance} => [${low.join()}], [${high.join()}]); }`,
  );
  const { lines } = inline(name, `(mut rows: [${vector}; ${side}]) -> [${vector}; ${side}]`, [...rounds, 'rows']);
  return item(name, [cfgFor(bytesOf(type)), ...lines], TRADE);
}

export function hasByteTile(type: Type, rows: readonly Address[]): boolean {
  return false;
}
export function storeByteTile(side: number, type: Type, rounding: Rounding, library: Library): Item {
  return TRADE;
}
