/** Prints entries.c, the table that gives the extension a uniform interface to every kernel. */
import { stateIn } from '../../code/structs.js';
import type { Routine } from '../../code/tree.js';
import { nativeModules, stackByEntry } from '../../forms/index.js';
import { type Kernel, mayRunInPlace } from '../../kernel/kernel.js';
import { STORED_BYTES } from '../../spec/storage.js';
import { largest } from '../../util/arrays.js';
import { block, comment, indent, paragraphs } from '../../util/lines.js';

export function printEntries(kernels: readonly Kernel[]): string[] {
  return paragraphs([
    [
      ...comment('This table gives the extension a uniform interface to every kernel.'),
      '#include "kernels.h"',
      '#include "native.h"',
    ],
    ...kernels.flatMap((it) => nativeModules(it)[0].entries.map(printAdapter)),
    ['const Kernel KERNELS[] = {', ...indent(kernels.flatMap(printRecord)), '};'],
    ['const size_t KERNEL_COUNT = sizeof KERNELS / sizeof *KERNELS;'],
  ]);
}

const adapterName = ({ name }: Routine): string => `${name}_adapter`;

/** `Call` in native.h has a field for each parameter of any entry point. */
function printAdapter(entry: Routine): string[] {
  const call = `${entry.name}(${entry.parameters.map(({ name }) => `call->${name}`).join(', ')});`;
  return block(
    `static int ${adapterName(entry)}(const Call *call)`,
    entry.result ? [`return ${call}`] : [call, 'return 0;'],
  );
}

function printRecord(kernel: Kernel): string[] {
  const { inType, outType } = kernel.spec;
  const [{ entries }] = nativeModules(kernel);
  const state = stateIn(entries)?.struct;
  const fields = {
    in: inType.toUpperCase(),
    out: outType.toUpperCase(),
    in_bytes: STORED_BYTES[inType],
    stack_bytes: largest([...stackByEntry(kernel).values()]),
    ...(state && { state_bytes: `sizeof(${state.name})` }),
    works_in_place: mayRunInPlace(kernel),
    ...Object.fromEntries(entries.map((it) => [it.contract!.role, adapterName(it)])),
  };
  return ['{', ...indent(Object.entries(fields).map(([key, it]) => `.${key} = ${it},`)), '},'];
}
