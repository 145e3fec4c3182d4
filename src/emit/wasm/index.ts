/** Emits a WebAssembly module as text. It runs the same programs that C runs on 16-byte vectors. */
import type { Module, Routine } from '../../code/tree.js';
import { reachedFrom, rootsIn } from '../../code/walk.js';
import { lowerKernel } from '../../forms/index.js';
import type { Role } from '../../spec/entries.js';
import { comment, indent, paragraphs } from '../../util/lines.js';
import type { EmittedFile } from '../backend.js';
import { type AuditedKernel, FILE_NOTE, kernelHeader } from '../header.js';
import { assemble } from './assemble.js';
import { describeContext, printContextFunctions } from './context.js';
import { Memory, PAGE_BYTES } from './memory.js';
import { printRoutine } from './printer.js';
import { WEBASSEMBLY } from './target.js';

export async function emit(audited: readonly AuditedKernel[]): Promise<EmittedFile> {
  const { text } = emitWat(audited);
  return { code: text, binary: await assemble(text) };
}

/** @param roles the entry points to keep, if JavaScript embeds the module. It then imports `env.memory`. */
export function emitWat(
  audited: readonly AuditedKernel[],
  roles?: Role[],
): { text: string; heapBase: number } {
  const memory = new Memory();
  const kernels = audited.map((it) => {
    const module = lowerKernel(it.kernel, WEBASSEMBLY.platform!, roles).at(-1)!;
    const { scale, context } = module;
    const { name } = it.kernel.spec;
    return paragraphs([
      kernelHeader(
        it,
        [...describeExports(module), ...(context ? describeContext(name, context) : [])],
        ';;',
      ),
      context ? printContextFunctions(name, context) : [],
      scale && !roles
        ? [`(global (export "${scale.name}") i32 (i32.const ${memory.addressOf(scale)}))`]
        : [],
      ...reachedFrom(rootsIn(module))
        .reverse()
        .map((routine) => printRoutine(routine, memory)),
    ]);
  });
  const body = paragraphs([
    [
      `(memory ${roles ? '(import "env" "memory") 1' : `(export "memory") ${Math.ceil(memory.end / PAGE_BYTES) + 1}`})`,
      ';; Memory from this address on is yours, and you may grow it.',
      `(global (export "heap_base") i32 (i32.const ${memory.end}))`,
    ],
    ...kernels,
    memory.data,
  ]);
  const lines = [...comment(FILE_NOTE, ';;'), '', '(module', ...indent(body), ')', ''];
  return { text: lines.join('\n'), heapBase: memory.end };
}

function describeExports({ entries, scale }: Module): string[] {
  const signatureOf = ({ name, parameters }: Routine): string =>
    `${name}(${parameters.map((it) => (it.op === 'variable' || it.struct?.ownsArrays ? it.name : `${it.name}: *${it.type.element}`)).join(', ')})`;
  return [
    'Pointers are byte addresses.',
    ...entries.flatMap((it) => [signatureOf(it), ...indent(it.contract!.doc)]),
    ...(scale
      ? [`${scale.name} is the address of ${scale.values.length} ${scale.type.element} values.`]
      : []),
  ];
}
