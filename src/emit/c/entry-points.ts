/** The public functions of a kernel in C. */
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { entryName } from '../../spec/entries.js';
import { hasImage } from '../../spec/storage.js';
import { block, paragraphs } from '../../util/lines.js';
import { tableArgument } from '../converting.js';
import { printBatch } from './batch.js';
import { printImage } from './image.js';
import type { Section } from './sections.js';
import { type Entry, signatures } from './signatures.js';
import { stackOf } from './stack.js';
import { attributeFor, C_TYPES } from './syntax.js';

export function describeStack(kernel: Kernel): string[] {
  const figures = [...stackOf(kernel)].map(
    ([entry, bytes]) => `${entryName(kernel.spec, entry)} ${Math.ceil(bytes / 1024)}`,
  );
  return [`Stack in KiB, at most, once optimised: ${figures.join(', ')}.`];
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
  const { spec } = kernel;
  const { input, output } = kernel.program;
  const table = tableArgument(spec);
  const scalar = `${spec.name}_scalar`;
  const define = (section: Section, entry: Entry, body: string[]): string[] => {
    const inlining = body[0].startsWith(`${scalar}(`) ? 'DCTGEN_FLATTEN ' : '';
    const signature = signatures(kernel, section.nameOf)[entry];
    return block(`${attributeFor(section.machine)}${inlining}${linkage}${signature}`, body);
  };
  const call = (routine: string, inStride: string | number, outStride: string | number): string =>
    `${routine}(in, ${inStride}, out, ${outStride}${table});`;
  const single = (section: Section): string[] => {
    if (!section.single) return [call(scalar, input.columns, output.columns)];
    const vector = section.nameOf('_vector');
    return [
      section.single.isStrided
        ? call(vector, input.columns, output.columns)
        : `${vector}(in, out${table});`,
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
    (section) => (hasImage(spec) ? define(section, 'image', printImage(kernel, section)) : []),
  ];
}

function throughCopy({ spec, program }: Kernel, section: Section): string[] {
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const isInPlace = spec.inType === spec.outType;
  const result = isInPlace ? 'packed' : 'done';
  return [
    `DCTGEN_ALIGNED ${C_TYPES[spec.inType]} packed[${isInPlace ? Math.max(inputs, outputs) : inputs}];`,
    ...(isInPlace ? [] : [`DCTGEN_ALIGNED ${C_TYPES[spec.outType]} done[${outputs}];`]),
    `for (int i = 0; i < ${inputs}; i++) packed[i] = in[i * in_stride];`,
    `${section.nameOf('')}(packed, ${result}${tableArgument(spec)});`,
    `for (int i = 0; i < ${outputs}; i++) out[i * out_stride] = ${result}[i];`,
  ];
}

/** The entry points of a dispatching kernel, which hand each call to one section's. */
export function printPickers(kernel: Kernel, linkage: string): string[] {
  const { spec } = kernel;
  const picker = (entry: Entry, role: string, args: string): string[] =>
    block(`${linkage}${signatures(kernel)[entry]}`, [
      `DCTGEN_PICK(${spec.name}${role})(${args}${tableArgument(spec)});`,
    ]);
  return paragraphs([
    picker('single', '', 'in, out'),
    picker('batch', '_batch', 'in, out, count'),
    picker('strided', '_strided', 'in, in_stride, out, out_stride'),
    hasImage(spec) ? picker('image', '_image', 'in, out, width, height, stride') : [],
  ]);
}

export function printToFloat(kernel: Kernel, linkage: string): string[] {
  if (!kernel.decoder) return [];
  return block(`${linkage}${signatures(kernel).toFloat}`, [`${kernel.spec.name}_rows(in, out);`]);
}
