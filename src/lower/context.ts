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

/** Allocates for a family's largest size. `used` spares Rust from filling more than this call needs. */
export function allocateFor(
  { spec, platform }: Context,
  name: string,
  type: Type,
  most: number,
  used: Count,
): Allocation {
  return allocate(name, type, most, spec.family && platform.hasSlices ? used : most);
}
