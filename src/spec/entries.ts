/** The functions through which a kernel is called. */
import type { Spec } from './spec.js';
import { hasImage } from './storage.js';
import { isNative } from './traits.js';
import { quote, suggest, UsageError } from './usage-error.js';
import { textOf } from './values.js';

export const ENTRIES = ['one', 'batch', 'strided', 'image', 'columns', 'stream'] as const;
export type Entry = (typeof ENTRIES)[number];

/** A public function. The last two follow flags of their own. */
export type Role = Entry | 'prepare' | 'to_float';

/** In their usual order, from a list or from text with commas. */
export function readEntries(value: unknown): Entry[] | 'all' {
  const words = (Array.isArray(value) ? value : textOf(value).split(',')).map(textOf);
  const known = [...ENTRIES, 'all'];
  const unknown = words.length === 0 ? '' : words.find((word) => !known.includes(word));
  if (unknown !== undefined)
    throw new UsageError(`names no function in ${quote(unknown)}; ${suggest(unknown, known)}`);
  return words.includes('all') ? 'all' : ENTRIES.filter((it) => words.includes(it));
}

/** Every one that its shape and target allow. */
export function allEntriesOf(spec: Spec): Entry[] {
  const has = {
    one: true,
    batch: true,
    strided: isNative(spec),
    image: hasImage(spec),
    columns: spec.sides.length === 1 && spec.target !== 'wgsl',
    stream: !!spec.window && spec.target !== 'wgsl',
  };
  return ENTRIES.filter((entry) => has[entry]);
}

export function entriesOf(spec: Spec): readonly Entry[] {
  const onRequest: Entry[] = spec.family ? ['batch', 'strided', 'columns'] : ['columns'];
  return spec.entries ?? allEntriesOf(spec).filter((entry) => !onRequest.includes(entry));
}

/** The name of a public function, such as "k_batch". */
export function entryName({ name }: Pick<Spec, 'name'>, role: Role): string {
  return role === 'one' ? name : `${name}_${role}`;
}

/** It is never a default. */
export function hasColumns({ entries }: Spec): boolean {
  return !!entries?.includes('columns');
}
