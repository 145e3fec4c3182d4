/** Options that name several kernels at once: "8,16", "2..1024", "all". */
import { combinations, tabulate, unique } from '../util/arrays.js';
import {
  flagOf,
  KERNEL_OPTIONS,
  type KernelOptions,
  type Option,
  parseOptions,
} from './options.js';
import { quote, UsageError } from './usage-error.js';

const LISTED = ['type', 'algorithm', 'norm', 'precision', 'n'] as const;
type Listed = (typeof LISTED)[number];

/** Kernel options in which some keys also take a list. Every combination is a kernel. */
export type KernelLists = Omit<KernelOptions, Listed> & {
  n: number | string | readonly (number | string)[];
} & { [Key in Exclude<Listed, 'n'>]?: string | readonly NonNullable<KernelOptions[Key]>[] };

/** The options of every combination, each with the flags that tell it from the others. */
export function expandLists(options: object): { flags: string; options: object }[] {
  const lists = LISTED.map((key) => itemsOf(key, (options as Record<string, unknown>)[key]));
  return combinations(lists).map((items) => {
    const own = Object.fromEntries(LISTED.map((key, i) => [key, items[i]]));
    // A value that cannot be read is a slip, and no combination to pass over.
    parseOptions(KERNEL_OPTIONS, { ...options, ...own });
    const varying = LISTED.filter((_, i) => lists[i].length > 1);
    const flags = varying.map((key) => `${flagOf(key)} ${String(own[key])}`).join(' ');
    return { flags, options: { ...options, ...own } };
  });
}

function itemsOf(key: Listed, value: unknown): unknown[] {
  const items: unknown[] = Array.isArray(value)
    ? value
    : typeof value === 'string'
      ? value.split(',')
      : [value];
  const { choices }: Option = KERNEL_OPTIONS[key];
  const expand = (item: unknown): readonly unknown[] => {
    if (item === 'all' && choices) return choices;
    return key === 'n' && typeof item === 'string' && item.includes('..') ? sizesIn(item) : [item];
  };
  return unique(items.flatMap(expand));
}

/** "2..16" is 2, 4, 8 and 16, and "4x4..16x16" doubles both sides. */
function sizesIn(span: string): string[] {
  const [first, last, extra] = span.split('..').map((n) => parseOptions(KERNEL_OPTIONS, { n }).n!);
  const ratio = last[0] / first[0];
  const isProportional = last.join() === first.map((side) => side * ratio).join();
  if (extra || ratio < 1 || !isProportional) {
    throw new UsageError(
      `--n ${quote(span)} is not a range; write it like 2..64 or 4x4..32x32`,
      'n',
    );
  }
  return tabulate(Math.log2(ratio) + 1, (step) => first.map((side) => side << step).join('x'));
}
