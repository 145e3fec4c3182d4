/** Spells a shader's access to its buffers: direct, or through functions that unpack and convert. */
import { apply, typeOf, variable } from '../../code/build.js';
import type { Graph } from '../../ir/graph.js';
import { sizeOf } from '../../ir/program.js';
import { FLOAT, lengthsOf } from '../../kernel/kernel.js';
import type { ShaderKernel } from '../../layout/workgroup.js';
import { convertedInput, convertedOutput } from '../../lower/conversions.js';
import { preparedEntry } from '../../lower/prepare.js';
import { tableOf } from '../../lower/tables.js';
import { hasImage } from '../../spec/entries.js';
import type { Spec } from '../../spec/spec.js';
import {
  coefficientEnd,
  type Conversion,
  conversionOf,
  type End,
  hasStorageOptions,
  sampleEnd,
  STORED_BYTES,
  storedOrder,
  storedType,
} from '../../spec/storage.js';
import { isSynthesis } from '../../spec/traits.js';
import { inverted } from '../../util/arrays.js';
import { block, linear } from '../../util/lines.js';
import { arrayType, elementType, forEach } from './functions.js';
import { printGraph, printReturn, type ShaderAccess } from './printer.js';
import type { ShaderPart } from './tables.js';

/** Indices count the values of all the transforms, in natural order. */
export interface Storage {
  read(index: string): string;
  write(index: string, value: string): string;
  /** How many values a buffer has. */
  length(end: End): string;
}

export function storageOf({ spec, program }: ShaderKernel, isPicture = false): Storage {
  const { name } = spec;
  if (!hasStorageOptions(spec)) {
    return {
      read: (index) => `${name}_input[${index}]`,
      write: (index, value) => `${name}_output[${index}] = ${value};`,
      length: (end) => `arrayLength(&${name}_${end})`,
    };
  }
  const suffix = (end: End): string => (isPicture && end === sampleEnd(spec) ? '_pixel' : '');
  return {
    read: (index) => `${name}_get${suffix('input')}(${index})`,
    write: (index, value) => `${name}_put${suffix('output')}(${index}, ${value});`,
    length: (end) => `count * ${sizeOf(program[end])}`,
  };
}

/** The graph as a function of a transform's index, from the input buffer to the output buffer. */
export function printInStorage(graph: Graph, spec: Spec, storage: Storage): string[] {
  // Without conversions, each transform is an element of its buffer.
  const access: ShaderAccess = hasStorageOptions(spec)
    ? {
        read: (index) => storage.read(`at * ${graph.inputs} + ${index}`),
        write: (index, value) => storage.write(`at * ${graph.outputs.length} + ${index}`, value),
      }
    : {
        read: (index) => `${spec.name}_input[at][${index}]`,
        write: (index, value) => `${spec.name}_output[at][${index}] = ${value};`,
      };
  const statements = printGraph(graph, spec, access);
  return block(`fn ${spec.name}_scalar(at: u32)`, statements);
}

function perWord(spec: Spec, end: End): number {
  return 4 / STORED_BYTES[storedType(spec, end)];
}

/** The type of one stored value, once it is out of its word. */
function unpackedType(spec: Spec, end: End): string {
  return storedType(spec, end) === 'f32' ? 'f32' : 'i32';
}

/** A narrow output is atomic, because several threads write parts of one word. */
export function bufferElement(spec: Spec, end: End): string {
  if (perWord(spec, end) === 1) return unpackedType(spec, end);
  return end === 'input' ? 'u32' : 'atomic<u32>';
}

/** The number of transforms is the smaller of the two buffers' counts, as a last word may end in padding. */
export function storedCount({ spec, program }: ShaderKernel): string {
  const counts = (['input', 'output'] as const).map(
    (end) =>
      `${linear([[perWord(spec, end), `arrayLength(&${spec.name}_${end})`]])} / ${sizeOf(program[end])}`,
  );
  return `min(${counts.join(', ')})`;
}

export function pictureCount({ name, sides: [rows, columns] }: Spec): string {
  return `((${name}_picture.width + ${columns - 1}) / ${columns}) * ((${name}_picture.height + ${rows - 1}) / ${rows})`;
}

/** Where a transform's value is stored, given its `place` in natural order. */
function storedPlace(spec: Spec, end: End, place: string): string {
  return spec.zigzag && end === coefficientEnd(spec) ? `u32(${spec.name}_order[${place}])` : place;
}

/** Prints what `k` shares with the entry points: the tables, and the functions that convert one value each way. */
export function printConversions({ spec, scale }: ShaderKernel): ShaderPart[] {
  const { name, precision, runtimeQuant } = spec;
  const type = elementType(precision);
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const real = typeOf(type);
  const [stored, divisor] = ['stored', 'divisor'].map((it) =>
    apply('convert', real, variable(it, 'int')),
  );
  // There is no prepared table, so each entry is worked out where it is needed.
  const entry = preparedEntry(spec, scale && variable(`${name}_factors[place]`, real), divisor);
  const readDivisor = (conversion?: Conversion): string[] =>
    conversion?.hasTable
      ? [`let divisor = extractBits(${name}_divisors[place / 2], place % 2 * 16, 16);`]
      : [];
  const context = { spec, arithmetic: FLOAT };
  const input = convertedInput(context, get, stored, get?.hasTable ? entry : undefined);
  const value = variable('value', real);
  const result = convertedOutput(context, put, value, put?.hasTable ? entry : undefined);
  return [
    runtimeQuant ? [`@group(0) @binding(2) var<storage, read> ${name}_divisors: array<u32>;`] : [],
    { tables: runtimeQuant && scale ? [tableOf(`${name}_factors`, 'f32', scale.table)] : [] },
    { tables: spec.zigzag ? [tableOf(`${name}_order`, 'int', inverted(storedOrder(spec)))] : [] },
    block(`fn ${name}_value(stored: ${unpackedType(spec, 'input')}, place: u32) -> ${type}`, [
      ...readDivisor(get),
      ...printReturn(type, input),
    ]),
    block(`fn ${name}_stored(value: ${type}, place: u32) -> ${unpackedType(spec, 'output')}`, [
      ...readDivisor(put),
      ...printReturn(unpackedType(spec, 'output'), result.value, result.rounding),
    ]),
  ];
}

/** Prints `k`, which converts and reorders around `k_natural`. Its values are not packed into words. */
export function printConvertingFunction(kernel: ShaderKernel): string[] {
  const { spec } = kernel;
  const { name, precision } = spec;
  const [inputs, outputs] = lengthsOf(kernel);
  const output = `array<${unpackedType(spec, 'output')}, ${outputs}>`;
  return block(`fn ${name}(x: array<${unpackedType(spec, 'input')}, ${inputs}>) -> ${output}`, [
    `var given: ${arrayType(precision, inputs)};`,
    ...forEach(inputs, `given[i] = ${name}_value(x[${storedPlace(spec, 'input', 'i')}], i);`),
    `let result = ${name}_natural(given);`,
    `var y: ${output};`,
    ...forEach(outputs, `y[${storedPlace(spec, 'output', 'i')}] = ${name}_stored(result[i], i);`),
    'return y;',
  ]);
}

/** Prints the functions that `storageOf` calls. */
export function printAccessors({ spec, program }: ShaderKernel): string[][] {
  const { name } = spec;
  const type = elementType(spec.precision);
  const accessor = (end: End, suffix: string, addressing: readonly string[]): string[] => {
    const [per, bits] = [perWord(spec, end), 32 / perWord(spec, end)];
    const word = `${name}_${end}[at / ${per}]`;
    const shift = `(at % ${per} * ${bits})`;
    const mask = `${2 ** bits - 1}u`;
    const start = [`let place = index % ${sizeOf(program[end])};`, ...addressing];
    if (end === 'input') {
      const field =
        spec.inType === 'i16'
          ? `extractBits(i32(${word}), ${shift}, 16)`
          : `i32(extractBits(${word}, ${shift}, ${bits}))`;
      return block(`fn ${name}_get${suffix}(index: u32) -> ${type}`, [
        ...start,
        `return ${name}_value(${per > 1 ? field : `${name}_input[at]`}, place);`,
      ]);
    }
    const stored = `${name}_stored(value, place)`;
    return block(`fn ${name}_put${suffix}(index: u32, value: ${type})`, [
      ...start,
      ...(per > 1
        ? [
            `atomicAnd(&${word}, ~(${mask} << ${shift}));`,
            `atomicOr(&${word}, (u32(${stored}) & ${mask}) << ${shift});`,
          ]
        : [`${name}_output[at] = ${stored};`]),
    ]);
  };
  const inBatch = (['input', 'output'] as const).map((end) => {
    const place = storedPlace(spec, end, 'place');
    return accessor(end, '', [
      `let at = ${place === 'place' ? 'index' : `index - place + ${place}`};`,
    ]);
  });
  if (!hasImage(spec)) return inBatch;

  const [rows, columns] = spec.sides;
  const picture = `${name}_picture`;
  const addressing = [
    `let across = (${picture}.width + ${columns - 1}) / ${columns};`,
    `let x = index / ${rows * columns} % across * ${columns} + place % ${columns};`,
    `let y = index / ${rows * columns} / across * ${rows} + place / ${columns};`,
    ...(isSynthesis(spec)
      ? [`if x >= ${picture}.width || y >= ${picture}.height { return; }`]
      : []),
    `let last = ${picture}.height - 1;`,
    `let row = select(min(y, last), last - min(y, last), ${picture}.stride < 0);`,
    `let at = row * u32(abs(${picture}.stride)) + min(x, ${picture}.width - 1);`,
  ];
  return [
    ...inBatch,
    [
      `struct ${picture}_shape { width: u32, height: u32, stride: i32 }`,
      `@group(0) @binding(3) var<uniform> ${picture}: ${picture}_shape;`,
    ],
    accessor(sampleEnd(spec), '_pixel', addressing),
  ];
}
