/** Prints a Rust module: the header comment, the public functions, the code for each register size, and helpers. */
import { stateIn } from '../../code/structs.js';
import { reachedFrom, rootsIn, tablesIn } from '../../code/walk.js';
import { nativeModules } from '../../forms/index.js';
import type { Kernel } from '../../kernel/kernel.js';
import { fileText, paragraphs } from '../../util/lines.js';
import type { EmittedFile } from '../backend.js';
import { type AuditedKernel, describeStack, FILE_HEADER, kernelHeader } from '../header.js';
import { equalTables } from '../shared-tables.js';
import { printContext, USE_ALLOC } from './context.js';
import { dispatchMacro } from './dispatch.js';
import { Library } from './library.js';
import { MODULE_NAMES, Modules } from './modules.js';
import { printPublic, printState } from './public.js';
import { list, SKIP } from './style.js';
import { nameOf } from './syntax.js';
import { printScale, printTable } from './tables.js';
import { wrapped } from './wrap.js';

const ALLOWED = [
  '// Other processors use only some of the vector widths.',
  '#![cfg_attr(not(target_feature = "sse2"), allow(dead_code))]',
  '// Each constant is rounded once from its exact value.',
  '#![allow(clippy::approx_constant, clippy::excessive_precision)]',
  '// Rust 1.63 has no div_ceil.',
  '#![allow(clippy::manual_div_ceil)]',
  '#![allow(clippy::needless_range_loop, clippy::too_many_arguments)]',
];

export function emit(audited: readonly AuditedKernel[]): EmittedFile {
  const library = new Library();
  const modules = new Modules(library);
  const kernels = audited.map(({ kernel }) => kernel);
  const headers = audited.map((it) => [
    '//! ```text',
    ...kernelHeader(it, [describeStack(it.kernel)], '//!'),
    '//! ```',
  ]);
  const interfaces = kernels.flatMap((it) => printInterface(it, modules, library));
  const tables = equalTables(
    tablesIn(reachedFrom(kernels.flatMap(nativeModules).flatMap(rootsIn))),
  );
  const hasCapitals = kernels.some(({ spec }) => /[A-Z]/.test(spec.name));
  const lines = paragraphs([
    FILE_HEADER,
    headers.flat(),
    [...ALLOWED, ...(hasCapitals ? ['#![allow(non_snake_case)]'] : [])],
    [...(kernels.some(({ spec }) => spec.runtimeTables) ? USE_ALLOC : []), 'use self::support::*;'],
    library.printFirst(),
    ...interfaces,
    ...modules.print(),
    ...tables.map(([first, ...others]) => [
      ...printTable(first, library),
      ...others.flatMap((it) => [SKIP, `use self::${nameOf(first)} as ${nameOf(it)};`]),
    ]),
    library.print(),
  ]);
  return { code: fileText(lines.flatMap(wrapped)) };
}

function printInterface(kernel: Kernel, modules: Modules, library: Library): string[][] {
  const { spec } = kernel;
  const all = nativeModules(kernel);
  const [{ entries, scale, context }] = all;
  const homes = all.map((it) => modules.add(spec, it));
  const state = stateIn(entries)?.struct;
  const sizes = all
    .map(({ bytes }) => bytes)
    .filter((bytes, at) => bytes > 0 && homes[at].includes(bytes));
  const functions = entries.flatMap((entry, i) => {
    const hasVectors = homes.some((ofSize) => ofSize[i] > 0);
    for (const [at, { bytes }] of all.entries())
      if (hasVectors && sizes.includes(bytes)) modules.reexport(bytes, homes[at][i], entry.name);
    return printPublic(entry, library, (args) =>
      hasVectors
        ? list(
            `${library.use(dispatchMacro(sizes, spec.simd === 'dispatch'))}(${entry.name}(`,
            args,
            '))',
            1,
            { inner: entry.name, isMacro: true },
          )
        : list(`${MODULE_NAMES[0]}::${entry.name}(`, args, ')', 1),
    );
  });
  return [
    context ? printContext(context) : [],
    state ? printState(spec.name, state) : [],
    ...functions,
    scale ? printScale(scale) : [],
  ];
}
