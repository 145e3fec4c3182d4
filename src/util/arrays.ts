/** Helpers for lists and caches. */

/** [f(0), f(1), …, f(count − 1)]. */
export function tabulate<T>(count: number, f: (index: number) => T): T[] {
  const items: T[] = [];
  for (let index = 0; index < count; index++) items.push(f(index));
  return items;
}

/** [0, 1, …, count − 1]. */
export function range(count: number): number[] {
  return tabulate(count, (index) => index);
}

/** The list whose items l and n−1−l are pair(l). */
export function fromBothEnds<T>(n: number, pair: (l: number) => [T, T]): T[] {
  const pairs = tabulate(n / 2, pair);
  return [...pairs.map(([front]) => front), ...pairs.map(([, back]) => back).reverse()];
}

export function chunk<T>(items: readonly T[], size: number): T[][] {
  return tabulate(Math.ceil(items.length / size), (i) => items.slice(i * size, (i + 1) * size));
}

/** Where each index stands in a permutation. */
export function inverted(permutation: readonly number[]): number[] {
  const places = new Array<number>(permutation.length);
  permutation.forEach((index, place) => (places[index] = place));
  return places;
}

/** The transpose of a matrix. */
export function transposedMatrix<T>(rows: readonly (readonly T[])[]): T[][] {
  return rows[0].map((_, column) => rows.map((row) => row[column]));
}

/** The starts of the vectors that cover a length. If the width does not divide it, the last two overlap. */
export function vectorStarts(length: number, width: number): number[] {
  return tabulate(Math.ceil(length / width), (i) =>
    Math.max(0, Math.min(i * width, length - width)),
  );
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

export function product(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total * number, 1);
}

/** Like Math.max, but safe for lists too long to spread. */
export function largest(numbers: readonly number[]): number {
  return numbers.reduce((most, number) => Math.max(most, number), -Infinity);
}

/** The first item of lowest cost. */
export function cheapest<T>(items: readonly T[], cost: (item: T) => number): T {
  const costs = items.map(cost);
  return items[costs.indexOf(-largest(costs.map((value) => -value)))];
}

export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) remember(groups, keyOf(item), () => []).push(item);
  return groups;
}

/** A Map or a WeakMap. */
interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value stored under the key, computed and stored on first use. */
export function remember<K, V>(cache: Cache<K, V>, key: K, compute: () => V): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = compute()));
  return value;
}

/** Every way to take one item from each list, the last list varying fastest. */
export function combinations<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduce<T[][]>(
    (prefixes, list) => prefixes.flatMap((prefix) => list.map((item) => [...prefix, item])),
    [[]],
  );
}

/** The offsets of runs of these lengths that lie back to back. */
export function startsOf(lengths: readonly number[]): number[] {
  let end = 0;
  return lengths.map((length) => (end += length) - length);
}

/** The items whose conditions hold. */
export function applying<T>(choices: readonly (readonly [applies: unknown, ...items: T[]])[]): T[] {
  return choices.flatMap(([applies, ...items]) => (applies ? items : []));
}
