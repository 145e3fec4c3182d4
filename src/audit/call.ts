/** One call of a trial, and the sizes that trials ask for. */
import type { Role } from '../spec/entries.js';
import type { Spec } from '../spec/spec.js';
import { range } from '../util/arrays.js';

/** Fills the gaps of a buffer, so that stray writes show. Every stored type can hold it. */
export const FILLER = 77;

/** The second size that a family's stream is tried with. */
export function otherSizeOf({ family, sides }: Spec): number | undefined {
  return family?.sizes.find((it) => it !== sides[0]);
}

/** The size that a trial makes its context for. It is the smallest that will do, so that an overrun is caught. */
export function contextSizeOf(spec: Spec): number {
  return Math.max(spec.sides[0], (spec.window && otherSizeOf(spec)) || 0);
}

/** A size that a family must refuse: one that is too large for the context, or else one that it lacks. */
export function refusedSizeOf(spec: Spec): number {
  const { sizes } = spec.family!;
  const tooLarge = spec.runtimeTables ? sizes.find((it) => it > contextSizeOf(spec)) : undefined;
  const above = range(sizes.length + 1).map((it) => spec.sides[0] + it);
  return tooLarge ?? above.find((it) => !sizes.includes(it))!;
}

export interface Call {
  readonly entry: Exclude<Role, 'prepare'>;
  readonly input: Float64Array;
  /** The length of the output buffer. */
  readonly outputs: number;
  /** Whether one buffer serves as both the input and the output. */
  readonly isInPlace: boolean;
  /** For each invocation: the offsets of its two pointers, then its other arguments. */
  readonly invocations: readonly (readonly number[])[];
  /** In a family, the size that the call asks for. */
  readonly size?: number;
  /** Whether the kernel must refuse the call, for its size or for a slope's length. */
  readonly isRefused?: boolean;
  /** The expected outputs and their tolerance, for a stream or a run of frames, where an output may sum two frames. */
  readonly stream?: { readonly truth: readonly number[]; readonly tolerance: number };
  /** Whether this place belongs to a padding transform of zeros, which the call may write. */
  readonly isPadding?: (place: number) => boolean;
  /** Where a transform's output lies in the buffer, if the call writes it. */
  readonly placeOf: Placement['placeOf'];
}

export interface Placement {
  readonly length: number;
  readonly placeOf: (transform: number, index: number) => number | undefined;
}
