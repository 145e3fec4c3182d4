/** WGSL: a function to paste into a shader, and a compute entry point for batches. */
import { sizeOf } from '../../ir/program.js';
import { graphsOf } from '../../ir/statements.js';
import { decoderOf, exportedScale, extentsOf } from '../../kernel/kernel.js';
import { MOST_FUNCTION_VALUES } from '../../layout/gpu-limits.js';
import {
  asShader,
  planWorkgroup,
  type ShaderKernel,
  type Workgroup,
} from '../../layout/workgroup.js';
import { describeImage } from '../../lower/image.js';
import { Tables } from '../../lower/tables.js';
import { entriesOf, hasImage } from '../../spec/entries.js';
import type { Spec } from '../../spec/spec.js';
import { type End, hasStorageOptions } from '../../spec/storage.js';
import { UsageError } from '../../spec/usage-error.js';
import { applying } from '../../util/arrays.js';
import { block, fileText, indent, paragraphs } from '../../util/lines.js';
import type { EmittedFile } from '../backend.js';
import { type AuditedKernel, FILE_HEADER, kernelHeader } from '../header.js';
import { printRoundByLanes } from './by-lanes.js';
import { printLineFunctions, printRoundByLines } from './by-lines.js';
import { arrayType, elementType, forEach, printFunction } from './functions.js';
import { printRoundBySteps } from './loops.js';
import { printPasted } from './pasted.js';
import {
  bufferElement,
  pictureCount,
  printAccessors,
  printConversions,
  printConvertingFunction,
  printInStorage,
  storageOf,
  storedCount,
} from './storage.js';
import { declareLookups, declareScale, type ShaderPart } from './tables.js';
import { MOST_WGSL_ENTRIES } from './target.js';

export function emit(audited: readonly AuditedKernel[]): EmittedFile {
  const parts = declareLookups(audited.flatMap(printKernel));
  return { code: fileText(paragraphs([FILE_HEADER, ...parts])) };
}

function printKernel(audited: AuditedKernel): ShaderPart[] {
  const kernel = asShader(audited.kernel)!;
  const { spec, program } = kernel;
  const scale = exportedScale(kernel);
  const { name, precision } = spec;
  const plan = planWorkgroup(kernel);
  const tables = new Tables(name, elementType(precision));
  const entries = entriesOf(spec);
  const isConverting = hasStorageOptions(spec);
  const [wantsOne, wantsBatch] = [entries.includes('one'), entries.includes('batch')];
  const isDispatched = wantsBatch || hasImage(spec);
  // In 1-D, a thread calls the function that users paste. In a block, it calls the functions of the sweeps.
  const isCalled = isDispatched && plan.share === 'lines' && extentsOf(kernel).length === 1;
  const pasted = wantsOne || isCalled ? printPasted(kernel, tables) : undefined;
  // The function that converts holds the inputs, the outputs and two counters.
  const isTooLarge =
    !pasted ||
    (isConverting && sizeOf(program.input) + sizeOf(program.output) + 2 > MOST_FUNCTION_VALUES);
  if (isTooLarge && !isDispatched)
    throw new UsageError(
      `the arrays of ${name} exceed WGSL's limits for a function; use --entries batch`,
      'entries',
    );
  const needsRound = isDispatched || (plan.share === 'lines' && program.scratch.middle);
  const { functions, round } = needsRound
    ? printRound(kernel, plan, tables, pasted !== undefined && !isConverting)
    : { functions: [], round: [] };
  const imageRound = hasImage(spec) && printRoundByLines(kernel, plan, storageOf(kernel, true));
  const dispatch = plan.transforms === 1 ? 'count' : `ceil(count / ${plan.transforms})`;
  const isScaleCut = scale && scale.table.length > MOST_WGSL_ENTRIES;
  const notes = applying([
    [
      isDispatched,
      `For count transforms, dispatch ${name}_${wantsBatch ? 'batch' : 'image'} with ${dispatch} workgroups, in any shape.`,
      'Fewer also work, since each workgroup loops until the input is done.',
    ],
    [isConverting, ...describeBindings(spec)],
    [
      wantsOne && isTooLarge,
      `The function ${name} is left out, as its arrays exceed WGSL's limits.`,
    ],
    [isScaleCut, `The scale is too long for one array: read it with ${name}_scale_at(i).`],
  ]);
  return [
    kernelHeader(audited, notes),
    scale ? declareScale(`${name}_scale`, scale.table) : [],
    ...(isConverting ? printConversions(kernel) : []),
    isConverting && wantsOne && !isTooLarge ? printConvertingFunction(kernel) : [],
    pasted ?? [],
    ...functions,
    { tables: tables.all },
    ...printDecoder(kernel),
    ...(isDispatched ? printBindings(kernel, plan) : []),
    ...(isDispatched && isConverting ? printAccessors(kernel) : []),
    wantsBatch ? printEntryPoint(`${name}_batch`, countOf(kernel, plan), plan, round) : [],
    imageRound ? printEntryPoint(`${name}_image`, pictureCount(spec), plan, imageRound) : [],
  ];
}

function describeBindings(spec: Spec): string[] {
  return [
    'Narrow values are packed in 32-bit words, the first in the lowest bits.',
    ...(spec.runtimeQuant ? ['Binding 2 holds the divisors themselves, row by row, as u16.'] : []),
    ...(hasImage(spec)
      ? [
          `${spec.name}_image is dispatched alike, with width, height and stride in the uniform at binding 3:`,
          ...indent(describeImage(spec)),
        ]
      : []),
  ];
}

/** What a workgroup does with the transforms from `first` on, and the functions that it calls. */
function printRound(
  kernel: ShaderKernel,
  plan: Workgroup,
  tables: Tables,
  hasPasted: boolean,
): { functions: string[][]; round: string[] } {
  const storage = storageOf(kernel);
  if (plan.share === 'lane') return printRoundByLanes(kernel, plan, tables, storage);
  if (plan.share === 'steps')
    return { functions: [], round: printRoundBySteps(kernel, plan, tables, storage) };
  if (plan.share === 'lines') {
    const functions = printLineFunctions(kernel, tables);
    return { functions, round: printRoundByLines(kernel, plan, storage) };
  }
  const { spec, program } = kernel;
  const { name } = spec;
  const work = hasPasted
    ? `${name}_output[first + block] = ${name}(${name}_input[first + block]);`
    : `${name}_scalar(first + block);`;
  return {
    functions: hasPasted ? [] : [printInStorage(graphsOf(program)[0], spec, storage)],
    round: block('if first + block < count', [work]),
  };
}

/** An exact kernel's `k_to_float`, which takes coordinates to values. */
function printDecoder(kernel: ShaderKernel): ShaderPart[] {
  const decoder = decoderOf(kernel);
  if (!decoder) return [];
  const { graph, lines } = decoder;
  const name = `${kernel.spec.name}_to_float`;
  const tables = new Tables(name, 'f32');
  const [input, output] = [arrayType('i32', lines * graph.inputs), arrayType('f32', lines)];
  return [
    printFunction(`${name}_rows`, graph, { ...kernel.spec, precision: 'f32' }, tables),
    { tables: tables.all },
    block(`fn ${name}(x: ${input}) -> ${output}`, [
      `var y: ${output};`,
      ...block(`for (var line = 0u; line < ${lines}; line++)`, [
        `var given: ${arrayType('f32', graph.inputs)};`,
        ...forEach(graph.inputs, `given[i] = f32(x[${graph.inputs} * line + i]);`),
        `y[line] = ${name}_rows(given, line)[0];`,
      ]),
      'return y;',
    ]),
  ];
}

/** Whether each transform is one element of its buffers. */
function holdsWholeTransforms(spec: Spec, plan: Workgroup): boolean {
  return plan.share === 'storage' && !hasStorageOptions(spec);
}

function countOf(kernel: ShaderKernel, plan: Workgroup): string {
  const { spec, program } = kernel;
  if (hasStorageOptions(spec)) return storedCount(kernel);
  return `arrayLength(&${spec.name}_input)${holdsWholeTransforms(spec, plan) ? '' : ` / ${sizeOf(program.input)}`}`;
}

function printBindings({ spec, program }: ShaderKernel, plan: Workgroup): string[][] {
  const { name, precision } = spec;
  const typeOf = (end: End): string =>
    `array<${holdsWholeTransforms(spec, plan) ? arrayType(precision, sizeOf(program[end])) : bufferElement(spec, end)}>`;
  const tile = [
    `var<workgroup> ${name}_tile: ${arrayType(precision, plan.tileSize)};`,
    '',
    '// Shuffles each row of 32, so that threads walking a column hit different banks.',
    ...block(`fn ${name}_slot(place: u32) -> u32`, [
      'return place ^ (((place >> 5) ^ (place >> 10)) & 31);',
    ]),
  ];
  return [
    [
      `@group(0) @binding(0) var<storage, read> ${name}_input: ${typeOf('input')};`,
      `@group(0) @binding(1) var<storage, read_write> ${name}_output: ${typeOf('output')};`,
    ],
    plan.share === 'storage' ? [] : tile,
  ];
}

function printEntryPoint(name: string, count: string, plan: Workgroup, round: string[]): string[] {
  const { transforms, threadsPerTransform } = plan;
  const body = [
    `let count = ${count};`,
    ...(threadsPerTransform === 1
      ? ['let block = thread;']
      : [
          `let block = thread / ${threadsPerTransform};`,
          `let line = thread % ${threadsPerTransform};`,
        ]),
    `let start = (group.x + groups.x * (group.y + groups.y * group.z)) * ${transforms};`,
    `let stride = groups.x * groups.y * groups.z * ${transforms};`,
    ...block('for (var first = start; first < count; first += stride)', round),
  ];
  return [
    `@compute @workgroup_size(${transforms * threadsPerTransform})`,
    `fn ${name}(`,
    ...indent([
      '@builtin(workgroup_id) group: vec3u,',
      '@builtin(num_workgroups) groups: vec3u,',
      '@builtin(local_invocation_index) thread: u32,',
    ]),
    ...block(')', body),
  ];
}
