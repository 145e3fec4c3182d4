/** Groups the places that move together under one base address, which is computed once for each run of a step. */
import { type Counter, locate, type Move, type Port } from '../ir/program.js';
import { groupBy } from '../util/arrays.js';

export interface BaseAddress {
  readonly name: string;
  readonly offset: number;
  readonly moves: readonly Move[];
}

export interface Addresses {
  readonly bases: readonly BaseAddress[];
  /** Each place's base, and its offset from that base. */
  readonly places: readonly { readonly base: BaseAddress; readonly offset: number }[];
}

/** @param counters the counters of the loops that are printed. Any other counter is 0. */
export function addressesOf(port: Port, name: string, counters: readonly Counter[]): Addresses {
  const isActive = ({ counter, times }: Move): boolean => times !== 0 && counters.includes(counter);
  const active = port.places.map(({ moves }) => moves.filter(isActive));
  // A lookup table's first entry need not be 0, so a move may add an offset even when its counter is 0.
  const offsets = port.places.map(({ offset, moves }) =>
    locate({ offset, moves: moves.filter((it) => !isActive(it)) }, { line: 0, problem: 0, at: 0 }),
  );
  const groups = [...groupBy(active.keys(), (index) => JSON.stringify(active[index])).values()];
  const places: Addresses['places'][number][] = [];
  const bases = groups.map((members, group) => {
    const moves = active[members[0]].toSorted((a, b) => Math.sign(b.times) - Math.sign(a.times));
    // A base that may move backwards starts at its first place, so that it stays in its buffer.
    const isForward = moves.every(({ times, lookup }) => times > 0 && !lookup);
    const offset = isForward ? 0 : Math.min(...members.map((index) => offsets[index]));
    const base = { name: group === 0 ? name : `${name}${group + 1}`, offset, moves };
    for (const index of members) places[index] = { base, offset: offsets[index] - offset };
    return base;
  });
  return { bases, places };
}
