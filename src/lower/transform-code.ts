/** The interface between a form, which lowers one transform, and the entry points, which call it. */
import type { Count } from '../code/build.js';
import type { Expression, Routine } from '../code/tree.js';
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Variant } from '../layout/choose.js';
import type { Role } from '../spec/entries.js';
import type { Context } from './context.js';

export interface TransformCode {
  /**
   * The routine for one transform, on this variant's registers.
   *
   * @param wantsStrides whether it should take the strides between rows, if it can
   */
  routineFor(variant: Variant, wantsStrides: boolean): { routine: Routine; isStrided: boolean };
  /** The scalar routine that `k_columns` runs in each lane. Without one, it transforms a column at a time. */
  readonly routineInLanes?: () => Routine;
  /** The sizes at which vectors of these bytes hardly help one transform, and by what factor they do. */
  poorSpeedups?(bytes: number): readonly { readonly n: number; readonly speedup: number }[];
  /** Whether the form can make a routine that takes strides. */
  readonly hasStrides: boolean;
  /** Whether the routine is lowered from the kernel's programs. If so, its body can serve as that of `k`. */
  readonly isFromPrograms?: boolean;
  /** The program for one line of each sweep of a block. */
  readonly lines?: () => readonly Program[];
  /** The period of one of a family's plans. A family's routines take the plan's index as their last argument. */
  readonly periodAt?: (plan: Count) => Expression;
  /** Lowers a windowed kernel's `k_stream`. */
  stream?(context: ModuleContext): Routine;
  /** Lowers the `k` of --runtime-window. */
  frame?(context: ModuleContext): Routine;
}

/** What is needed to lower a kernel for one size of register. */
export interface ModuleContext extends Context {
  readonly kernel: Kernel;
  readonly variant: Variant;
  readonly code: TransformCode;
  /** The entry points that are public. */
  readonly roles: readonly Role[];
  /** The routine of an entry point, whether or not it is public. */
  entry(role: Role): Routine;
}
