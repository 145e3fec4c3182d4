/** The public functions of a kernel in C. */
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { planFor } from '../../layout/choose.js';
import { C_COMPILER, elementBytes } from '../../layout/machines.js';
import { largest, sum } from '../../util/arrays.js';
import { block, paragraphs } from '../../util/lines.js';
import { printBatch } from './batch.js';
import type { Section } from './sections.js';
import { attributeFor, elementType } from './syntax.js';

type Entry = 'single' | 'batch' | 'strided' | 'toFloat';

export function signatures(
  { spec: { name, precision } }: Kernel,
  nameOf = (role: string): string => `${name}${role}`,
): Record<Entry, string> {
  const [input, output] = [`const ${elementType(precision)} *in`, `${elementType(precision)} *out`];
  return {
    single: `void ${nameOf('')}(${input}, ${output})`,
    batch: `void ${nameOf('_batch')}(${input}, ${output}, size_t count)`,
    strided: `void ${nameOf('_strided')}(${input}, ptrdiff_t in_stride, ${output}, ptrdiff_t out_stride)`,
    toFloat: `void ${name}_to_float(${input}, double *out)`,
  };
}

/** For --loops, whose buffers are the only large things on the stack. */
export function describeStack(kernel: Kernel): string[] {
  const { spec, program } = kernel;
  if (!spec.loops) return [];
  const { scalar, variants } = planFor(kernel);
  const programs = [scalar, ...variants.flatMap(({ single }) => single?.program ?? [])];
  const buffers = largest(programs.map(({ scratch }) => sum(Object.values(scratch).map(sizeOf))));
  const copies = variants.some(({ single }) => single && !single.isStrided);
  const copy = copies ? Math.max(sizeOf(program.input), sizeOf(program.output)) : 0;
  const [plain, strided] = [buffers, buffers + copy].map((values) =>
    Math.ceil((values * elementBytes(spec) + C_COMPILER.spillBytes) / 1024),
  );
  const more = copies ? `, and ${strided} KiB through ${spec.name}_strided` : '';
  return [`Stack: at most ${plain} KiB for a call${more}, in an optimised build.`];
}

export function callsScalar({ single, stridesSingle }: Section): boolean {
  return !single || !stridesSingle;
}

/** @param mustMentionScalar whether compilers would warn if nothing called the scalar routine */
export function entryPrinters(
  kernel: Kernel,
  linkage: string,
  mustMentionScalar: boolean,
): ((section: Section) => string[])[] {
  const {
    spec: { name },
    program: { input, output },
  } = kernel;
  const scalar = `${name}_scalar`;
  const define = (section: Section, entry: Entry, body: string[]): string[] => {
    const inlining = body[0].startsWith(`${scalar}(`) ? 'DCTGEN_FLATTEN ' : '';
    const signature = signatures(kernel, section.nameOf)[entry];
    return block(`${attributeFor(section.machine)}${inlining}${linkage}${signature}`, body);
  };
  const call = (routine: string, inStride: string | number, outStride: string | number): string =>
    `${routine}(in, ${inStride}, out, ${outStride});`;
  const single = (section: Section): string[] => {
    if (!section.single) return [call(scalar, input.columns, output.columns)];
    const vector = section.nameOf('_vector');
    return [
      section.single.isStrided
        ? call(vector, input.columns, output.columns)
        : `${vector}(in, out);`,
    ];
  };
  const strided = (section: Section): string[] => {
    if (callsScalar(section)) return [call(scalar, 'in_stride', 'out_stride')];
    return [
      ...(section.single!.isStrided
        ? [call(section.nameOf('_vector'), 'in_stride', 'out_stride')]
        : throughCopy(kernel, section)),
      ...(mustMentionScalar ? [`(void)${scalar};`] : []),
    ];
  };
  return [
    (section) => define(section, 'single', single(section)),
    (section) => define(section, 'batch', printBatch(kernel, section)),
    (section) => define(section, 'strided', strided(section)),
  ];
}

function throughCopy({ spec, program }: Kernel, section: Section): string[] {
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  return [
    `DCTGEN_ALIGNED ${elementType(spec.precision)} packed[${Math.max(inputs, outputs)}];`,
    `for (int i = 0; i < ${inputs}; i++) packed[i] = in[i * in_stride];`,
    `${section.nameOf('')}(packed, packed);`,
    `for (int i = 0; i < ${outputs}; i++) out[i * out_stride] = packed[i];`,
  ];
}

/** The entry points of a dispatching kernel, which hand each call to one section's. */
export function printPickers(kernel: Kernel, linkage: string): string[] {
  const { name } = kernel.spec;
  const { single, batch, strided } = signatures(kernel);
  return paragraphs([
    block(`${linkage}${single}`, [`DCTGEN_PICK(${name})(in, out);`]),
    block(`${linkage}${batch}`, [`DCTGEN_PICK(${name}_batch)(in, out, count);`]),
    block(`${linkage}${strided}`, [
      `DCTGEN_PICK(${name}_strided)(in, in_stride, out, out_stride);`,
    ]),
  ]);
}

export function printToFloat(kernel: Kernel, linkage: string): string[] {
  if (!kernel.decoder) return [];
  return block(`${linkage}${signatures(kernel).toFloat}`, [`${kernel.spec.name}_rows(in, out);`]);
}
