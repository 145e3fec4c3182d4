/** Everything that one kernel defines in C, each with the register sizes that need it. */
import { allOf, calleesOf, freeNames, reachedFrom } from '../../code/walk.js';
import type { Module, Routine, Table } from '../../code/tree.js';
import { VECTOR_MACHINES } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { remember } from '../../util/arrays.js';
import { block, comment, fill, indent } from '../../util/lines.js';
import { DISPATCHING } from './dispatch-macros.js';
import { type Macro, UNFUSED } from './macros.js';
import { CPrinter, type Setting } from './printer.js';
import { C_TYPES, literal } from './syntax.js';

export interface Definition {
  readonly lines: readonly string[];
  isRoutine?: boolean;
  readonly macros: readonly Macro[];
  /** Those that must stand before it. */
  readonly needs: Set<Definition>;
  /** The register sizes that it is compiled for. */
  readonly sizes: Set<number>;
}

const PLAIN: Setting = {
  kernel: '',
  aligns: false,
  isPicked: false,
  suffix: '',
  nameOf: ({ name }) => name,
};

export function signatureOf({ name, parameters }: Routine, printer = new CPrinter(PLAIN)): string {
  return `void ${name}(${parameters.map((it) => printer.declare(it)).join(', ')})`;
}

export function tableHead({ type, name, values }: Table): string {
  return `${C_TYPES[type.element]} ${name}[${values.length}]`;
}

function printTable(qualifiers: string, table: Table): string[] {
  const values = table.values.map((it) => literal(it, table.type.element));
  return [`${qualifiers}${tableHead(table)} = {`, ...indent(fill(values)), '};'];
}

function hasVectors(routine: Routine): boolean {
  return reachedFrom([routine]).some(({ body }) =>
    allOf(body).some((it) => it.op === 'transpose' || ('value' in it && it.value.type.lanes > 1)),
  );
}

function isPreparing({ contract }: Routine): number {
  return Number(contract?.role === 'prepare');
}

export function isDispatched(spec: Spec, modules: readonly Module[]): boolean {
  return spec.simd === 'dispatch' && modules.length > 1;
}

/** Sizes that print the same lines share one definition. */
export function definitionsOf(
  spec: Spec,
  modules: readonly Module[],
  isHeaderOnly: boolean,
): Definition[] {
  const all = new Map<string, Definition>();
  const base = { ...PLAIN, kernel: spec.name, aligns: modules.length > 1 };
  const linkage = isHeaderOnly ? 'static inline ' : '';
  const add = (
    lines: string[],
    macros: readonly Macro[],
    needs: Definition[],
    sizes: number[],
  ): Definition => {
    const definition = remember(all, lines.join('\n'), (): Definition => ({
      lines,
      macros,
      needs: new Set(),
      sizes: new Set(),
    }));
    for (const it of needs) definition.needs.add(it);
    for (const it of sizes) definition.sizes.add(it);
    return definition;
  };
  // Even scalar code gains from a processor's instructions, where calls lead to it.
  const picked = modules[0].entries.filter(
    (entry, i) =>
      isDispatched(spec, modules) &&
      (calleesOf(entry).length > 0 || modules.some(({ entries }) => hasVectors(entries[i]))),
  );
  const isPicked = ({ name, contract }: Routine): boolean =>
    !!contract && picked.some((it) => it.name === name);
  const [tables, printed] = [
    new Map<Table, [string[], Macro[]]>(),
    new Map<Routine, [string[], CPrinter]>(),
  ];

  for (const { bytes, entries } of [modules[0], ...modules.slice(1).reverse()]) {
    const machine = VECTOR_MACHINES.find((it) => it.bytes === bytes);
    const suffix = picked.length > 0 ? `_${machine?.name ?? 'plain'}` : '';
    const own = new Map<Routine, Definition>();
    const suffixed = new Set<Routine>();
    const nameOf = (it: Routine): string => it.name + (suffixed.has(it) ? suffix : '');
    const print = (routine: Routine): [string[], CPrinter] => {
      const isWide = suffixed.has(routine) && bytes > VECTOR_MACHINES[0].bytes;
      const printer = new CPrinter({ ...base, suffix, nameOf, isPicked: isWide });
      const isPublic = routine.contract && !suffixed.has(routine);
      const storage = isPublic
        ? linkage
        : routine.inlining === 'never'
          ? 'static '
          : 'static inline ';
      const head = `${isWide ? `DCTGEN_ON_${machine!.name} ` : ''}${storage}`;
      return [printRoutine({ ...routine, name: nameOf(routine) }, head, printer), printer];
    };

    for (const routine of reachedFrom(
      entries.toSorted((a, b) => isPreparing(a) - isPreparing(b)),
    )) {
      const callees = calleesOf(routine);
      if (
        suffix &&
        (isPicked(routine) || hasVectors(routine) || callees.some((it) => suffixed.has(it)))
      )
        suffixed.add(routine);
      const [lines, printer] = suffixed.has(routine)
        ? print(routine)
        : remember(printed, routine, () => print(routine));
      const data = freeNames(routine.body).flatMap((it) =>
        it.op === 'table'
          ? add(...remember(tables, it, () => staticTable(it, base)), [], [bytes])
          : [],
      );
      const aliases = [...printer.aliases.values()].map((it) => add([it], [], [], [bytes]));
      const needs = [...data, ...aliases, ...callees.map((it) => own.get(it)!)];
      own.set(
        routine,
        Object.assign(add(lines, printer.macros, needs, [bytes]), { isRoutine: true }),
      );
    }
  }

  const [before, everySize] = [[...all.values()], modules.map(({ bytes }) => bytes)];
  for (const entry of picked) {
    const call = `${DISPATCHING.name}(${entry.name})(${entry.parameters.map(({ name }) => name).join(', ')});`;
    add(block(linkage + signatureOf(entry), [call]), [DISPATCHING], before, everySize);
  }
  const [{ scale }] = modules;
  if (scale) {
    const [lines, macros] = isHeaderOnly
      ? staticTable(scale, base, 'unused')
      : [printTable('const ', scale), []];
    add(lines, macros, [], everySize);
  }
  return [...all.values()];
}

function staticTable(
  table: Table,
  setting: Setting,
  attribute: string | false = setting.aligns && 'aligned(64)',
): [string[], Macro[]] {
  const printer = new CPrinter(setting);
  return [
    printTable(`static const ${attribute ? printer.attribute(attribute) : ''}`, table),
    printer.macros,
  ];
}

function printRoutine(routine: Routine, head: string, printer: CPrinter): string[] {
  const { inlining, isUnfused, note, parameters, body } = routine;
  const attribute = inlining
    ? printer.attribute(inlining === 'always' ? 'always_inline' : 'noinline')
    : '';
  const unused = parameters.filter((it) => !freeNames(body).includes(it));
  return [
    ...comment(note ? [note] : []),
    ...block(
      `${isUnfused ? `${printer.use(UNFUSED)} ` : ''}${head}${attribute}${signatureOf(routine, printer)}`,
      [...unused.map(({ name }) => `(void)${name};`), ...printer.statements(body)],
    ),
  ];
}
