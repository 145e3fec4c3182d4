/** WGSL: a function to paste into a shader, and a compute entry point for batches. */
import { type Shape, sizeOf } from '../../ir/program.js';
import { graphsOf } from '../../ir/statements.js';
import type { Kernel } from '../../kernel/kernel.js';
import { MOST_LISTED } from '../../layout/gpu-limits.js';
import { planWorkgroup, type Workgroup } from '../../layout/workgroup.js';
import { block, comment, indent, paragraphs } from '../../util/lines.js';
import { type Described, FILE_HEADER, kernelHeader } from '../header.js';
import { Tables } from '../tables.js';
import { printRoundByLanes } from './by-lanes.js';
import { printLineFunctions, printRoundByLines } from './by-lines.js';
import {
  arrayType,
  declareScale,
  declareTable,
  elementType,
  forEach,
  printFunction,
  printInStorage,
} from './functions.js';
import { printRoundBySteps } from './loops.js';
import { printPasted } from './pasted.js';

export function emitWgsl(described: readonly Described[]): string[] {
  return paragraphs([FILE_HEADER, ...described.map(printKernel)]);
}

function printKernel(described: Described): string[] {
  const { kernel } = described;
  const { spec, scale } = kernel;
  const { name, precision } = spec;
  const plan = planWorkgroup(kernel);
  const tables = new Tables(name);
  const pasted = printPasted(kernel, tables);
  const { functions, round } = printRound(kernel, plan, tables, pasted !== undefined);
  const dispatch = plan.transforms === 1 ? 'count' : `ceil(count / ${plan.transforms})`;
  const isScaleCut = scale && scale.table.length > MOST_LISTED;
  return paragraphs([
    kernelHeader(described, [
      `For count transforms, dispatch ${name}_batch with ${dispatch} workgroups, in any shape.`,
      'Fewer also work, since each workgroup loops until the input is done.',
      ...(pasted ? [] : [`The function ${name} is left out, as its arrays exceed WGSL's limits.`]),
      ...(isScaleCut
        ? [`The scale is too long for one array: read it with ${name}_scale_at(i).`]
        : []),
    ]),
    scale ? declareScale(`${name}_scale`, scale.table) : [],
    pasted ?? [],
    ...functions,
    tables.take().flatMap((table) => declareTable(table, precision)),
    ...printDecoder(kernel),
    ...printEntryPoint(kernel, plan, round),
  ]);
}

/** What a workgroup does with the transforms from `first` on, and the functions that it calls. */
function printRound(
  kernel: Kernel,
  plan: Workgroup,
  tables: Tables,
  hasPasted: boolean,
): { functions: string[][]; round: string[] } {
  if (plan.share === 'lane') return printRoundByLanes(kernel, plan, tables);
  if (plan.share === 'steps')
    return { functions: [], round: printRoundBySteps(kernel, plan, tables) };
  if (plan.share === 'lines') {
    return {
      functions: printLineFunctions(kernel, tables),
      round: printRoundByLines(kernel, plan),
    };
  }
  const { spec, program } = kernel;
  const { name } = spec;
  const work = hasPasted
    ? `${name}_output[first + block] = ${name}(${name}_input[first + block]);`
    : `${name}_scalar(first + block);`;
  return {
    functions: hasPasted ? [] : [printInStorage(graphsOf(program)[0], spec)],
    round: block('if first + block < count', [work]),
  };
}

/** For an exact kernel: from coordinates to values. */
function printDecoder(kernel: Kernel): string[][] {
  const { decoder } = kernel;
  if (!decoder) return [];
  const { graph, lines } = decoder;
  const name = `${kernel.spec.name}_to_float`;
  const tables = new Tables(name);
  const [input, output] = [arrayType('i32', lines * graph.inputs), arrayType('f32', lines)];
  return [
    printFunction(`${name}_rows`, graph, { ...kernel.spec, precision: 'f32' }, tables),
    tables.take().flatMap((table) => declareTable(table, 'f32')),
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

function printEntryPoint({ spec, program }: Kernel, plan: Workgroup, round: string[]): string[][] {
  const { name, precision } = spec;
  const { transforms, threadsPerTransform, tileSize } = plan;
  const isWhole = plan.share === 'storage';
  const storage = (shape: Shape): string =>
    `array<${isWhole ? arrayType(precision, sizeOf(shape)) : elementType(precision)}>`;
  const body = [
    `let count = arrayLength(&${name}_input)${isWhole ? '' : ` / ${sizeOf(program.input)}`};`,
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
  const tile = [
    `var<workgroup> ${name}_tile: ${arrayType(precision, tileSize)};`,
    '',
    ...comment(['Shuffles each row of 32, so that threads walking a column hit different banks.']),
    ...block(`fn ${name}_slot(place: u32) -> u32`, [
      'return place ^ (((place >> 5) ^ (place >> 10)) & 31);',
    ]),
  ];
  return [
    [
      `@group(0) @binding(0) var<storage, read> ${name}_input: ${storage(program.input)};`,
      `@group(0) @binding(1) var<storage, read_write> ${name}_output: ${storage(program.output)};`,
    ],
    isWhole ? [] : tile,
    [
      `@compute @workgroup_size(${transforms * threadsPerTransform})`,
      `fn ${name}_batch(`,
      ...indent([
        '@builtin(workgroup_id) group: vec3u,',
        '@builtin(num_workgroups) groups: vec3u,',
        '@builtin(local_invocation_index) thread: u32,',
      ]),
      ...block(')', body),
    ],
  ];
}
