/** What --simd wasm adds to a module: the kernel in WebAssembly, and the calls that hand their work to it. */
import type { Routine } from '../../code/tree.js';
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { planFor } from '../../layout/choose.js';
import { hasImage } from '../../spec/storage.js';
import { product } from '../../util/arrays.js';
import type { Described } from '../header.js';
import { assemble } from '../wasm/assemble.js';
import { emitWat } from '../wasm/index.js';
import { fewestCopied, printCopying, stageOf } from './copies.js';
import { functionOf, type Statement } from './declarations.js';
import { guardWhole } from './guards.js';
import { printCarving, printLoading, type Typed } from './loader.js';
import type { ScriptPrinter } from './printer.js';
import { arrayOf, arrayTypeOf } from './syntax.js';

export interface Embedding {
  /** Statements that do a function's work in WebAssembly if they can, once its arguments are checked. */
  shortcut(routine: Routine, printer: ScriptPrinter): string[];
  readonly buffers: Statement;
  readonly support: string;
}

function runsOneCall(kernel: Kernel): boolean {
  const { single } = planFor(kernel).variants.at(0) ?? {};
  return single !== undefined && product(kernel.spec.sides) >= fewestCopied(kernel.spec);
}

export async function embed(described: Described, isTyped: boolean): Promise<Embedding> {
  const { kernel } = described;
  const { spec } = kernel;
  const { name } = spec;
  const { text, heapBase } = emitWat([described], hasImage(spec) ? ['batch', 'image'] : ['batch']);
  const binary = await assemble(text);
  const typed: Typed = (it) => (isTyped ? it : '');
  const support = `${printLoading(spec, { binary, heapBase }, typed)}
${printCarving(spec, stageOf(kernel).staged, typed)}
${printCopying(kernel, spec.runtimeQuant ? `, ${heapBase}` : '', typed)}
const ${name}_wasmModule = /* @__PURE__ */ ${name}_wasmCompile('${Buffer.from(binary).toString('base64').replaceAll('=', '')}');
const ${name}_wasmViews = /* @__PURE__ */ new WeakMap${typed(`<object, { length: number; views: ${name}_wasmInput[] }>`)}();
let ${name}_wasmOwners${typed(`: WeakMap<object, ${name}_wasmPool> | undefined`)};
let ${name}_wasmLatest${typed(`: ${name}_wasmPool | undefined`)};
// Made by the first call that copies. It is null if that failed, so that no later call tries again.
let ${name}_wasmStage${typed(`: ${name}_wasmCopies | null | undefined`)};
`;
  const shortcut: Embedding['shortcut'] = ({ contract, parameters }, printer) => {
    const role = contract?.role;
    if (role !== 'batch' && role !== 'image' && !(role === 'one' && runsOneCall(kernel))) return [];
    const names = parameters.map((it) => printer.nameOf(it));
    const offsets = parameters
      .slice(0, 2)
      .map((it) => (it.op !== 'variable' && printer.offsetOf(it)) || '0');
    const args = names.toSpliced(2, 0, ...offsets, ...(role === 'one' ? ['1'] : []));
    return [`if (${name}_wasm_${role === 'one' ? 'batch' : role}(${args.join(', ')})) return;`];
  };
  return { shortcut, buffers: buffersOf(kernel, isTyped), support };
}

function buffersOf({ spec, program }: Kernel, isTyped: boolean): Statement {
  const { name, inType, outType } = spec;
  const [inputs, outputs] = [program.input, program.output].map((it) => `count * ${sizeOf(it)}`);
  const buffers = {
    name: `${name}_buffers`,
    doc: ['Arrays for count transforms, which the other functions use without a copy.'],
    parameters: [{ name: 'count', type: 'number', initializer: '1' }],
    returns: `{ input: ${arrayTypeOf(inType)}; output: ${arrayTypeOf(outType)} }`,
    statements: [
      ...guardWhole(name, 'count'),
      `const own = ${name}_wasmCarve(${inputs}, ${outputs});`,
      `if (!own) return { input: new ${arrayOf(inType)}(${inputs}), output: new ${arrayOf(outType)}(${outputs}) };`,
      `if (!${name}_wasmOwners) ${name}_wasmOwners = new WeakMap();`,
      `${name}_wasmOwners.set(own.pool.buffer, own.pool);`,
      'return { input: own.input, output: own.output };',
    ],
  };
  return functionOf(buffers, isTyped);
}
