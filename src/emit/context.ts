/** Lays out a context of --runtime-tables in one block of memory, for the targets where the caller supplies it. */
import { typeOf } from '../code/build.js';
import { bytesOf } from '../code/stack.js';
import type { RuntimeContext } from '../code/tree.js';
import { startsOf } from '../util/arrays.js';

/** The struct and each array start on a cache line. */
export const CONTEXT_ALIGNMENT = 64;
/** The most bytes that are skipped to align the caller's memory. */
export const ALIGNMENT_SLACK = CONTEXT_ALIGNMENT - 1;
const LARGEST_FIELD_BYTES = 8;

/** The layout of a context for the sizes up to n. */
export interface ByteLayout {
  readonly n: number;
  /** The byte at which each array starts. */
  readonly starts: readonly number[];
  readonly totalBytes: number;
}

export function byteLayoutsOf({
  struct: { fields },
  arrays,
  layouts,
}: RuntimeContext): ByteLayout[] {
  const aligned = (bytes: number): number =>
    CONTEXT_ALIGNMENT * Math.ceil(bytes / CONTEXT_ALIGNMENT);
  return layouts.map(({ n, lengths }) => {
    const bytes = lengths.map((it, i) => it * bytesOf(typeOf(arrays[i].element)));
    const offsets = startsOf([fields.length * LARGEST_FIELD_BYTES, ...bytes, 0].map(aligned));
    return { n, starts: offsets.slice(1, -1), totalBytes: offsets.at(-1)! };
  });
}

export const CONTEXT_DOC = 'A context holds the tables and the scratch, for one thread at a time.';

export function describeContextSize(context: RuntimeContext): string[] {
  const { n, totalBytes } = byteLayoutsOf(context).at(-1)!;
  return [
    'Returns the bytes of a context for the sizes up to largest_n, or 0 if the kernel lacks that size.',
    `That is ${totalBytes + ALIGNMENT_SLACK} for ${n}.`,
  ];
}

export const INIT_DOC = [
  'Makes that context in memory, which may have any alignment and must not move afterwards.',
  'It returns null if memory is null, or if the kernel lacks the size largest_n.',
];
