/** TypeScript, or the same module without its types as JavaScript. */
import type { Options as PrettierOptions } from 'prettier';
import { flatLength, stateIn, type StructBuffer } from '../../code/structs.js';
import type { Buffer, Routine, Table } from '../../code/tree.js';
import { allStatements, reachedFrom, rootsIn, tablesIn } from '../../code/walk.js';
import { lowerKernel } from '../../forms/index.js';
import { isQ31 } from '../../spec/traits.js';
import { groupBy, largest, remember } from '../../util/arrays.js';
import type { EmittedFile, Emitter } from '../backend.js';
import { UNARY } from '../curly.js';
import { type AuditedKernel, FILE_HEADER, kernelHeader } from '../header.js';
import { literalOf } from '../literals.js';
import { contentKeyOf } from '../shared-tables.js';
import { contextStatements } from './context.js';
import {
  asCommonJs,
  constantOf,
  functionOf,
  type Parameter,
  printModule,
  type TopLevelStatement,
} from './declarations.js';
import { Bulk } from './format.js';
import { optionalCount, printGuards } from './guards.js';
import { ScriptPrinter } from './printer.js';
import { specialise } from './specialise.js';
import { arrayOf, arrayTypeOf, READABLE, WRITABLE } from './syntax.js';
import { JAVASCRIPT } from './target.js';
import { embed, type Embedding, printShortcut } from './wasm.js';

export const emitTypeScript: Emitter['emit'] = (audited, { prettier }) =>
  emitScript(audited, 'ts', prettier);

export const emitJavaScript: Emitter['emit'] = (audited, { prettier, commonjs }) =>
  emitScript(audited, commonjs ? 'cjs' : 'js', prettier);

async function emitScript(
  audited: readonly AuditedKernel[],
  dialect: 'ts' | 'js' | 'cjs',
  style: PrettierOptions = {},
): Promise<EmittedFile> {
  const [bulk, isTyped] = [new Bulk(style), dialect === 'ts'];
  const declared: TopLevelStatement[] = [];
  const tableNames = new Map<string, string>();
  for (const it of audited) {
    const wasm = it.kernel.spec.simd === 'wasm' ? await embed(it, isTyped) : undefined;
    declared.push(...kernelStatements(it, isTyped, bulk, tableNames, wasm));
  }
  const statements = dialect === 'cjs' ? asCommonJs(declared) : declared;
  return { code: await bulk.format(printModule([FILE_HEADER.join('\n'), ...statements])) };
}

/** @param tableNames the name under which the file has each table so far, by its content */
function kernelStatements(
  audited: AuditedKernel,
  isTyped: boolean,
  bulk: Bulk,
  tableNames: Map<string, string>,
  wasm?: Embedding,
): TopLevelStatement[] {
  const { kernel } = audited;
  const { name } = kernel.spec;
  const [module] = lowerKernel(kernel, JAVASCRIPT.platform!);
  const { entries, scale, context } = module;
  const [routines, state] = [reachedFrom(rootsIn(module)), stateIn(entries)];
  const print = (routine: Routine): TopLevelStatement => {
    const { contract, body } = routine;
    const isLooped = allStatements(body).some((it) => it.op === 'loop' && !it.isOverLines);
    const printer = new ScriptPrinter(name, isTyped, isLooped);
    // The guards declare their locals.
    const work = printer.statements(
      body.filter(
        (it) => !contract?.locals?.some((own) => it.op === 'let' && own.variable === it.variable),
      ),
    );
    const origins = (contract?.needs ?? []).flatMap(({ buffer, origin }) =>
      origin ? `const ${printer.nameOf(buffer)}Offset = ${printer.expression(origin)};` : [],
    );
    const statements = [
      ...(contract ? printGuards(routine, name, printer) : []),
      ...origins,
      ...(wasm ? printShortcut(kernel, routine, printer) : []),
      ...[...printer.arrays.values()].map(
        (it) => `const ${printer.nameOf(it)} = ${scratchName(name, it)};`,
      ),
      ...bulk.body(work),
      ...(routine.result ? [`return ${printer.nameOf(routine.result)};`] : []),
    ];
    const doc = contract && [
      ...contract.doc,
      ...(origins.length > 0
        ? ['With a negative stride, the first row lies last in its array.']
        : []),
    ];
    return functionOf(
      {
        name: routine.name,
        parameters: parametersOf(routine, printer),
        statements,
        doc,
        returns: routine.result && 'number',
      },
      isTyped,
    );
  };
  const declareTable = (
    { name: tableName, type, values }: Table,
    isExported = false,
  ): TopLevelStatement => {
    const list = bulk.list(values.map((it) => literalOf(it, type.element)));
    const typed = isExported && isTyped ? arrayTypeOf(type.element) : undefined;
    return {
      ...constantOf(tableName, `new ${arrayOf(type.element)}([${list}])`, typed),
      isExported,
    };
  };
  const allocated = routines.flatMap(({ body }) =>
    allStatements(body).flatMap((it) => (it.op === 'allocate' ? it.buffer : [])),
  );
  const arrays = [...groupBy(allocated, (it) => scratchName(name, it))].map(([arrayName, alike]) =>
    constantOf(
      arrayName,
      `new ${arrayOf(alike[0].type.element)}(${largest(alike.map(({ length }) => length))})`,
    ),
  );
  const helpers = ['k_tooShort', ...(isQ31(kernel.spec) ? ['k_high'] : [])];
  return [
    `\n${kernelHeader(audited).join('\n')}\n\n`,
    ...(scale ? [declareTable(scale, true)] : []),
    ...(context ? contextStatements(name, context, isTyped) : []),
    ...entries.map(print),
    ...(state ? [stateMaker(name, state, isTyped)] : []),
    ...(wasm ? [wasm.buffers] : []),
    ...routines.filter(({ contract }) => !contract).map(print),
    `${specialise('helpers.ts', helpers, { name, isTyped, constants: { name } })}\n\n`,
    ...arrays,
    ...tablesIn(routines).map((it) => {
      const first = remember(tableNames, contentKeyOf(it), () => it.name);
      return first === it.name ? declareTable(it) : `const ${it.name} = ${first};\n`;
    }),
    ...(wasm ? [wasm.runtime] : []),
  ];
}

function stateMaker(
  kernel: string,
  { type, struct }: StructBuffer,
  isTyped: boolean,
): TopLevelStatement {
  const maker = {
    name: `${kernel}_state`,
    doc: [`A state for ${kernel}_stream, as after silence.`],
    parameters: [],
    returns: arrayTypeOf(type.element),
    statements: [`return new ${arrayOf(type.element)}(${flatLength(struct.fields)});`],
  };
  return functionOf(maker, isTyped);
}

function scratchName(kernel: string, { name, type }: Buffer): string {
  return `${kernel}_scratch_${name === 'scratch' ? type.element : name}`;
}

function parametersOf(routine: Routine, printer: ScriptPrinter): Parameter[] {
  const { own, moved } = printer.slotsOf(routine);
  const { needs = [] } = routine.contract ?? {};
  const optional = optionalCount(routine);
  // The offset of such a buffer is computed from its origin, and is no parameter.
  const withOrigin = needs.filter(({ origin }) => origin).map(({ buffer }) => buffer);
  return [
    ...own.map((it) => ({
      name: printer.nameOf(it),
      type:
        it.op === 'variable'
          ? 'number'
          : it.struct?.ownsArrays
            ? it.struct.name
            : it.isConst
              ? READABLE
              : WRITABLE,
      initializer:
        it === optional?.count
          ? `Math.ceil(input.length / ${printer.expression(optional.per, UNARY)})`
          : undefined,
    })),
    ...moved
      .filter((it) => !withOrigin.includes(it))
      .map((it) => ({
        name: printer.offsetOf(it)!,
        type: 'number',
        initializer: routine.contract && '0',
      })),
  ];
}
