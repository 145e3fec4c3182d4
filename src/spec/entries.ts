/** The functions through which a kernel is called. */
import type { Spec } from './spec.js';
import { hasImage } from './storage.js';

export const ENTRIES = ['one', 'batch', 'strided', 'image'] as const;
export type Entry = (typeof ENTRIES)[number];

export function entriesOf(spec: Spec): Entry[] {
  const has = {
    one: true,
    batch: true,
    strided: (spec.target ?? 'c') === 'c',
    image: hasImage(spec),
  };
  return ENTRIES.filter((entry) => has[entry]);
}

/** The name of a public function, such as "k_batch". */
export function entryName(
  { name }: Pick<Spec, 'name'>,
  entry: Entry | 'prepare' | 'to_float',
): string {
  return entry === 'one' ? name : `${name}_${entry}`;
}
