/** Lowers a form that its programs describe in full. */
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { inMemory } from '../layout/choose.js';
import { inStoredOrder } from '../layout/zigzag.js';
import type { Context } from './context.js';
import { lowerRoutine, sharedRoutine } from './routine.js';
import type { TransformCode } from './transform-code.js';

/** @param extras `inLanes` gives the scalar program for `k_columns`, if that differs from the kernel's */
export function programCode(
  context: Context,
  { program }: Kernel,
  extras: Pick<TransformCode, 'lines'> & { inLanes?: () => Program } = {},
): TransformCode {
  const { spec, platform } = context;
  // JavaScript's output may be an array of any type, so it cannot serve as scratch between sweeps.
  const scalar = platform.isTyped
    ? { name: `${spec.name}_scalar`, program: inMemory(program, spec) }
    : { name: spec.name, program: inStoredOrder(program, spec) };
  return {
    routineFor: ({ single }, wantsStrides) => {
      const isStrided = wantsStrides && (single?.isStrided ?? true);
      const source = single
        ? {
            name: `${spec.name}_vector`,
            program: single.program,
            note: `${single.lane} in each lane.`,
          }
        : scalar;
      return { routine: sharedRoutine(context, { ...source, isStrided }), isStrided };
    },
    routineInLanes: () =>
      lowerRoutine(context, { name: spec.name, program: extras.inLanes?.() ?? program }),
    hasStrides: true,
    isFromPrograms: true,
    lines: extras.lines,
  };
}
