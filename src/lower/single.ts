/** Lowers `k` and `k_strided`, which do one transform, and an exact kernel's `k_to_float`. */
import { allocate, at, call, copy, forEach, offsets, times, variable } from '../code/build.js';
import type { Routine, Statement } from '../code/tree.js';
import { sizeOf } from '../ir/program.js';
import { decoderOf, lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import { endsOf, NO_OFFSETS } from './ends.js';
import { asEntry, describeLengths, describeOverlap, needs, needsRows } from './entry.js';
import { lowerRoutine } from './routine.js';
import { Tables } from './tables.js';
import type { ModuleContext } from './transform-code.js';

export function hasStrides({ kernel, platform, code }: ModuleContext): boolean {
  return code.hasStrides && sizeOf(kernel.program.input) <= platform.maxStridedValues;
}

/** The routine of one transform. It takes strides only if an entry point needs them. */
export function singleRoutine(
  context: ModuleContext,
  variant = context.variant,
): { routine: Routine; isStrided: boolean } {
  const wantsStrides = context.roles.some((it) => it === 'strided' || it === 'image');
  return context.code.routineFor(variant, wantsStrides && hasStrides(context));
}

export function lowerOne(context: ModuleContext): Routine {
  const { kernel, spec, prepared, code } = context;
  const { input, output } = kernel.program;
  const { routine, isStrided } = singleRoutine(context);
  const [from, to] = endsOf(spec);
  const args = isStrided ? [from, input.columns, to, output.columns] : [from, to];
  const own =
    code.isFromPrograms && !isStrided
      ? routine
      : { parameters: [from, to, ...prepared], body: [call(routine, ...args, ...prepared)] };
  return asSingleEntry(context, own, 'one', [sizeOf(input), sizeOf(output)], mayRunInPlace(kernel));
}

function asSingleEntry(
  context: ModuleContext,
  routine: Pick<Routine, 'parameters' | 'body'>,
  role: 'one' | 'to_float',
  sizes: readonly number[],
  worksInPlace = false,
): Routine {
  const ends = routine.parameters.flatMap((it, i) =>
    it.op === 'parameter' && i < 2 ? needs(it, sizes[i]) : [],
  );
  const doc = [
    ...(role === 'to_float' ? ['From coordinates to values: the only rounding.'] : []),
    describeLengths(context, sizes) + describeOverlap(context, worksInPlace),
  ];
  return asEntry(context, routine, { role, doc, needs: ends, worksInPlace });
}

export function lowerStrided(context: ModuleContext): Routine {
  const { kernel, spec, prepared, variant } = context;
  const [input, output] = endsOf(spec, NO_OFFSETS);
  const [inStride, outStride] = offsets('in_stride', 'out_stride');
  const parameters = [input, inStride, output, outStride, ...prepared];
  const throughCopy = (): Statement[] => {
    const [inputs, outputs] = lengthsOf(kernel);
    const isInPlace = spec.inType === spec.outType;
    const packed = allocate('packed', input.type, isInPlace ? Math.max(inputs, outputs) : inputs);
    const done = isInPlace ? packed : allocate('done', output.type, outputs);
    const i = variable('i', 'int');
    return [
      ...new Set([packed, done]),
      forEach(i, [0, inputs], copy(at(packed.buffer, i), at(input, times(i, inStride)))),
      call(context.entry('one'), packed.buffer, done.buffer, ...prepared),
      forEach(i, [0, outputs], copy(at(output, times(i, outStride)), at(done.buffer, i))),
    ];
  };
  const { routine, isStrided } = singleRoutine(
    context,
    variant.stridesSingle ? variant : { ...variant, single: undefined },
  );
  const body = isStrided ? [call(routine, ...parameters)] : throughCopy();
  const doc = [`Strides are in elements, between ${spec.sides.length === 2 ? 'rows' : 'samples'}.`];
  const [from, to] = [kernel.program.input, kernel.program.output];
  return asEntry(
    context,
    { parameters, body },
    {
      role: 'strided',
      doc,
      needs: [
        needsRows(input, from.rows, inStride, from.columns),
        needsRows(output, to.rows, outStride, to.columns),
      ],
      worksInPlace: mayRunInPlace(kernel),
    },
  );
}

export function lowerToFloat(context: ModuleContext): Routine {
  const name = `${context.spec.name}_to_float`;
  const program = programOf([decoderOf(context.kernel)!]);
  const spec = { ...context.spec, precision: 'f64', outType: 'f64' } as const;
  const routine = lowerRoutine(
    { ...context, spec, tables: new Tables(name, 'f64') },
    { name, program },
  );
  return asSingleEntry(context, routine, 'to_float', [
    sizeOf(program.input),
    sizeOf(program.output),
  ]);
}
