/** How a context of --runtime-tables lies in one block of memory, for the targets whose caller gives that. */
import { typeOf } from '../code/build.js';
import { bytesOf } from '../code/stack.js';
import type { RuntimeContext } from '../code/tree.js';
import { startsOf } from '../util/arrays.js';

/** The struct and each array start on a cache line. */
export const CONTEXT_ALIGNMENT = 64;
const LARGEST_FIELD_BYTES = 8;

/** For each size: the size, the byte at which each array starts, and the bytes in all. */
export function byteLayoutsOf({ struct: { fields }, layouts }: RuntimeContext): number[][] {
  const aligned = (bytes: number): number =>
    CONTEXT_ALIGNMENT * Math.ceil(bytes / CONTEXT_ALIGNMENT);
  return layouts.map(({ n, lengths }) => {
    const arrays = lengths.map((it, i) => it * bytesOf(typeOf(fields[i + 1].element)));
    return [
      n,
      ...startsOf([fields.length * LARGEST_FIELD_BYTES, ...arrays, 0].map(aligned)).slice(1),
    ];
  });
}

export const CONTEXT_DOC = 'The tables and the scratch. It serves one thread at a time.';

export const SIZE_DOC =
  "The bytes of a context for the sizes up to largest_n, or 0 if that is not one of the kernel's.";

export const INIT_DOC = [
  'Makes that context in this memory, which may have any alignment and must not move afterwards.',
  "It returns a null pointer if the memory is one, or if largest_n is not one of the kernel's sizes.",
];
