/** What --simd wasm adds to a module: the kernel in WebAssembly, and the calls that hand their work to it. */
import type { Routine } from '../../code/tree.js';
import { variantsOf } from '../../forms/index.js';
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { entriesOf, type Role } from '../../spec/entries.js';
import { product, unique } from '../../util/arrays.js';
import type { AuditedKernel } from '../header.js';
import { assemble } from '../wasm/assemble.js';
import { emitWat } from '../wasm/index.js';
import { fewestCopied, printCopying, stageOf } from './copies.js';
import { functionOf, type TopLevelStatement } from './declarations.js';
import { guardWhole } from './guards.js';
import { printCarving, printLoading, type Typed } from './loader.js';
import type { ScriptPrinter } from './printer.js';
import { arrayOf, arrayTypeOf } from './syntax.js';

export interface Embedding {
  /** Statements that do a function's work in WebAssembly if they can, once its arguments are checked. */
  shortcut(routine: Routine, printer: ScriptPrinter): string[];
  readonly buffers: TopLevelStatement;
  readonly support: string;
}

/** The function of WebAssembly's that an entry point hands its work to, if any. */
function helperOf(kernel: Kernel, role?: Role): Role | undefined {
  if (role === 'batch' || role === 'image' || role === 'columns') return role;
  const variant = variantsOf(kernel).at(0);
  const hasVectors =
    variant?.single ?? ((kernel.spec.compact || kernel.form.kind === 'windowed') && variant);
  const isWorthCopying = product(kernel.spec.sides) >= fewestCopied(kernel.spec);
  if (!hasVectors || !isWorthCopying) return undefined;
  return role === 'one' ? 'batch' : role === 'stream' ? role : undefined;
}

export async function embed(described: AuditedKernel, isTyped: boolean): Promise<Embedding> {
  const { kernel } = described;
  const { spec } = kernel;
  const { name } = spec;
  const roles = unique(entriesOf(spec).flatMap((it) => helperOf(kernel, it) ?? []));
  const buffers = buffersOf(kernel, isTyped, roles.length > 0);
  if (roles.length === 0) return { shortcut: () => [], buffers, support: '' };

  const { text, heapBase } = emitWat([described], roles);
  const binary = await assemble(text);
  const typed: Typed = (it) => (isTyped ? it : '');
  const support = `${printLoading(spec, { binary, heapBase, roles }, typed)}
${printCarving(spec, stageOf(kernel).staged, typed)}
${printCopying(kernel, { binary, heapBase, roles }, typed)}
const ${name}_wasmModule = /* @__PURE__ */ ${name}_wasmCompile('${Buffer.from(binary).toString('base64').replaceAll('=', '')}');
let ${name}_wasmOwners${typed(`: WeakMap<object, ${name}_wasmPool> | undefined`)};
let ${name}_wasmLatest${typed(`: ${name}_wasmPool | undefined`)};
// Made by the first call that copies. It is null if that failed, so that no later call tries again.
let ${name}_wasmStage${typed(`: ${name}_wasmCopies | null | undefined`)};
`;
  const shortcut: Embedding['shortcut'] = ({ contract, parameters }, printer) => {
    const helper = helperOf(kernel, contract?.role);
    if (!helper) return [];
    if (helper === 'stream') {
      const [, reads, writes] = contract!.needs.map(({ length }) => printer.expression(length));
      const sizes = parameters.flatMap((it) => (it.op === 'variable' ? printer.nameOf(it) : []));
      const count = spec.inverse ? 'writes' : 'reads';
      return [
        `const reads = ${reads};`,
        `const writes = ${writes};`,
        `if (${name}_wasm_stream(${['input, output, inputOffset, outputOffset, reads, writes, state', ...sizes].join(', ')})) return${spec.family ? ` ${count}` : ''};`,
      ];
    }
    // A family's size goes last.
    const own = spec.family ? [...parameters.slice(1), parameters[0]] : parameters;
    const ends = own.filter((it) => it.op !== 'variable').slice(0, 2);
    const args = [
      ...ends.map((it) => printer.nameOf(it)),
      ...ends.map((it) => printer.offsetOf(it) ?? '0'),
      ...(contract?.role === 'one' ? ['1'] : []),
      ...own.filter((it) => !ends.some((end) => end === it)).map((it) => printer.nameOf(it)),
    ];
    return [`if (${name}_wasm_${helper}(${args.join(', ')})) return;`];
  };
  return { shortcut, buffers, support };
}

function buffersOf(
  { spec, program }: Kernel,
  isTyped: boolean,
  hasPool: boolean,
): TopLevelStatement {
  const { name, inType, outType } = spec;
  const [inputs, outputs] = [program.input, program.output].map((it) => `count * ${sizeOf(it)}`);
  const plain = `return { input: new ${arrayOf(inType)}(${inputs}), output: new ${arrayOf(outType)}(${outputs}) };`;
  const pooled = [
    `const own = ${name}_wasmCarve(${inputs}, ${outputs});`,
    `if (!own) ${plain}`,
    `if (!${name}_wasmOwners) ${name}_wasmOwners = new WeakMap();`,
    `${name}_wasmOwners.set(own.pool.buffer, own.pool);`,
    'return { input: own.input, output: own.output };',
  ];
  const buffers = {
    name: `${name}_buffers`,
    doc: [
      `Arrays for count transforms${spec.family ? ' of the largest size' : ''}, which the other functions use without a copy.`,
    ],
    parameters: [{ name: 'count', type: 'number', initializer: '1' }],
    returns: `{ input: ${arrayTypeOf(inType)}; output: ${arrayTypeOf(outType)} }`,
    statements: [...guardWhole(name, 'count'), ...(hasPool ? pooled : [plain])],
  };
  return functionOf(buffers, isTyped);
}
