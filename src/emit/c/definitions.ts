/** Everything that one kernel defines in C, each with the register sizes that need it. */
import type { Module, Routine, Table } from '../../code/tree.js';
import { type RuntimeContext } from '../../code/tree.js';
import { allStatements, calleesOf, reachedFrom, rootsIn, tablesIn } from '../../code/walk.js';
import { elementBytes, VECTOR_MACHINES } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { remember } from '../../util/arrays.js';
import { block } from '../../util/lines.js';
import { printContextFunctions, printContextStruct } from './context.js';
import { DISPATCHING } from './dispatch-macros.js';
import { vectorType } from './macros.js';
import type { CPrintOptions } from './printer.js';
import {
  type CFragment,
  PLAIN,
  printRoutine,
  printTemplate,
  signatureOf,
  templateName,
} from './routines.js';
import { printTable } from './tables.js';

export interface CDefinition extends CFragment {
  isRoutine?: boolean;
  /** The definitions that must come before this one. */
  readonly needs: Set<CDefinition>;
  /** The register sizes that it is compiled for. */
  readonly sizes: Set<number>;
}

export function isDispatched(spec: Spec, modules: readonly Module[]): boolean {
  return spec.simd === 'dispatch' && modules.length > 1;
}

export function definitionsOf(
  spec: Spec,
  modules: readonly Module[],
  isHeaderOnly: boolean,
  sharedTables: ReadonlySet<string>,
): CDefinition[] {
  const definitions = new Definitions(
    spec,
    modules,
    isHeaderOnly ? 'static inline ' : '',
    sharedTables,
  );
  const [scalar, ...wider] = modules;
  const { context } = scalar;
  if (context) definitions.add({ lines: printContextStruct(context), macros: [] });
  for (const module of [scalar, ...wider.reverse()]) definitions.addModule(module);
  definitions.addDispatchers();
  if (context) definitions.addContext(context);
  if (scalar.scale)
    definitions.add(
      isHeaderOnly
        ? printTable(scalar.scale, 'static const', 'unused')
        : printTable(scalar.scale, 'const'),
    );
  return [...definitions.byText.values()];
}

function hasVectors(routine: Routine): boolean {
  return reachedFrom([routine]).some(({ body }) =>
    allStatements(body).some(
      (it) => it.op === 'transpose' || ('value' in it && it.value.type.lanes > 1),
    ),
  );
}

function isPrepare({ contract }: Routine): number {
  return Number(contract?.role === 'prepare');
}

class Definitions {
  /** Sizes that print the same lines share one definition. */
  readonly byText = new Map<string, CDefinition>();
  private readonly base: CPrintOptions;
  /** The entry points that choose their code at run time. */
  private readonly dispatched: readonly Routine[];
  /** The text that is the same for every register size. A template is keyed by its stem. */
  private readonly printed = new Map<Routine | Table | string, CFragment>();

  /** @param linkage the storage class of public functions */
  constructor(
    private readonly spec: Spec,
    private readonly modules: readonly Module[],
    private readonly linkage: string,
    /** The names of the tables that are printed apart, as several kernels use them. */
    private readonly sharedTables: ReadonlySet<string>,
  ) {
    this.base = { ...PLAIN, kernel: spec.name, aligns: modules.length > 1 };
    // An entry point that calls routines is dispatched even if it is scalar, as it gains from newer instructions.
    this.dispatched = modules[0].entries.filter(
      (entry, i) =>
        isDispatched(spec, modules) &&
        (calleesOf(entry).length > 0 || modules.some(({ entries }) => hasVectors(entries[i]))),
    );
  }

  add(
    { lines, macros }: CFragment,
    sizes = this.modules.map(({ bytes }) => bytes),
    needs: readonly CDefinition[] = [],
  ): CDefinition {
    const definition = remember(this.byText, lines.join('\n'), (): CDefinition => ({
      lines,
      macros,
      needs: new Set(),
      sizes: new Set(),
    }));
    for (const it of needs) definition.needs.add(it);
    for (const it of sizes) definition.sizes.add(it);
    return definition;
  }

  addModule(module: Module): void {
    const { bytes } = module;
    const machine = VECTOR_MACHINES.find((it) => it.bytes === bytes);
    const suffix = this.dispatched.length > 0 ? `_${machine?.name ?? 'plain'}` : '';
    const suffixed = new Set<Routine>();
    const options = {
      ...this.base,
      suffix,
      nameOf: (it: Routine): string => it.name + (suffixed.has(it) ? suffix : ''),
    };
    const added = new Map<Routine, CDefinition>();
    const addText = (lines: readonly string[]): CDefinition =>
      this.add({ lines, macros: [] }, [bytes]);
    const prepareLast = rootsIn(module).toSorted((a, b) => isPrepare(a) - isPrepare(b));
    for (const routine of reachedFrom(prepareLast)) {
      const callees = calleesOf(routine);
      const differs = (): boolean =>
        this.hasDispatcher(routine) ||
        hasVectors(routine) ||
        callees.some((it) => suffixed.has(it));
      if (suffix && !routine.width && differs()) suffixed.add(routine);
      const template = this.templateOf(routine);
      const printed = template
        ? this.instanceOf(routine, template)
        : suffixed.has(routine)
          ? this.print(routine, options, bytes)
          : remember(this.printed, routine, () => this.print(routine, options));
      const needs = [
        ...tablesIn([routine])
          .filter(({ name }) => !this.sharedTables.has(name))
          .map((it) => this.add(this.tableOf(it), [bytes])),
        ...(printed.aliases ?? []).map((it) => addText([it])),
        ...(template ? [addText(template.lines)] : []),
        ...callees.map((it) => added.get(it)!),
      ];
      added.set(routine, Object.assign(this.add(printed, [bytes], needs), { isRoutine: true }));
    }
  }

  addDispatchers(): void {
    const before = [...this.byText.values()];
    for (const entry of this.dispatched) {
      const args = entry.parameters.map(({ name }) => name).join(', ');
      const call = `${entry.result ? 'return ' : ''}${DISPATCHING.name}(${entry.name})(${args});`;
      const lines = block(this.linkage + signatureOf(entry), [call]);
      this.add({ lines, macros: [DISPATCHING] }, undefined, before);
    }
  }

  addContext(context: RuntimeContext): void {
    const lines = printContextFunctions(this.spec.name, context, this.linkage);
    this.add({ lines, macros: [] }, undefined, [...this.byText.values()]);
  }

  private hasDispatcher({ name, contract }: Routine): boolean {
    return !!contract && this.dispatched.some((it) => it.name === name);
  }

  /** @param bytes the register size, if the file has a copy of this routine for each size */
  private print(routine: Routine, options: CPrintOptions, bytes?: number): CFragment {
    const target = this.targetOf(routine, bytes);
    const isPublic = routine.contract && bytes === undefined;
    const privateStorage = routine.inlining === 'never' ? 'static ' : 'static inline ';
    return printRoutine(
      { ...routine, name: options.nameOf(routine) },
      `${target && `${target} `}${isPublic ? this.linkage : privateStorage}`,
      { ...options, assumesFma: target !== '', isDense: !!routine.width },
    );
  }

  /** The target attribute that lets a dispatched routine use registers wider than SSE2 has. */
  private targetOf({ width }: Routine, bytes = 0): string {
    const size = width ? width.lanes * elementBytes(this.spec) : bytes;
    const machine = VECTOR_MACHINES.slice(1).find((it) => it.bytes === size);
    return machine && this.dispatched.length > 0 ? `DCTGEN_ON_${machine.name}` : '';
  }

  /** A template is printed once, as a macro. Each vector width then expands that macro. */
  private templateOf({ width }: Routine): CFragment | undefined {
    if (!width?.template) return undefined;
    return remember(this.printed, width.stem, () =>
      printTemplate(width.template!(), this.base, this.dispatched.length > 0),
    );
  }

  private instanceOf(routine: Routine, template: CFragment): CFragment {
    const { stem, lanes } = routine.width!;
    const type = vectorType({ element: workingType(this.spec), lanes });
    const args = [
      lanes,
      type.name,
      ...(this.dispatched.length > 0 ? [this.targetOf(routine)] : []),
    ];
    return {
      lines: [`${templateName(stem, this.spec.name)}(${args.join(', ')})`],
      macros: [type, ...template.macros.map((it) => it.atWidth?.(lanes) ?? it)],
    };
  }

  private tableOf(table: Table): CFragment {
    return remember(this.printed, table, () =>
      printTable(table, 'static const', ...(this.base.aligns ? ['aligned(64)'] : [])),
    );
  }
}
