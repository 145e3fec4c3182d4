import { Constant } from '../algebra/constant.js';
import { allocate, type Count, parameter, typeOf } from '../code/build.js';
import type { Allocation, Buffer, Routine, Type } from '../code/tree.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Platform } from '../spec/platform.js';
import { workingType } from '../spec/storage.js';
import { Tables } from './tables.js';

/** What all the code of one kernel shares. */
export interface Context extends Pick<Kernel, 'spec' | 'arithmetic'> {
  readonly platform: Platform;
  readonly tables: Tables;
  readonly routines: Map<Program, Routine>;
  /** Whether there is vector code, and so routines of several widths to tell apart. */
  readonly hasVectors: boolean;
  /** The prepared table, as the last parameter of all that transform, or nothing. */
  readonly prepared: readonly Buffer[];
  /** For each coefficient, or one for all: a factor that is applied as it is loaded or stored. */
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

/** An array for the largest size of a family, of which this call uses some. */
export function allocateFor(
  { spec, platform }: Context,
  name: string,
  type: Type,
  most: number,
  used: Count,
): Allocation {
  return allocate(name, type, most, spec.family && platform.hasSlices ? used : most);
}
