/** Options that name several kernels at once: "8,16", "2..1024", "all". */
import { isChirp, sizeOnlyChirpTakes } from '../spec/chirp.js';
import { memberAt, readRange } from '../spec/family.js';
import { type Option, parseOptions } from '../spec/options.js';
import { type Spec } from '../spec/spec.js';
import { isTypeOne } from '../spec/transform-types.js';
import { flagOf } from '../spec/usage-error.js';
import { combinations, unique } from '../util/arrays.js';
import { KERNEL_OPTIONS, type KernelOptions } from './options.js';
import { impliedBy, resolveRequest, tryResolveRequest } from './resolve.js';

const LISTED = ['type', 'algorithm', 'norm', 'precision', 'n'] as const;
type Listed = (typeof LISTED)[number];

/** Kernel options in which some keys also take a list. Every combination is a kernel. */
export type KernelLists = Omit<KernelOptions, Listed> & {
  n?: number | string | readonly (number | string)[];
} & { [Key in Exclude<Listed, 'n'>]?: string | readonly NonNullable<KernelOptions[Key]>[] };

/** Every combination, with the flags that distinguish it. With --compact, or from --like, the sizes form one family. */
export function expandLists(given: object): { flags: string; resolve: () => Spec }[] {
  const { n: codecSizes } = impliedBy(given);
  const options = { ...given, ...(codecSizes && { n: codecSizes }) };
  const lists = LISTED.map((key) => itemsOf(key, options));
  const sizes = lists[LISTED.indexOf('n')];
  const { compact, runtimeTables } = options as KernelOptions;
  const form = parseOptions(KERNEL_OPTIONS, { compact, runtimeTables });
  const sidesOf = (n: unknown): number[] => parseOptions(KERNEL_OPTIONS, { n }).n?.sides ?? [];
  const isFamily =
    (form.compact ?? form.runtimeTables ?? codecSizes) &&
    sizes.length > 1 &&
    sizes.every((n) => sidesOf(n).length === 1);
  const varying = LISTED.filter((_, i) => lists[i].length > 1);
  return combinations(lists).flatMap((items) => {
    const choice = Object.fromEntries(LISTED.map((key, i) => [key, items[i]]));
    const combined = { ...options, ...choice };
    // A value that cannot be parsed is a typo, so it throws here and is never skipped.
    const { type, n, algorithm } = parseOptions(KERNEL_OPTIONS, combined);
    // "all" includes type 1 only where such a kernel exists, so that a list that worked without type 1 still works.
    const isOptional = type && isTypeOne(type) && !namesIn('type', options).includes(choice.type);
    if (isOptional && !tryResolveRequest(combined)) return [];
    // Likewise it includes chirp only at the sizes that no other algorithm takes.
    const isUnnamedChirp =
      isChirp({ algorithm }) && !namesIn('algorithm', options).includes(choice.algorithm);
    if (isUnnamedChirp && !(n && sizeOnlyChirpTakes({ type: type ?? 'dct2', sides: n.sides })))
      return [];
    const flags = varying.map((key) => `${flagOf(key)} ${String(choice[key])}`).join(' ');
    const resolve = (): Spec =>
      isFamily
        ? memberAt(resolveRequest({ ...combined, n: sizes.join() }), n!.sides[0])
        : resolveRequest(combined);
    return { flags, resolve };
  });
}

function namesIn(key: Listed, options: object): unknown[] {
  const value = (options as Record<string, unknown>)[key];
  return Array.isArray(value) ? value : typeof value === 'string' ? value.split(',') : [value];
}

function itemsOf(key: Listed, options: object): unknown[] {
  const { choices }: Option = KERNEL_OPTIONS[key];
  const expand = (item: unknown): readonly unknown[] => {
    if (item === 'all' && choices) return choices;
    return key === 'n' && typeof item === 'string' && item.includes('..') ? sizesIn(item) : [item];
  };
  return unique(namesIn(key, options).flatMap(expand));
}

function sizesIn(range: string): string[] {
  const table = { n: { ...KERNEL_OPTIONS.n, read: () => readRange(range) } };
  return parseOptions(table, { n: range }).n!.map((sides) => sides.join('x'));
}
