/** One Rust module: what it computes, its public functions, the code for each register size, and what that needs. */
import type { Table } from '../../code/tree.js';
import { reachedFrom, recordIn, tablesIn } from '../../code/walk.js';
import { nativeModules } from '../../forms/index.js';
import type { Kernel } from '../../kernel/kernel.js';
import { comment, fileText, paragraphs } from '../../util/lines.js';
import type { EmittedFile } from '../backend.js';
import { type AuditedKernel, describeStack, FILE_HEADER, kernelHeader } from '../header.js';
import { literalOf, tableLines } from '../literals.js';
import { ALIGNED } from './arrays.js';
import { picking } from './dispatch.js';
import { Library } from './library.js';
import { MODULE_NAMES, Modules } from './modules.js';
import { printPublic, printState } from './public.js';
import { indent, list, SKIP } from './style.js';
import { nameOf, typeName } from './syntax.js';

const ALLOWED = [
  '#![allow(dead_code)] // A crate may call only some of the functions, and a build uses only some widths.',
  '#![allow(clippy::approx_constant, clippy::excessive_precision)] // Rounded once from exact values.',
  '#![allow(clippy::needless_range_loop, clippy::too_many_arguments)]',
];

export function emit(described: readonly AuditedKernel[]): EmittedFile {
  const library = new Library();
  const modules = new Modules(library);
  const kernels = described.map(({ kernel }) => kernel);
  const headers = described.map((it) => [
    '//! ```text',
    ...kernelHeader(it, [describeStack(it.kernel)], '//!'),
    '//! ```',
  ]);
  const interfaces = kernels.flatMap((it) => printInterface(it, modules, library));
  const used = tablesIn(
    reachedFrom(kernels.flatMap(nativeModules).flatMap(({ entries }) => entries)),
  );
  const tables = [...new Map(used.map((it) => [it.name, it])).values()];
  const hasCapitals = kernels.some(({ spec }) => /[A-Z]/.test(spec.name));
  const lines = paragraphs([
    FILE_HEADER,
    headers.flat(),
    [...ALLOWED, ...(hasCapitals ? ['#![allow(non_snake_case)]'] : [])],
    ['use self::support::*;'],
    ...interfaces,
    ...modules.print(),
    ...tables.map((it) => {
      // Left to infer the type of its negative literals, rustc takes half a minute over a long table.
      const type = `[${typeName(it.type)}; ${it.values.length}]`;
      const head = `static ${nameOf(it)}: &${type} = &${library.use(ALIGNED)}::<${type}>([`;
      return printTable(it, head, ']).0;');
    }),
    library.print(),
  ]);
  return { code: fileText(lines) };
}

function printInterface(kernel: Kernel, modules: Modules, library: Library): string[][] {
  const { spec } = kernel;
  const all = nativeModules(kernel);
  const [{ entries, scale }] = all;
  const homes = all.map((it) => modules.add(spec, it));
  const state = recordIn(entries);
  const sizes = all
    .map(({ bytes }) => bytes)
    .filter((bytes, at) => bytes > 0 && homes[at].includes(bytes));
  const functions = entries.flatMap((entry, i) => {
    const hasVectors = homes.some((own) => own[i] > 0);
    for (const [at, { bytes }] of all.entries())
      if (hasVectors && sizes.includes(bytes)) modules.borrow(bytes, homes[at][i], entry.name);
    return printPublic(spec.name, entry, library, (args) =>
      hasVectors
        ? list(
            `${library.use(picking(sizes, spec.simd === 'dispatch'))}(${entry.name}(`,
            args,
            '))',
            1,
            { inner: entry.name, isMacro: true },
          )
        : list(`${MODULE_NAMES[0]}::${entry.name}(`, args, ')', 1),
    );
  });
  return [
    state ? printState(spec.name, state) : [],
    ...functions,
    scale
      ? printTable(
          { ...scale, doc: ['The factors that the kernel leaves to its caller.'] },
          `pub static ${nameOf(scale)}: [${scale.type.element}; ${scale.values.length}] = [`,
          '];',
        )
      : [],
  ];
}

function printTable(table: Table, head: string, tail: string): string[] {
  const items = table.values.map((it) => literalOf(it, table.type.element));
  return [...comment(table.doc, '///'), SKIP, head, ...indent(tableLines(table, items, 95)), tail];
}
