/** What --simd wasm adds to a module: the kernel in WebAssembly, and the calls that hand their work to it. */
import type { Routine } from '../../code/tree.js';
import { variantsOf } from '../../forms/index.js';
import { sizeOf } from '../../ir/program.js';
import { type Kernel, lengthsOf, lengthsOverSize } from '../../kernel/kernel.js';
import { elementBytes } from '../../layout/machines.js';
import { entriesOf, hasColumns, hasImage, type Role } from '../../spec/entries.js';
import type { Spec } from '../../spec/spec.js';
import { converts, STORED_BYTES, workingType } from '../../spec/storage.js';
import { coefficientCount, isSynthesis } from '../../spec/traits.js';
import { stateLength, takesNextSize } from '../../spec/window.js';
import { product, tabulate, unique } from '../../util/arrays.js';
import type { AuditedKernel } from '../header.js';
import { assemble } from '../wasm/assemble.js';
import { emitWat } from '../wasm/index.js';
import { ALIGNMENT } from '../wasm/memory.js';
import { functionOf, type TopLevelStatement } from './declarations.js';
import { guardWhole } from './guards.js';
import type { ScriptPrinter } from './printer.js';
import type { WasmConstants } from './runtime/wasm.js';
import { specialise } from './specialise.js';
import { arrayOf, arrayTypeOf } from './syntax.js';

/** An input of up to this many values is copied in by one `set`. Pages that no call touches cost nothing. */
const STAGED_VALUES = 2 ** 20;
/** Outputs are copied out in pieces of up to this many values, which stay in the L1 cache. */
const PIECE_VALUES = 2 ** 12;
/** A pool has this many bytes besides the staging arrays, so that most modules need one memory. */
const SHARED_BYTES = 2 ** 22;

export interface Embedding {
  readonly buffers: TopLevelStatement;
  /** The text of what the kernel uses of runtime/wasm.ts. */
  readonly runtime: string;
}

/** JavaScript is fastest in plain f64, so copies repay themselves later there. */
function fewestCopied(spec: Spec): number {
  return spec.precision !== 'f64' ? 32 : converts(spec) ? 64 : 128;
}

/** The WebAssembly export that an entry point hands its work to, if any. */
function exportFor(kernel: Kernel, role?: Role): Role | undefined {
  if (role === 'batch' || role === 'image' || role === 'columns') return role;
  const variant = variantsOf(kernel).at(0);
  const hasVectors =
    variant?.single ?? (!['unrolled', 'looped'].includes(kernel.form.kind) && variant);
  const isWorthCopying = product(kernel.spec.sides) >= fewestCopied(kernel.spec);
  if (!hasVectors || !isWorthCopying) return undefined;
  return role === 'one' ? 'batch' : role === 'stream' ? role : undefined;
}

export async function embed(audited: AuditedKernel, isTyped: boolean): Promise<Embedding> {
  const { kernel } = audited;
  const { spec } = kernel;
  const roles = unique(entriesOf(spec).flatMap((it) => exportFor(kernel, it) ?? []));
  const buffers = buffersOf(kernel, isTyped, roles.length > 0);
  if (roles.length === 0) return { buffers, runtime: '' };

  const { text, heapBase } = emitWat([audited], roles);
  const constants = constantsOf(kernel, roles, await assemble(text), heapBase);
  const isKept = {
    n: constants.isFamily,
    next: constants.isFamily && takesNextSize(spec),
    table: constants.hasTable,
    tableAt: constants.hasTable,
    held: constants.heldLength > 0,
    pieces: roles.includes('batch'),
    k_batch: roles.includes('batch'),
    k_image: roles.includes('image'),
    k_columns: roles.includes('columns'),
    k_stream: roles.includes('stream'),
  };
  const runtime = specialise('wasm.ts', ['k_wasmBuffers', ...roles.map((it) => `k_wasm_${it}`)], {
    name: spec.name,
    isTyped,
    constants,
    renamed: new Map([
      ['InputArray', arrayOf(spec.inType)],
      ['OutputArray', arrayOf(spec.outType)],
      ['WorkingArray', arrayOf(workingType(spec))],
    ]),
    omitted: Object.entries(isKept).flatMap(([name, kept]) => (kept ? [] : name)),
  });
  return { buffers, runtime };
}

function constantsOf(
  kernel: Kernel,
  roles: readonly Role[],
  binary: Uint8Array,
  heapBase: number,
): WasmConstants {
  const { spec } = kernel;
  const [reads, writes] = lengthsOf(kernel);
  const [inputs, outputs] = spec.family ? lengthsOverSize(kernel) : [reads, writes];
  const [inBytes, outBytes] = [STORED_BYTES[spec.inType], STORED_BYTES[spec.outType]];
  const lastPiece = Math.max(0, Math.floor(Math.log2(PIECE_VALUES / Math.max(reads, writes))));
  const stagedInputs = Math.ceil(STAGED_VALUES / (reads << lastPiece)) * (reads << lastPiece);
  const stagedOutputs = hasImage(spec)
    ? stagedInputs
    : writes << Math.max(lastPiece, hasColumns(spec) ? 2 : 0);
  const stateValues = roles.includes('stream') ? stateLength(spec) : 0;
  const heldLength = spec.runtimeQuant ? coefficientCount(spec) : stateValues;
  return {
    base64: Buffer.from(binary).toString('base64').replaceAll('=', ''),
    binaryBytes: binary.length,
    isFamily: Boolean(spec.family),
    isF64: spec.precision === 'f64',
    isSynthesis: isSynthesis(spec),
    hasTable: spec.runtimeQuant,
    inputs,
    outputs,
    inBytes,
    outBytes,
    rows: spec.sides[0],
    columns: spec.sides[1],
    heldAt: heapBase,
    tableAt: heapBase,
    heldLength,
    arraysAt: heapBase + ALIGNMENT * Math.ceil((heldLength * elementBytes(spec)) / ALIGNMENT),
    poolBytes: stagedInputs * inBytes + stagedOutputs * outBytes + SHARED_BYTES,
    fewestCopied: fewestCopied(spec),
    stagedInputs,
    stagedOutputs,
    pieceLengths:
      spec.family?.sizes.map((n) => n * outputs) ?? tabulate(lastPiece + 1, (j) => outputs << j),
    lastPiece,
  };
}

/** Statements that do an entry point's work in WebAssembly if they can, once its arguments are checked. */
export function printShortcut(
  kernel: Kernel,
  { contract, parameters }: Routine,
  printer: ScriptPrinter,
): string[] {
  const { name, family, inverse } = kernel.spec;
  const role = exportFor(kernel, contract?.role);
  if (!role) return [];
  if (role === 'stream') {
    const [, reads, writes] = contract!.needs.map(({ length }) => printer.expression(length));
    const sizes = parameters.flatMap((it) => (it.op === 'variable' ? printer.nameOf(it) : []));
    const args = ['input, output, inputOffset, outputOffset, reads, writes, state', ...sizes];
    const count = inverse ? 'writes' : 'reads';
    return [
      `const reads = ${reads};`,
      `const writes = ${writes};`,
      `if (${name}_wasm_stream(${args.join(', ')})) return ${family ? count : ''};`,
    ];
  }
  // A family's size goes last.
  const ordered = family ? [...parameters.slice(1), parameters[0]] : parameters;
  const arrays = ordered.filter((it) => it.op !== 'variable').slice(0, 2);
  const args = [
    ...arrays.map((it) => printer.nameOf(it)),
    ...arrays.map((it) => printer.offsetOf(it) ?? '0'),
    ...(contract?.role === 'one' ? ['1'] : []),
    ...ordered
      .filter((it) => !arrays.some((array) => array === it))
      .map((it) => printer.nameOf(it)),
  ];
  return [`if (${name}_wasm_${role}(${args.join(', ')})) return;`];
}

function buffersOf(
  { spec, program }: Kernel,
  isTyped: boolean,
  hasPool: boolean,
): TopLevelStatement {
  const { name, inType, outType } = spec;
  const [inputs, outputs] = [program.input, program.output].map((it) => `count * ${sizeOf(it)}`);
  const plain = `return { input: new ${arrayOf(inType)}(${inputs}), output: new ${arrayOf(outType)}(${outputs}) };`;
  const pooled = `return ${name}_wasmBuffers(${inputs}, ${outputs});`;
  const buffers = {
    name: `${name}_buffers`,
    doc: [
      `Arrays for count transforms${spec.family ? ' of the largest size' : ''}, which the other functions use without a copy.`,
    ],
    parameters: [{ name: 'count', type: 'number', initializer: '1' }],
    returns: `{ input: ${arrayTypeOf(inType)}; output: ${arrayTypeOf(outType)} }`,
    statements: [...guardWhole(name, 'count'), hasPool ? pooled : plain],
  };
  return functionOf(buffers, isTyped);
}
