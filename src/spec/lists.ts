/** Options that name several kernels at once: "8,16", "2..1024", "all". */
import { combinations, unique } from '../util/arrays.js';
import { membersOf, readRange } from './family.js';
import { KERNEL_OPTIONS, type KernelOptions, type Option, parseOptions } from './options.js';
import { resolveSpec, type Spec } from './spec.js';
import { isTypeOne } from './transform-types.js';
import { flagOf, unlessRefused } from './usage-error.js';

const LISTED = ['type', 'algorithm', 'norm', 'precision', 'n'] as const;
type Listed = (typeof LISTED)[number];

/** Kernel options in which some keys also take a list. Every combination is a kernel. */
export type KernelLists = Omit<KernelOptions, Listed> & {
  n: number | string | readonly (number | string)[];
} & { [Key in Exclude<Listed, 'n'>]?: string | readonly NonNullable<KernelOptions[Key]>[] };

/** Every combination, with the flags that tell it from the others. With --compact, sizes are those of one family. */
export function expandLists(options: object): { flags: string; resolve: () => Spec }[] {
  const lists = LISTED.map((key) => itemsOf(key, options));
  const sizes = lists[LISTED.indexOf('n')];
  const { compact } = parseOptions(KERNEL_OPTIONS, { compact: (options as KernelOptions).compact });
  const sidesOf = (n: unknown): number[] => parseOptions(KERNEL_OPTIONS, { n }).n?.sides ?? [];
  const isFamily = compact && sizes.length > 1 && sizes.every((n) => sidesOf(n).length === 1);
  const hasNamedType = (type: unknown): boolean => namesIn('type', options).includes(type);
  return combinations(lists).flatMap((items) => {
    const own = Object.fromEntries(LISTED.map((key, i) => [key, items[i]]));
    // A value that cannot be read is a slip, and no combination to pass over.
    const { type } = parseOptions(KERNEL_OPTIONS, { ...options, ...own });
    // "all" has type 1 only where that exists: a list that made kernels without it must not throw.
    if (type && isTypeOne(type) && !hasNamedType(own.type) && !makesKernel({ ...options, ...own }))
      return [];
    const varying = LISTED.filter((_, i) => lists[i].length > 1);
    const flags = varying.map((key) => `${flagOf(key)} ${String(own[key])}`).join(' ');
    const resolve = (): Spec =>
      isFamily
        ? membersOf(resolveSpec({ ...options, ...own, n: sizes.join() })).find(
            ({ sides }) => sides[0] === sidesOf(own.n)[0],
          )!
        : resolveSpec({ ...options, ...own });
    return { flags, resolve };
  });
}

function makesKernel(options: object): boolean {
  return (
    unlessRefused(
      () => resolveSpec(options),
      () => undefined,
    ).length > 0
  );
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

function sizesIn(span: string): string[] {
  const { n } = parseOptions(
    { n: { ...KERNEL_OPTIONS.n, read: () => readRange(span) } },
    { n: span },
  );
  return n!.map((sides) => sides.join('x'));
}
