/** The functions through which a kernel is called. */
import { LARGEST_AREA } from '../frozen/thresholds.js';
import { product } from '../util/arrays.js';
import type { Spec } from './spec.js';
import { hasStorageOptions } from './storage.js';
import { isShader, targetOf } from './targets.js';
import { isPruned, isSynthesis } from './traits.js';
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

/** A compact block that a picture's edge cuts would wait whole on the stack. */
export function isTooLargeToCrop(spec: Spec): boolean {
  return spec.compact && isSynthesis(spec) && product(spec.sides) > LARGEST_AREA;
}

/** Whether the kernel has `k_image`. A second entry point would break WGSL pipelines that name none. */
export function hasImage(spec: Spec): boolean {
  return (
    spec.sides.length === 2 &&
    !isPruned(spec) &&
    !isTooLargeToCrop(spec) &&
    (spec.entries?.includes('image') ?? !spec.isImageTaken) &&
    (!isShader(spec) || hasStorageOptions(spec))
  );
}

/** Every one that its shape and target allow. */
export function allEntriesOf(spec: Spec): Entry[] {
  const has: Partial<Record<Entry, boolean>> = {
    image: hasImage(spec),
    columns: spec.sides.length === 1,
    stream: !!spec.window,
  };
  return targetOf(spec).entries.filter((entry) => has[entry] ?? true);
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
