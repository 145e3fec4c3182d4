/** The form for --input-bits auto: a q31 kernel of any other form, between loops that scale its inputs and its outputs. */
import { call, type Count, times, typeOf } from '../code/build.js';
import type { Routine } from '../code/tree.js';
import { withLastRounding } from '../integer/q31.js';
import {
  type BlockFloat,
  type Kernel,
  lengthsOf,
  lengthsOverSize,
  longestLengthsOf,
  mayRunInPlace,
  shiftAt,
} from '../kernel/kernel.js';
import { convertingAccessor, plainAccessor } from '../lower/accessors.js';
import { inBlockFloat, unshifted, wordsIn } from '../lower/block-float.js';
import { allocateFor, type Context } from '../lower/context.js';
import { endsOf, OWN, planArguments, sizeOfPeriod } from '../lower/ends.js';
import { remember } from '../util/arrays.js';
import { type FormModule, onEveryMachine } from './form.js';
import { type InnerCode, lowerInner, unconverted } from './inner.js';

/** @param inner builds and lowers the kernel for full-scale inputs */
export function blockFloatAround(inner: FormModule): FormModule {
  return {
    build: (spec) => {
      // With --runtime-window the samples are scaled before they are windowed, so the windowed form does the scaling.
      if (!spec.isBlockFloat || spec.runtimeWindow) return undefined;
      const filled = inner.build(unconverted(spec))!;
      const arithmetic = withLastRounding(filled.arithmetic);
      return { ...filled, spec, arithmetic, form: { kind: 'block float', filled } };
    },
    variantsOf: ({ spec, form }: Kernel<BlockFloat>) =>
      inner.variantsOf(form.filled).length > 0 ? onEveryMachine(spec) : [],
    lower: (context, kernel: Kernel<BlockFloat>, variants) => {
      const { filled } = kernel.form;
      const name = `${context.spec.name}_filled`;
      const code = lowerInner(
        inner,
        filled,
        { ...context, variants },
        name,
        unshifted(filled).arithmetic,
      );
      const routines = new Map<number, Routine>();
      return {
        hasStrides: false,
        periodAt: code.periodAt,
        routineFor: ({ bytes }) => ({
          routine: remember(routines, bytes, () => scaledRoutine(context, kernel, code, bytes)),
          isStrided: false,
        }),
      };
    },
  };
}

function scaledRoutine(context: Context, kernel: Kernel, code: InnerCode, bytes: number): Routine {
  const { spec, arithmetic } = context;
  const plan = planArguments(spec);
  const lengths: Count[] = code.periodAt
    ? lengthsOverSize(kernel).map((it) => times(it, sizeOfPeriod(spec, code.periodAt!(OWN.plan))))
    : lengthsOf(kernel);
  const isInPlace = mayRunInPlace({ ...kernel, spec: unconverted(spec) });
  const arrays = (isInPlace ? ['filled'] : ['filled', 'unscaled']).map((name, end) =>
    allocateFor(context, name, typeOf('i32'), longestLengthsOf(kernel)[end], lengths[end]),
  );
  const scratch = [0, -1].map((end) => arrays.at(end)!.buffer);
  const ends = endsOf(spec);
  const [source, target] = (['input', 'output'] as const).map((end, i) =>
    wordsIn(convertingAccessor(unshifted(context), end, ends[i]), lengths[i]),
  );
  const [scaled, result] = scratch.map((it, i) => wordsIn(plainAccessor(it), lengths[i]));
  const work = [call(code.routineAt(bytes), ...scratch, ...plan)];
  return {
    name: `${spec.name}_block_float`,
    parameters: [...ends, ...plan],
    body: [
      ...arrays,
      inBlockFloat([source, scaled], work, [result, target], shiftAt(arithmetic, 'output')),
    ],
    inlining: 'never',
  };
}
