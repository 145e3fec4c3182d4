/** Prints a private module for each register size. Routines of equal text are printed once, in the narrowest. */
import { typeOf } from '../../code/build.js';
import { stackOf } from '../../code/stack.js';
import type { Module, Routine, Type } from '../../code/tree.js';
import { allStatements, calleesOf, freeNames, reachedFrom, rootsIn } from '../../code/walk.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { remember } from '../../util/arrays.js';
import { comment, paragraphs } from '../../util/lines.js';
import { X86_FEATURES } from './instructions.js';
import { cfgLines, type Library } from './library.js';
import { RustPrinter, type RustPrintOptions } from './printer.js';
import { withArraysHoisted } from './slices.js';
import { ALWAYS, block, signature, SKIP } from './style.js';
import { nameOf, traitName } from './syntax.js';

export const MODULE_NAMES: Readonly<Record<number, string>> = {
  0: 'scalar',
  16: 'simd128',
  32: 'avx2',
  64: 'avx512',
};

/** A home is the register size of the module that holds a routine. Generics lie outside all those modules. */
const GENERIC = -1;
const MOST_STACK_INLINED = 2048;

/** If a routine can be generic over the vector width, this gives its template and its vector type. */
function genericOf(routine: Routine, spec: Spec): { template: Routine; type: Type } | undefined {
  const { width, body } = routine;
  if (calleesOf(routine).length > 0) return undefined;
  if (width?.template)
    return { template: width.template(), type: typeOf(workingType(spec), width.lanes) };
  const types = allStatements(body).map((it) => ('value' in it ? it.value.type : undefined));
  const vectors = types.filter((it) => it?.lanes !== 1);
  const isAlike = !spec.fma && vectors.length > 0 && vectors.every((it) => it?.alias);
  return isAlike ? { template: routine, type: vectors[0]! } : undefined;
}

/** A large entry point is never inlined, or the public function would reserve stack for every width's arrays. */
function isNeverInlined(routine: Routine): boolean {
  return (
    routine.inlining === 'never' || (!!routine.contract && stackOf(routine) > MOST_STACK_INLINED)
  );
}

export class Modules {
  /** The printed routines of each register size. */
  private readonly contents = new Map<number, string[][]>();
  /** The register size whose module has a routine of this text. */
  private readonly homes = new Map<string, number>();
  private readonly generics = new Set<string>();
  private readonly generic: string[][] = [];

  constructor(private readonly library: Library) {}

  /** Adds a kernel's code for one register size, and says where each of its entry points lies. */
  add(spec: Spec, module: Module): number[] {
    const { bytes, entries } = module;
    const { library } = this;
    const routines = remember(this.contents, bytes, () => []);
    const features = X86_FEATURES[bytes];
    const placed = new Map<Routine, { home: number; path: string; hasTargetFeature?: boolean }>();
    const pathOf = (it: Routine): string => {
      const { home, path } = placed.get(it)!;
      // A local may have the kernel's own name.
      if (home === bytes && path === spec.name) return `self::${path}`;
      return home === bytes || home === GENERIC ? path : `${MODULE_NAMES[home]}::${path}`;
    };
    for (const routine of reachedFrom(rootsIn(module))) {
      const generic = genericOf(routine, spec);
      if (generic) {
        this.addGeneric(generic.template, generic.type);
        placed.set(routine, {
          home: GENERIC,
          path: `${generic.template.name}::<${library.vector(generic.type)}>`,
        });
        continue;
      }
      const callees = calleesOf(routine).map((it) => placed.get(it)!);
      const print = (pathOf: RustPrintOptions['pathOf']): string[] =>
        printRoutine(routine, `pub fn ${routine.name}`, {
          library,
          depth: 2,
          pathOf,
          aligns: spec.simd !== 'off',
          assumesFma: !!features,
        });
      const lines = print(pathOf);
      // Call paths differ between modules, so the key names each callee by its home instead.
      const key = callees.length > 0 ? print((it) => JSON.stringify(placed.get(it))) : lines;
      const home = remember(this.homes, key.join('\n'), () => bytes);
      // A routine with #[target_feature] cannot be forced inline, and only such a routine may safely call another.
      const isInlined =
        routine.inlining === 'always' &&
        !callees.some((it) => it.hasTargetFeature && it.home === home);
      const hasTargetFeature = !!X86_FEATURES[home] && !isInlined;
      placed.set(routine, { home, path: routine.name, hasTargetFeature });
      if (home !== bytes) continue;
      routines.push([
        ...comment(routine.note, '///'),
        isInlined ? ALWAYS : isNeverInlined(routine) ? '#[inline(never)]' : '#[inline]',
        ...(hasTargetFeature ? [`#[target_feature(enable = "${features!.join()}")]`] : []),
        ...lines,
      ]);
    }
    return entries.map((it) => placed.get(it)!.home);
  }

  /** Re-exports an entry point from a narrower module. */
  reexport(bytes: number, home: number, name: string): void {
    if (home !== bytes) this.contents.get(bytes)!.push([`pub use ${MODULE_NAMES[home]}::${name};`]);
  }

  private addGeneric(template: Routine, { element }: Type): void {
    if (this.generics.has(template.name)) return;
    this.generics.add(template.name);
    const options = {
      library: this.library,
      depth: 1,
      isGeneric: true,
      pathOf: ({ name }: Routine) => name,
    };
    this.generic.push([
      ...comment(template.note, '///'),
      ALWAYS,
      ...printRoutine(template, `fn ${template.name}<V: ${traitName(element)}>`, options),
    ]);
  }

  print(): string[][] {
    const modules = [...this.contents]
      .filter(([, routines]) => routines.length > 0)
      .sort(([a], [b]) => a - b);
    const [scalar, ...wider] = modules.map(([bytes, routines]) => [
      ...(bytes > 0 ? cfgLines(bytes) : []),
      ...block(`mod ${MODULE_NAMES[bytes]}`, paragraphs([['use super::*;'], ...routines])),
    ]);
    return [scalar, ...this.generic, ...wider];
  }
}

function printRoutine(
  { parameters, body, result }: Routine,
  head: string,
  options: RustPrintOptions,
): string[] {
  const printer = new RustPrinter(options, body);
  const used = freeNames(body);
  const declared = parameters.map((it) => `${used.includes(it) ? '' : '_'}${printer.declare(it)}`);
  const bounds = parameters.flatMap((it) =>
    it.op !== 'variable' && printer.bound(it)
      ? `let ${nameOf(it)} = &${nameOf(it)}${printer.bound(it)};`
      : [],
  );
  const lines = [
    ...bounds,
    ...printer.statements(withArraysHoisted(body)),
    ...(result ? [result.name] : []),
  ];
  return [
    ...(printer.skipsRustfmt ? [SKIP] : []),
    ...block(signature(head, declared, result && 'usize', options.depth - 1), lines),
  ];
}
