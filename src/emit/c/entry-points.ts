/** The public functions of a kernel in C. */
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { type Plan, planFor } from '../../layout/choose.js';
import { C_COMPILER, elementBytes } from '../../layout/machines.js';
import type { Prefetch } from '../../layout/rounds.js';
import { largest, sum } from '../../util/arrays.js';
import { block, linear, paragraphs } from '../../util/lines.js';
import { elementType } from './syntax.js';

export function signatures({
  spec,
}: Kernel): Record<'single' | 'batch' | 'strided' | 'toFloat', string> {
  const { name, precision } = spec;
  const [input, output] = [`const ${elementType(precision)} *in`, `${elementType(precision)} *out`];
  return {
    single: `void ${name}(${input}, ${output})`,
    batch: `void ${name}_batch(${input}, ${output}, size_t count)`,
    strided: `void ${name}_strided(${input}, ptrdiff_t in_stride, ${output}, ptrdiff_t out_stride)`,
    toFloat: `void ${name}_to_float(${input}, double *out)`,
  };
}

/** For --loops, whose buffers are the only large things on the stack. */
export function describeStack(kernel: Kernel): string[] {
  const { spec, program } = kernel;
  if (!spec.loops) return [];
  const { scalar, variants } = planFor(kernel);
  const programs = [
    scalar,
    ...variants.flatMap(({ single, round = [] }) => [...(single ? [single] : []), ...round]),
  ];
  const buffers = largest(programs.map(({ scratch }) => sum(Object.values(scratch).map(sizeOf))));
  const copies = variants.some(({ single, isStrided }) => single && !isStrided);
  const copy = copies ? Math.max(sizeOf(program.input), sizeOf(program.output)) : 0;
  const [plain, strided] = [buffers, buffers + copy].map((values) =>
    Math.ceil((values * elementBytes(spec) + C_COMPILER.spillBytes) / 1024),
  );
  const more = copies ? `, and ${strided} KiB through ${spec.name}_strided` : '';
  return [`Stack: at most ${plain} KiB for a call${more}, in an optimised build.`];
}

export function printEntryPoints(kernel: Kernel, plan: Plan, linkage: string): string[] {
  const { input, output } = kernel.program;
  const { single, batch, strided, toFloat } = signatures(kernel);
  return paragraphs([
    block(`${linkage}${single}`, oneTransform(kernel, plan, input.columns, output.columns)),
    block(`${linkage}${batch}`, manyTransforms(kernel, plan)),
    block(`${linkage}${strided}`, oneTransform(kernel, plan, 'in_stride', 'out_stride')),
    kernel.decoder ? block(`${linkage}${toFloat}`, [`${kernel.spec.name}_rows(in, out);`]) : [],
  ]);
}

function withVectors(
  { bytes }: { bytes: number },
  lines: string[],
  otherwise: string[] = [],
): string[] {
  const fallback = otherwise.length > 0 ? ['#else', ...otherwise] : [];
  return [`#if DCTGEN_VECTOR_BYTES >= ${bytes}`, ...lines, ...fallback, '#endif'];
}

function oneTransform(
  { spec: { name, precision }, program }: Kernel,
  plan: Plan,
  inStride: string | number,
  outStride: string | number,
): string[] {
  const call = (routine: string): string[] => [
    `${name}_${routine}(in, ${inStride}, out, ${outStride});`,
  ];
  const vector = plan.variants.find(({ single }) => single);
  if (!vector) return call('scalar');
  if (vector.isStrided) return withVectors(vector, call('vector'), call('scalar'));
  if (inStride === 1) return withVectors(vector, [`${name}_vector(in, out);`], call('scalar'));
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const throughBuffer = [
    `DCTGEN_ALIGNED ${elementType(precision)} packed[${Math.max(inputs, outputs)}];`,
    `for (int i = 0; i < ${inputs}; i++) packed[i] = in[i * in_stride];`,
    `${name}(packed, packed);`,
    `for (int i = 0; i < ${outputs}; i++) out[i * out_stride] = packed[i];`,
  ];
  return withVectors(vector, throughBuffer, call('scalar'));
}

function manyTransforms({ spec: { name, precision }, program }: Kernel, plan: Plan): string[] {
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const declareStep = `enum { step = ${name}_per_round };`;
  const inRounds = (step: string, prefetch: Prefetch | undefined, body: string[]): string[] => {
    const [read, written] = [inputs, outputs].map((size) =>
      step === '1' ? `${size}` : `${step} * ${size}`,
    );
    const askAhead = ({ roundsAhead, fewest }: Prefetch): string[] =>
      block(`if (count >= ${fewest})`, [
        `DCTGEN_PREFETCH(out + ${linear([[roundsAhead, written]])}, ${written});`,
        `DCTGEN_PREFETCH(in + ${linear([[roundsAhead, read]])}, ${read});`,
      ]);
    return block(`for (; count >= ${step}; count -= ${step}, in += ${read}, out += ${written})`, [
      ...(prefetch ? askAhead(prefetch) : []),
      ...body,
    ]);
  };
  const oneByOne = inRounds('1', plan.prefetch.single, [`${name}(in, out);`]);
  const batched = plan.variants.find(({ round }) => round);
  if (!batched) return oneByOne;
  if (batched.round!.length === 1) {
    return [
      ...withVectors(batched, [
        declareStep,
        ...inRounds('step', plan.prefetch.round, [`${name}_round(in, out);`]),
      ]),
      ...oneByOne,
    ];
  }
  const pipelined = block('if (count >= step)', [
    '// Each round starts before the last one finishes, which hides its latency.',
    `struct { DCTGEN_ALIGNED ${elementType(precision)} values[step * ${inputs}]; } now, next;`,
    `${name}_round_start(in, next.values);`,
    ...inRounds('step', plan.prefetch.round, [
      'now = next;',
      `if (count >= 2 * step) ${name}_round_start(in + step * ${inputs}, next.values);`,
      `${name}_round_finish(now.values, out);`,
    ]),
  ]);
  return [...withVectors(batched, [declareStep, ...pipelined]), ...oneByOne];
}
