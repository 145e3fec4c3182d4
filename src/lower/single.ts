/** `k` and `k_strided`, which make one transform, and an exact kernel's `k_to_float`. */
import { allocate, at, call, copy, forEach, offsets, times, variable } from '../code/build.js';
import type { Routine, Statement } from '../code/tree.js';
import { sizeOf } from '../ir/program.js';
import { decoderOf, lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { programOf } from '../kernel/sweep.js';
import { endsOf, FROM_THE_START } from './ends.js';
import { asEntry, describeLengths, describeOverlap, needs, needsRows } from './entry.js';
import { lowerRoutine } from './routine.js';
import { Tables } from './tables.js';
import type { Section } from './transform-code.js';

export function hasStrides({ kernel, platform, code }: Section): boolean {
  return code.hasStrides && sizeOf(kernel.program.input) <= platform.mostStrided;
}

/** The routine of one transform. It takes strides only if an entry point needs them. */
export function singleRoutine(
  section: Section,
  variant = section.variant,
): { routine: Routine; isStrided: boolean } {
  const wantsStrides = section.roles.some((it) => it === 'strided' || it === 'image');
  return section.code.routineFor(variant, wantsStrides && hasStrides(section));
}

export function lowerOne(section: Section): Routine {
  const { kernel, spec, prepared, code } = section;
  const { input, output } = kernel.program;
  const { routine, isStrided } = singleRoutine(section);
  const [from, to] = endsOf(spec);
  const args = isStrided ? [from, input.columns, to, output.columns] : [from, to];
  const own =
    code.isFromPrograms && !isStrided
      ? routine
      : { parameters: [from, to, ...prepared], body: [call(routine, ...args, ...prepared)] };
  return withSizes(section, own, 'one', [sizeOf(input), sizeOf(output)], mayRunInPlace(kernel));
}

function withSizes(
  section: Section,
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
    describeLengths(section, sizes) + describeOverlap(section, worksInPlace),
  ];
  return asEntry(section, routine, { role, doc, needs: ends, worksInPlace });
}

export function lowerStrided(section: Section): Routine {
  const { kernel, spec, prepared, variant } = section;
  const [input, output] = endsOf(spec, FROM_THE_START);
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
      call(section.entry('one'), packed.buffer, done.buffer, ...prepared),
      forEach(i, [0, outputs], copy(at(output, times(i, outStride)), at(done.buffer, i))),
    ];
  };
  const { routine, isStrided } = singleRoutine(
    section,
    variant.stridesSingle ? variant : { ...variant, single: undefined },
  );
  const body = isStrided ? [call(routine, ...parameters)] : throughCopy();
  const doc = [`Strides are in elements, between ${spec.sides.length === 2 ? 'rows' : 'samples'}.`];
  const [from, to] = [kernel.program.input, kernel.program.output];
  return asEntry(
    section,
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

export function lowerToFloat(section: Section): Routine {
  const name = `${section.spec.name}_to_float`;
  const program = programOf([decoderOf(section.kernel)!]);
  const spec = { ...section.spec, precision: 'f64', outType: 'f64' } as const;
  const routine = lowerRoutine(
    { ...section, spec, tables: new Tables(name, 'f64') },
    { name, program },
  );
  return withSizes(section, routine, 'to_float', [sizeOf(program.input), sizeOf(program.output)]);
}
