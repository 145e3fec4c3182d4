/** The code of a form whose programs say all that it does. */
import type { Program } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { inMemory } from '../layout/choose.js';
import { inStoredOrder } from '../layout/zigzag.js';
import type { Context } from './context.js';
import { lowerRoutine, sharedRoutine } from './routine.js';
import type { TransformCode } from './transform-code.js';

/** @param own `inLanes` is the scalar program as vectors run it best, where that differs */
export function programCode(
  context: Context,
  { program }: Kernel,
  own: Pick<TransformCode, 'lines'> & { inLanes?: () => Program } = {},
): TransformCode {
  const { spec, platform } = context;
  // JavaScript's output may be an array of any type, so no sweep may wait there.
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
      lowerRoutine(context, { name: spec.name, program: own.inLanes?.() ?? program }),
    hasStrides: true,
    isFromPrograms: true,
    lines: own.lines,
  };
}
