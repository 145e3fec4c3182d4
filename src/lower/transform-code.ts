/** The routines of one transform, as a form lowers them. Entry points are written against this alone. */
import type { Count } from '../code/build.js';
import type { Expression, Routine } from '../code/tree.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Variant } from '../layout/choose.js';
import type { Role } from '../spec/entries.js';
import type { Context } from './context.js';

export interface TransformCode {
  /**
   * One transform, on this variant's registers.
   *
   * @param wantsStrides whether it should take the strides between rows, if it can
   */
  routineFor(variant: Variant, wantsStrides: boolean): { routine: Routine; isStrided: boolean };
  /** The scalar routine that `k_columns` runs in each lane. */
  routineInLanes(): Routine;
  /** Whether a routine with strides could be had. */
  readonly hasStrides: boolean;
  /** Whether it is lowered from the kernel's programs. The body of such a routine is `k` itself. */
  readonly isFromPrograms?: boolean;
  /** For each sweep of a block, its program for one line. */
  readonly lines?: () => readonly Program[];
  /** For a family, whose routines last take the index of a plan: the period of that plan. */
  readonly periodAt?: (plan: Count) => Expression;
  /** For a windowed kernel: its `k_stream`. */
  stream?(context: ModuleContext): Routine;
}

/** A kernel on registers of one size. */
export interface ModuleContext extends Context {
  readonly kernel: Kernel;
  readonly variant: Variant;
  readonly code: TransformCode;
  /** Those that are public. */
  readonly roles: readonly Role[];
  /** Another entry point, whether or not it is public. */
  entry(role: Role): Routine;
}
