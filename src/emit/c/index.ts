/** Prints a C99 file: the header comment and declarations, the scalar kernels, then the code for each register size. */
import { stateIn } from '../../code/structs.js';
import { reachedFrom, rootsIn, tablesIn } from '../../code/walk.js';
import { nativeModules } from '../../forms/index.js';
import type { Kernel } from '../../kernel/kernel.js';
import { identityOf } from '../../spec/identity.js';
import type { Spec } from '../../spec/spec.js';
import { converts } from '../../spec/storage.js';
import { isFloating } from '../../spec/traits.js';
import { switchesSlopes } from '../../spec/window.js';
import { comment, fileText, paragraphs } from '../../util/lines.js';
import type { EmittedFile, FileOptions } from '../backend.js';
import { type AuditedKernel, describeStack, FILE_HEADER, kernelHeader } from '../header.js';
import { equalTables } from '../shared-tables.js';
import { declareContext } from './context.js';
import { type CDefinition, definitionsOf, isDispatched } from './definitions.js';
import { DISPATCHING } from './dispatch-macros.js';
import { gccOptions, USE_NEON } from './gcc-options.js';
import { type Macro, REGISTER_CHOICE } from './macros.js';
import { signatureOf } from './routines.js';
import { orderedRuns, printRuns } from './sections.js';
import { printFields, printSharedTable, tableHead } from './tables.js';

/** A source file, a header that holds everything, or a header that only declares. */
type CForm = 'source' | 'header-only' | 'declarations';

const UNFUSING_FLAGS =
  'For the same bits everywhere, build it with -ffp-contract=off -fno-tree-slp-vectorize.';

/** A header is meant to be inlined, and a lone function to be pasted. A pragma would hinder both. */
function takesPragmas(kernels: readonly Kernel[], form: CForm): boolean {
  const routines = reachedFrom(kernels.flatMap(nativeModules).flatMap(({ entries }) => entries));
  return form !== 'header-only' && routines.length > 1;
}

function hasIntegers(spec: Spec): boolean {
  return !isFloating(spec) || converts(spec) || switchesSlopes(spec) || spec.runtimeTables;
}

function isUnfused({ spec }: Kernel): boolean {
  return isFloating(spec) && !spec.fma;
}

export function emit(audited: readonly AuditedKernel[], { headerOnly }: FileOptions): EmittedFile {
  const print = (form: CForm): string => fileText(printFile(audited, form));
  return headerOnly
    ? { code: print('header-only') }
    : { code: print('source'), header: print('declarations') };
}

function printFile(audited: readonly AuditedKernel[], form: CForm): string[] {
  const kernels = audited.map(({ kernel }) => kernel);
  const specs = kernels.map(({ spec }) => spec);
  const [isHeaderOnly, hasPragmas] = [form === 'header-only', takesPragmas(kernels, form)];
  const [opening, ...others] = audited.map((it) =>
    kernelHeader(it, [
      describeStack(it.kernel),
      ...(!hasPragmas && isUnfused(it.kernel) ? [UNFUSING_FLAGS] : []),
    ]),
  );
  const interfaces = kernels.flatMap((it, i) => [
    others[i - 1] ?? [],
    declarations(it, isHeaderOnly),
  ]);
  // The guard uses a kernel name, as those are unique in a program and file names are not.
  const guard = form === 'source' ? undefined : `DCTGEN_${specs[0].name}_H`;
  return paragraphs([
    FILE_HEADER,
    opening,
    guard ? [`#ifndef ${guard}`, `#define ${guard}`] : [],
    ['#include <stddef.h>', ...(specs.some(hasIntegers) ? ['#include <stdint.h>'] : [])],
    ...(isHeaderOnly ? interfaces : [forCpp('extern "C" {'), ...interfaces, forCpp('}')]),
    form === 'declarations' ? [] : printDefinitions(kernels, isHeaderOnly, hasPragmas),
    guard ? ['#endif'] : [],
    ...specs.map(claimName),
  ]);
}

function declarations(kernel: Kernel, isHeaderOnly: boolean): string[] {
  const [{ entries, scale, context }] = nativeModules(kernel);
  const linkage = isHeaderOnly ? 'static inline ' : '';
  const state = stateIn(entries)?.struct;
  // The typedef is guarded, as a source file and its header may be in one translation unit.
  const typedef = state && [
    `#ifndef ${state.name}`,
    `#define ${state.name} ${state.name}`,
    '// Its fields may differ in another release.',
    'typedef struct {',
    ...printFields(state),
    `} ${state.name};`,
    '#endif',
  ];
  return [
    ...(context ? declareContext(kernel.spec.name, context, linkage) : []),
    ...(typedef ?? []),
    ...entries.flatMap((it) => [...comment(it.contract!.doc), `${linkage}${signatureOf(it)};`]),
    ...(scale && !isHeaderOnly ? [`extern const ${tableHead(scale)};`] : []),
  ];
}

/** People read the scalar kernels, so those come before the macros for vectors. */
function printDefinitions(
  kernels: readonly Kernel[],
  isHeaderOnly: boolean,
  hasPragmas: boolean,
): string[] {
  const allTables =
    kernels.length > 1
      ? tablesIn(reachedFrom(kernels.flatMap(nativeModules).flatMap(rootsIn)))
      : [];
  const shared = equalTables(allTables).filter(({ length }) => length > 1);
  const sharedNames = new Set(shared.flat().map(({ name }) => name));
  const sharedTexts = shared.map(printSharedTable);
  const parts = kernels.map((kernel) => {
    const modules = nativeModules(kernel);
    const sizes = modules.map(({ bytes }) => bytes);
    const runs = orderedRuns(definitionsOf(kernel.spec, modules, isHeaderOnly, sharedNames));
    const dispatches = isDispatched(kernel.spec, modules);
    const print = (section: CDefinition[][]): { macros: Macro[]; lines: string[] } => ({
      macros: section
        .flat()
        .flatMap((it) => [
          ...(it.sizes.size < sizes.length ? [dispatches ? DISPATCHING : REGISTER_CHOICE] : []),
          ...it.macros,
        ]),
      lines: printRuns(section, sizes, dispatches),
    });
    const cut = 1 + runs.findIndex((run) => run.some(({ isRoutine }) => isRoutine));
    return {
      scalar: print(runs.slice(0, cut)),
      rest: print(runs.slice(cut)),
      hasVectors: sizes.length > 1,
      dispatches,
    };
  });
  const [scalar, rest] = [parts.map((it) => it.scalar), parts.map((it) => it.rest)];
  const defined = new Set<string>();
  const undefinedAmong = (macros: readonly Macro[]): string[] =>
    macros.flatMap(({ name, text, needs = [] }) =>
      defined.has(name) || !defined.add(name) ? [] : [...undefinedAmong(needs), text],
    );
  // A plain macro joins the paragraph before it, unless both take several lines.
  const define = (macros: readonly Macro[]): string[] =>
    undefinedAmong(macros).flatMap((text, i, all) => {
      const joins =
        text.startsWith('#define') && !(text.includes('\n') && all[i - 1]?.includes('\n'));
      return [...(i > 0 && !joins ? [''] : []), ...text.split('\n')];
    });
  const hasVectors = parts.some((it) => it.hasVectors);
  const [open, close] = gccOptions({
    hasVectors,
    staysUnfused: hasPragmas && kernels.some(isUnfused),
    isDispatched: parts.some((it) => it.dispatches),
  });
  return paragraphs([
    define([...scalar, ...rest].flatMap((it) => it.macros.flatMap(includersIn))),
    open,
    define([...sharedTexts, ...scalar].flatMap((it) => it.macros)),
    ...sharedTexts.map((it) => it.lines),
    ...scalar.map((it) => it.lines),
    define([...(hasVectors ? [REGISTER_CHOICE] : []), ...rest.flatMap((it) => it.macros)]),
    hasVectors ? USE_NEON : [],
    ...rest.map((it) => it.lines),
    close,
  ]);
}

function includersIn(macro: Macro): Macro[] {
  return macro.includes ? [macro] : (macro.needs ?? []).flatMap(includersIn);
}

/** Detects two different kernels of one name. It stands outside the include guard, which would hide the second. */
function claimName(spec: Spec): string[] {
  const [macro, identity] = [`DCTGEN_KERNEL_${spec.name}`, `0x${identityOf(spec)}`];
  return [
    `#if defined(${macro}) && ${macro} != ${identity}`,
    `#error "two different kernels are named ${spec.name}; give one another --name"`,
    '#endif',
    `#define ${macro} ${identity}`,
  ];
}

function forCpp(line: string): string[] {
  return ['#ifdef __cplusplus', line, '#endif'];
}
