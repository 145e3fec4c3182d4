/** The state that lowering shares among all the routines of one kernel. */
import { Constant } from '../algebra/constant.js';
import { allocate, type Count, parameter, typeOf } from '../code/build.js';
import type { Allocation, Buffer, Routine, Type } from '../code/tree.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Platform } from '../spec/platform.js';
import { workingType } from '../spec/storage.js';
import { Tables } from './tables.js';

export interface Context extends Pick<Kernel, 'spec' | 'arithmetic'> {
  readonly platform: Platform;
  readonly tables: Tables;
  readonly routines: Map<Program, Routine>;
  /** Whether there is vector code. If so, routines need their width in their names. */
  readonly hasVectors: boolean;
  /** The prepared table, which is the last parameter of every transform. The list is empty if there is none. */
  readonly prepared: readonly Buffer[];
  /** The factors that scale the coefficients as they are loaded or stored: one each, or one for all. */
  readonly diagonal?: readonly Constant[];
  /** For a kernel inside a family that has other sizes: the largest of its own that the outer sizes up to n use. */
  readonly ownSizeUpTo?: (n: number) => number;
}

export function contextOf(
  { spec, arithmetic }: Kernel,
  platform: Platform,
  hasVectors: boolean,
): Context {
  const element = workingType(spec);
  const prepared = spec.runtimeQuant ? [parameter('table', typeOf(element), true, false)] : [];
  return {
    spec,
    arithmetic,
    platform,
    hasVectors,
    prepared,
    tables: new Tables(spec.name, element),
    routines: new Map(),
  };
}

/**
 * Allocates for a family's largest size. `used` spares Rust from filling more than this call needs.
 *
 * @param lengthUpTo what smaller sizes need, if that is not in proportion to the size
 */
export function allocateFor(
  { spec, platform, ownSizeUpTo = (n) => n }: Context,
  name: string,
  type: Type,
  most: number,
  used: Count,
  lengthUpTo = (n: number): number => Math.ceil((most * n) / spec.family!.sizes.at(-1)!),
): Allocation {
  if (!spec.family) return allocate(name, type, most);
  const allocation = allocate(name, type, most, platform.hasSlices ? used : most);
  return { ...allocation, lengthUpTo: (n) => lengthUpTo(ownSizeUpTo(n)) };
}

/** The allocation, cut down to what the sizes up to n need. */
export function upToSize(it: Allocation, n: number): Allocation {
  return it.lengthUpTo ? { ...it, buffer: { ...it.buffer, length: it.lengthUpTo(n) } } : it;
}
