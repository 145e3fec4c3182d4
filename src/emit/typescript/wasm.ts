/** What a module needs to carry its kernel in WebAssembly: the bytes, their loading, and the copies. */
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { planFor } from '../../layout/choose.js';
import { elementBytes } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { STORED_BYTES, type StoredType } from '../../spec/storage.js';
import { coefficientCount } from '../../spec/traits.js';
import { product } from '../../util/arrays.js';
import { linear } from '../../util/lines.js';
import type { Described } from '../header.js';
import { assemble } from '../wasm/assemble.js';
import { emitWat } from '../wasm/index.js';
import { ALIGNMENT, PAGE_BYTES } from '../wasm/memory.js';
import { ARRAY_TYPES, arrayTypeOf, PARAMETER_TYPES } from './syntax.js';

/** An input of up to this many values is copied in by one `set`. Pages that no call touches cost nothing. */
const STAGED_VALUES = 2 ** 20;
/** Outputs are copied out in pieces that stay in the L1 cache. */
const PIECE_VALUES = 4096;
/** A pool has this much room besides what the copies take, so that most modules need one memory. */
const SHARED_BYTES = 2 ** 22;
/** Below this, the copies for one transform take longer than vectors save. */
const FEWEST_FOR_ONE_CALL = 64;
const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

export interface Embedded {
  readonly binary: Uint8Array;
  readonly heapBase: number;
}

/**
 * Each instance gets a memory of its final size. Growing one would detach its buffer, after which V8
 * checks every typed array in the program for that.
 */
export async function embed(described: Described): Promise<Embedded> {
  const { text, heapBase } = emitWat([described], true);
  return { binary: await assemble(text), heapBase };
}

export function runsOneCall(kernel: Kernel): boolean {
  const { single } = planFor(kernel).variants.at(0) ?? {};
  return single !== undefined && product(kernel.spec.sides) >= FEWEST_FOR_ONE_CALL;
}

/** The body of `k_buffers`. */
export function printBuffers({ spec, program }: Kernel): string[] {
  const { name, inType, outType } = spec;
  const [inputs, outputs] = [program.input, program.output].map((it) => `count * ${sizeOf(it)}`);
  return [
    `const own = ${name}_wasmCarve(${inputs}, ${outputs});`,
    `if (!own) return { input: new ${ARRAY_TYPES[inType]}(${inputs}), output: new ${ARRAY_TYPES[outType]}(${outputs}) };`,
    `if (!${name}_wasmOwners) ${name}_wasmOwners = new WeakMap();`,
    `${name}_wasmOwners.set(own.pool.buffer, own.pool);`,
    'return { input: own.input, output: own.output };',
  ];
}

/** Gives its text in TypeScript, and nothing in JavaScript. */
type Typed = (text: string) => string;

/** Declares `k_wasm`, which runs some transforms and returns whether it could. */
export function printWasmSupport(kernel: Kernel, embedded: Embedded, isTyped: boolean): string {
  const typed: Typed = (text) => (isTyped ? text : '');
  const { name } = kernel.spec;
  const base64 = Buffer.from(embedded.binary).toString('base64').replaceAll('=', '');
  return `${printLoading(kernel.spec, embedded, typed)}
${printCarving(kernel, typed)}
${printCopying(kernel, embedded, typed)}
const ${name}_wasmModule = /* @__PURE__ */ ${name}_wasmCompile('${base64}');
const ${name}_wasmViews = /* @__PURE__ */ new WeakMap${typed(`<object, { length: number; views: ${name}_wasmInput[] }>`)}();
let ${name}_wasmOwners${typed(`: WeakMap<object, ${name}_wasmPool> | undefined`)};
let ${name}_wasmLatest${typed(`: ${name}_wasmPool | undefined`)};
// Made by the first call that copies. It is null if that failed, so that no later call tries again.
let ${name}_wasmStage${typed(`: ${name}_wasmCopies | null | undefined`)};
`;
}

/** A pool is an instance. Its memory holds the module's own part, then any table, then arrays. */
function printLoading(spec: Spec, { binary, heapBase }: Embedded, typed: Typed): string {
  const { name, precision, inType, outType, runtimeQuant } = spec;
  const number = typed(': number');
  const api =
    typed(`(globalThis as unknown as ${name}_wasmGlobals).WebAssembly`) || 'globalThis.WebAssembly';
  const entries = runtimeQuant ? coefficientCount(spec) : 0;
  const from = heapBase + ALIGNMENT * Math.ceil((entries * elementBytes(spec)) / ALIGNMENT);
  const table = runtimeQuant
    ? `, table: new ${ARRAY_TYPES[precision]}(buffer, ${heapBase}, ${entries})`
    : '';
  const types = `type ${name}_wasmInput = ${arrayTypeOf(inType)};
type ${name}_wasmOutput = ${arrayTypeOf(outType)};
type ${name}_wasmBatch = (...addressesAndCount: number[]) => void;
type ${name}_wasmPool = { batch: ${name}_wasmBatch; buffer: ArrayBuffer; used: number${runtimeQuant ? `; table: ${arrayTypeOf(precision)}` : ''} };
type ${name}_wasmArrays = { pool: ${name}_wasmPool; input: ${name}_wasmInput; output: ${name}_wasmOutput };
type ${name}_wasmCopies = ${name}_wasmArrays & { pieces: ${name}_wasmOutput[]; stageAt: number; piecesAt: number };
type ${name}_wasmGlobals = {
  WebAssembly: {
    Module: new (bytes: Uint8Array) => object;
    Memory: new (size: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
    Instance: new (module: object, imports: object) => { exports: { ${name}_batch: ${name}_wasmBatch } };
  };
};
`;
  return `${typed(types)}
// Gives nothing where WebAssembly or its SIMD is missing or forbidden. An AudioWorklet has no atob.
function ${name}_wasmCompile(base64${typed(': string')})${typed(': object | undefined')} {
  try {
    const digits = '${BASE64}';
    const bytes = new Uint8Array(${binary.length});
    for (let i = 0, bits = 0; i < base64.length; i++) {
      bits = (bits << 6) | digits.indexOf(base64.charAt(i));
      if (i % 4 > 0) bytes[((3 * i + 3) >> 2) - 1] = bits >> (6 - 2 * (i % 4));
    }
    return new (${api}).Module(bytes);
  } catch {
    return undefined;
  }
}

// A pool with room for this many bytes. Its memory never grows, so its arrays stay valid.
function ${name}_wasmStart(bytes${number})${typed(`: ${name}_wasmPool | undefined`)} {
  if (!${name}_wasmModule) return undefined;
  try {
    const { Instance, Memory } = ${api};
    const pages = Math.ceil((${from} + bytes) / ${PAGE_BYTES});
    const memory = new Memory({ initial: pages, maximum: pages });
    const { exports } = new Instance(${name}_wasmModule, { env: { memory } });
    const { buffer } = memory;
    return { batch: exports.${name}_batch, buffer, used: ${from}${table} };
  } catch {
    return undefined;
  }
}
`;
}

/** For copies: how many inputs the stage holds, and the outputs of its largest piece, of 2^levels transforms. */
function stageOf({ program }: Kernel): { staged: number; piece: number; levels: number } {
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const levels = Math.max(0, Math.floor(Math.log2(PIECE_VALUES / Math.max(inputs, outputs))));
  const staged = Math.ceil(STAGED_VALUES / (inputs << levels)) * (inputs << levels);
  return { staged, piece: outputs << levels, levels };
}

function printCarving(kernel: Kernel, typed: Typed): string {
  const { name, inType, outType } = kernel.spec;
  const number = typed(': number');
  const { staged, piece } = stageOf(kernel);
  const room = staged * STORED_BYTES[inType] + piece * STORED_BYTES[outType] + SHARED_BYTES;
  return `// A page may have only so many memories, so arrays share a pool until it is full. No part is given out
// twice, and a full pool is collected once none of its arrays is held.
function ${name}_wasmCarve(inputs${number}, outputs${number})${typed(`: ${name}_wasmArrays | undefined`)} {
  // Staggered, so that loads and stores do not share the low bits of their addresses.
  const gap = 2048 + Math.ceil((${linear([[STORED_BYTES[inType], 'inputs']], -2048)}) / 4096) * 4096;
  const bytes = gap + Math.ceil(outputs / ${ALIGNMENT / STORED_BYTES[outType]}) * ${ALIGNMENT};
  let pool = ${name}_wasmLatest;
  if (!pool || pool.used + bytes > pool.buffer.byteLength) {
    pool = ${name}_wasmStart(Math.max(bytes, ${room}));
    if (!pool) return undefined;
    if (bytes < ${room}) ${name}_wasmLatest = pool;
  }
  const { buffer, used } = pool;
  pool.used += bytes;
  return { pool, input: new ${ARRAY_TYPES[inType]}(buffer, used, inputs), output: new ${ARRAY_TYPES[outType]}(buffer, used + gap, outputs) };
}
`;
}

function printCopying(kernel: Kernel, { heapBase }: Embedded, typed: Typed): string {
  const { spec, program } = kernel;
  const { name, inType, outType, runtimeQuant } = spec;
  const [inputs, outputs] = [sizeOf(program.input), sizeOf(program.output)];
  const { staged, piece, levels } = stageOf(kernel);
  const [number, source, target] = ['number', PARAMETER_TYPES.input, PARAMETER_TYPES.output].map(
    (it) => typed(`: ${it}`),
  );
  const [Input, Output] = [`${name}_wasmInput`, `${name}_wasmOutput`];
  const address = (start: string, type: StoredType, index: string): string =>
    linear([
      [1, start],
      [STORED_BYTES[type], index],
    ]);
  const entries = coefficientCount(spec);
  const table = runtimeQuant ? `, ${heapBase}` : '';
  const passTable = (instance: string): string =>
    runtimeQuant
      ? `if (table.length === ${entries}) ${instance}.table.set(table);\nelse ${name}_wasmCopy(table, 0, ${instance}.table, ${entries});\n`
      : '';

  return `// For other arrays than those of ${name}_buffers. Piece j holds the outputs of 2^j transforms.
function ${name}_wasmStaging()${typed(`: ${name}_wasmCopies | null`)} {
  const own = ${name}_wasmCarve(${staged}, ${piece});
  if (!own) return null;
  return { ...own, pieces: Array.from({ length: ${levels + 1} }, (_, j) => own.output.subarray(0, ${outputs} << j)), stageAt: own.input.byteOffset, piecesAt: own.output.byteOffset };
}

// To copy part of an array takes a view of it. Those of a long one are kept, so that later calls allocate nothing.
function ${name}_wasmWindows(input${typed(`: ${Input}`)})${typed(`: ${Input}[]`)} {
  const known = ${name}_wasmViews.get(input);
  if (known && known.length === input.length) return known.views;
  const views${typed(`: ${Input}[]`)} = [];
  for (let at = 0; at < input.length; at += ${staged}) views.push(input.subarray(at, at + ${staged}));
  ${name}_wasmViews.set(input, { length: input.length, views });
  return views;
}

function ${name}_wasmCopy(input${source}, from${number}, stage${target}, length${number})${typed(': void')} {
  for (let i = 0; i < length; i++) stage[i] = input[(from + i) | 0]${typed('!')};
}

function ${name}_wasm(input${source}, output${target}, inputOffset${number}, outputOffset${number}, count${number}${runtimeQuant ? `, table${source}` : ''})${typed(': boolean')} {
  if (${name}_wasmOwners && input instanceof ${ARRAY_TYPES[inType]} && output instanceof ${ARRAY_TYPES[outType]}) {
    const own = ${name}_wasmOwners.get(input.buffer);
    if (own && output.buffer === input.buffer) {
      ${passTable('own')}own.batch(${address('input.byteOffset', inType, 'inputOffset')}, ${address('output.byteOffset', outType, 'outputOffset')}, count${table});
      return true;
    }
  }
  if (${name}_wasmStage === undefined) ${name}_wasmStage = ${name}_wasmStaging();
  if (!${name}_wasmStage) return false;
  const { pool, input: stage, pieces, stageAt, piecesAt } = ${name}_wasmStage;
  ${passTable('pool')}const { batch } = pool;
  const isMostlyUsed = input.length <= count * ${8 * inputs};
  const isWhole = isMostlyUsed && input.length <= ${staged};
  const isLong = isMostlyUsed && !isWhole && inputOffset === 0 && ArrayBuffer.isView(input);
  const windows = isLong ? ${name}_wasmWindows(input${typed(` as unknown as ${Input}`)}) : undefined;
  if (isWhole) stage.set(input);
  for (let done = 0, j = ${levels}; done < count; done += 1 << j) {
    while (1 << j > count - done) j--;
    const from = inputOffset + done * ${inputs};
    const to = outputOffset + done * ${outputs};
    const piece = pieces[j]${typed('!')};
    const at = isWhole || windows ? from % ${staged} : 0;
    if (windows && at === 0) stage.set(windows[from / ${staged}]${typed('!')});
    if (!isWhole && !windows) ${name}_wasmCopy(input, from, stage, ${inputs} << j);
    batch(${address('stageAt', inType, 'at')}, piecesAt, 1 << j${table});
    if (ArrayBuffer.isView(output)) (output${typed(` as unknown as ${Output}`)}).set(piece, to);
    else for (let i = 0; i < piece.length; i++) output[to + i] = piece[i]${typed('!')};
  }
  return true;
}
`;
}
