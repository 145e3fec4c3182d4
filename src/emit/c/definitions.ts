/** Everything that one kernel defines in C, each with the register sizes that need it. */
import { allOf, calleesOf, reachedFrom, tablesIn } from '../../code/walk.js';
import type { Module, Routine, Table } from '../../code/tree.js';
import { elementBytes, VECTOR_MACHINES } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { chunk, remember } from '../../util/arrays.js';
import { block, comment, fill, indent } from '../../util/lines.js';
import { DISPATCHING } from './dispatch-macros.js';
import { HIGH, high } from './high-halves.js';
import { type Macro, REVERSAL, reversal, vectorType } from './macros.js';
import { CPrinter, type Setting } from './printer.js';
import { modelName, PLAIN, printModel, printRoutine, signatureOf } from './routines.js';
import { C_TYPES, literal, terseLiteral } from './syntax.js';

export interface Definition {
  readonly lines: readonly string[];
  isRoutine?: boolean;
  readonly macros: readonly Macro[];
  /** Those that must stand before it. */
  readonly needs: Set<Definition>;
  /** The register sizes that it is compiled for. */
  readonly sizes: Set<number>;
}

export function tableHead({ type, name, values }: Table): string {
  return `${C_TYPES[type.element]} ${name}[${values.length}]`;
}

/** Nobody reads a longer table, so its size counts for more than its looks. */
const MOST_SPACED = 1024;

function printTable(qualifiers: string, table: Table): string[] {
  const values = table.values.map((it) => literal(it, table.type.element));
  const lines = table.rowLength
    ? chunk(values, table.rowLength).map((row) => `${row.join(', ')},`)
    : values.length > MOST_SPACED
      ? fill(
          table.values.map((it) => terseLiteral(it, table.type.element)),
          118,
          ',',
          '',
        )
      : fill(values);
  return [
    ...comment(table.doc ?? []),
    `${qualifiers}${tableHead(table)} = {`,
    ...indent(lines),
    '};',
  ];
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

  /** Under dispatch, what lets a routine use registers wider than every x86 has. */
  const targetOf = ({ width }: Routine, bytes: number): string => {
    const own = width ? width.lanes * elementBytes(spec) : bytes;
    const machine = VECTOR_MACHINES.slice(1).find((it) => it.bytes === own);
    return machine ? `DCTGEN_ON_${machine.name}` : '';
  };
  const models = new Map<string, [string[], CPrinter]>();
  /** The text of a routine that is alike at every width is a macro, and each width is one use of it. */
  const instanceOf = (
    { width }: Routine,
    target: string,
  ): { model: string[]; line: string; macros: Macro[] } => {
    const { stem, lanes, model } = width!;
    const [lines, printer] = remember(models, stem, () =>
      printModel(model!(), base, picked.length > 0),
    );
    const type = vectorType({ element: workingType(spec), lanes });
    const macros = printer.macros.map((it) =>
      it.name.startsWith(REVERSAL) ? reversal(lanes) : it.name.startsWith(HIGH) ? high(lanes) : it,
    );
    const args = [lanes, type.name, ...(picked.length > 0 ? [target] : [])];
    return {
      model: lines,
      line: `${modelName(stem, spec.name)}(${args.join(', ')})`,
      macros: [type, ...macros],
    };
  };

  for (const { bytes, entries } of [modules[0], ...modules.slice(1).reverse()]) {
    const machine = VECTOR_MACHINES.find((it) => it.bytes === bytes);
    const suffix = picked.length > 0 ? `_${machine?.name ?? 'plain'}` : '';
    const own = new Map<Routine, Definition>();
    const suffixed = new Set<Routine>();
    const nameOf = (it: Routine): string => it.name + (suffixed.has(it) ? suffix : '');
    const print = (routine: Routine): [string[], CPrinter] => {
      const target = suffix ? targetOf(routine, suffixed.has(routine) ? bytes : 0) : '';
      const isWide = target !== '';
      const printer = new CPrinter({
        ...base,
        suffix,
        nameOf,
        isPicked: isWide,
        isDense: !!routine.width,
      });
      const isPublic = routine.contract && !suffixed.has(routine);
      const storage = isPublic
        ? linkage
        : routine.inlining === 'never'
          ? 'static '
          : 'static inline ';
      const head = `${isWide ? `${target} ` : ''}${storage}`;
      return [printRoutine({ ...routine, name: nameOf(routine) }, head, printer), printer];
    };

    for (const routine of reachedFrom(
      entries.toSorted((a, b) => isPreparing(a) - isPreparing(b)),
    )) {
      const callees = calleesOf(routine);
      if (
        suffix &&
        !routine.width &&
        (isPicked(routine) || hasVectors(routine) || callees.some((it) => suffixed.has(it)))
      )
        suffixed.add(routine);
      const [lines, printer] = suffixed.has(routine)
        ? print(routine)
        : remember(printed, routine, () => print(routine));
      const instance =
        routine.width?.model && instanceOf(routine, suffix ? targetOf(routine, 0) : '');
      const data = tablesIn([routine]).map((it) =>
        add(...remember(tables, it, () => staticTable(it, base)), [], [bytes]),
      );
      const aliases = [...printer.aliases.values()].map((it) => add([it], [], [], [bytes]));
      const needs = [...data, ...aliases, ...callees.map((it) => own.get(it)!)];
      const definition = instance
        ? add(
            [instance.line],
            instance.macros,
            [add(instance.model, [], [], [bytes]), ...needs],
            [bytes],
          )
        : add(lines, printer.macros, needs, [bytes]);
      own.set(routine, Object.assign(definition, { isRoutine: true }));
    }
  }

  const [before, everySize] = [[...all.values()], modules.map(({ bytes }) => bytes)];
  for (const entry of picked) {
    const call = `${entry.result ? 'return ' : ''}${DISPATCHING.name}(${entry.name})(${entry.parameters.map(({ name }) => name).join(', ')});`;
    add(block(linkage + signatureOf(entry, spec.name), [call]), [DISPATCHING], before, everySize);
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
