/** The functions through which a kernel is called. */
import { LARGEST_AREA } from '../frozen/thresholds.js';
import { product } from '../util/arrays.js';
import { hasSeparateSides } from './separate-sides.js';
import type { Spec } from './spec.js';
import { hasStorageOptions } from './storage.js';
import { isShader, targetOf } from './targets.js';
import { isPruned, isSynthesis } from './traits.js';
import { quote, suggest, UsageError } from './usage-error.js';
import { textOf } from './values.js';

export const ENTRIES = ['one', 'batch', 'strided', 'image', 'columns', 'stream'] as const;
export type Entry = (typeof ENTRIES)[number];

/** A public function. Those that are no `Entry` come from other flags. With --runtime-window, `k` has the role `frame`. */
export type Role = Entry | 'prepare' | 'to_float' | 'frame';

/** Reads a list, or text with commas, and gives the entry points in the order of `ENTRIES`. */
export function readEntries(value: unknown): Entry[] | 'all' {
  const words = (Array.isArray(value) ? value : textOf(value).split(',')).map(textOf);
  const names = [...ENTRIES, 'all'];
  const unknown = words.length === 0 ? '' : words.find((word) => !names.includes(word));
  if (unknown !== undefined)
    throw new UsageError(`names no function in ${quote(unknown)}; ${suggest(unknown, names)}`);
  return words.includes('all') ? 'all' : ENTRIES.filter((it) => words.includes(it));
}

/** To crop such a block at a picture's edge, `k_image` must hold the whole block on the stack. */
export function isTooLargeToCrop(spec: Spec): boolean {
  const needsWholeBlock = hasSeparateSides(spec) || (spec.compact && isSynthesis(spec));
  return needsWholeBlock && product(spec.sides) > LARGEST_AREA;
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

/** Every entry point that the kernel's shape and target allow. */
export function allEntriesOf(spec: Spec): Entry[] {
  if (spec.runtimeWindow) return ['one'];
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
  return role === 'one' || role === 'frame' ? name : `${name}_${role}`;
}

/** `k_columns` exists only where --entries asks for it. */
export function hasColumns({ entries }: Spec): boolean {
  return !!entries?.includes('columns');
}
