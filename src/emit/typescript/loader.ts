/** How a module loads the WebAssembly that it carries, and shares out its memory. */
import { elementBytes } from '../../layout/machines.js';
import type { Role } from '../../spec/entries.js';
import type { Spec } from '../../spec/spec.js';
import { STORED_BYTES, workingType } from '../../spec/storage.js';
import { coefficientCount } from '../../spec/traits.js';
import { stateLength } from '../../spec/window.js';
import { linear } from '../../util/lines.js';
import { ALIGNMENT, PAGE_BYTES } from '../wasm/memory.js';
import { arrayOf, arrayTypeOf } from './syntax.js';

/** A pool has this much room besides what the copies take, so that most modules need one memory. */
const SHARED_BYTES = 2 ** 22;
const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

export interface Embedded {
  readonly binary: Uint8Array;
  readonly heapBase: number;
  /** The entry points that it has. */
  readonly roles: readonly Role[];
}

/** Gives its text in TypeScript, and nothing in JavaScript. */
export type Typed = (text: string) => string;

/**
 * A pool is an instance. Its memory holds the module's own part, then any table, then arrays. It has its
 * final size: growing would detach its buffer, after which V8 checks every typed array in the program for that.
 */
export function printLoading(
  spec: Spec,
  { binary, heapBase, roles }: Embedded,
  typed: Typed,
): string {
  const { name, inType, outType, runtimeQuant } = spec;
  const precision = workingType(spec);
  const number = typed(': number');
  const api =
    typed(`(globalThis as unknown as ${name}_wasmGlobals).WebAssembly`) || 'globalThis.WebAssembly';
  // A stream's state passes through the table's place, as no kernel has both.
  const entries = runtimeQuant
    ? coefficientCount(spec)
    : roles.includes('stream')
      ? stateLength(spec)
      : 0;
  const from = heapBase + ALIGNMENT * Math.ceil((entries * elementBytes(spec)) / ALIGNMENT);
  const table = entries
    ? `, table: new ${arrayOf(precision)}(buffer, ${heapBase}, ${entries})`
    : '';
  const types = `type ${name}_wasmInput = ${arrayTypeOf(inType)};
type ${name}_wasmOutput = ${arrayTypeOf(outType)};
type ${name}_wasmEntry = (...addressesAndCounts: number[]) => void;
type ${name}_wasmPool = { ${roles.map((it) => `${it}: ${name}_wasmEntry; `).join('')}buffer: ArrayBuffer; used: number${entries ? `; table: ${arrayTypeOf(precision)}` : ''} };
type ${name}_wasmArrays = { pool: ${name}_wasmPool; input: ${name}_wasmInput; output: ${name}_wasmOutput };
type ${name}_wasmCopies = ${name}_wasmArrays & { ${roles.includes('batch') ? `pieces: ${name}_wasmOutput[]; ` : ''}stageAt: number; piecesAt: number };
type ${name}_wasmGlobals = {
  WebAssembly: {
    Module: new (bytes: Uint8Array) => object;
    Memory: new (size: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
    Instance: new (module: object, imports: object) => { exports: { ${roles.map((it) => `${name}_${it}: ${name}_wasmEntry`).join('; ')} } };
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
    return { ${roles.map((it) => `${it}: exports.${name}_${it}, `).join('')}buffer, used: ${from}${table} };
  } catch {
    return undefined;
  }
}
`;
}

/** @param staged how many inputs and outputs the copies take */
export function printCarving(
  { name, inType, outType }: Spec,
  staged: readonly number[],
  typed: Typed,
): string {
  const number = typed(': number');
  const room = staged[0] * STORED_BYTES[inType] + staged[1] * STORED_BYTES[outType] + SHARED_BYTES;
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
  return { pool, input: new ${arrayOf(inType)}(buffer, used, inputs), output: new ${arrayOf(outType)}(buffer, used + gap, outputs) };
}
`;
}
