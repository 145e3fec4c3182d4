/** A private module for each register size. A routine stands in the narrowest that has its text. */
import { typeOf } from '../../code/build.js';
import { stackOf } from '../../code/stack.js';
import type { Module, Routine, Type } from '../../code/tree.js';
import { allOf, calleesOf, freeNames, reachedFrom } from '../../code/walk.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { remember } from '../../util/arrays.js';
import { comment, paragraphs } from '../../util/lines.js';
import { X86_FEATURES } from './instructions.js';
import { cfgLines, type Library } from './library.js';
import { RustPrinter, type RustPrintOptions } from './printer.js';
import { withArraysAhead } from './slices.js';
import { ALWAYS, block, signature, SKIP } from './style.js';
import { nameOf, traitName } from './syntax.js';

export const MODULE_NAMES: Readonly<Record<number, string>> = {
  0: 'scalar',
  16: 'simd128',
  32: 'avx2',
  64: 'avx512',
};

/** The home of a routine that stands outside them all. */
const GENERIC = -1;
const MOST_STACK_INLINED = 2048;

/** For a routine whose text suits vectors of any width: that routine, and the vectors that this one has. */
function genericOf(routine: Routine, spec: Spec): { template: Routine; type: Type } | undefined {
  const { width, body } = routine;
  if (calleesOf(routine).length > 0) return undefined;
  if (width?.template)
    return { template: width.template(), type: typeOf(workingType(spec), width.lanes) };
  const types = allOf(body).map((it) => ('value' in it ? it.value.type : undefined));
  const vectors = types.filter((it) => it?.lanes !== 1);
  const isAlike = !spec.fma && vectors.length > 0 && vectors.every((it) => it?.alias);
  return isAlike ? { template: routine, type: vectors[0]! } : undefined;
}

/** Inlined in the public function, one width's arrays would lie on the stack under another's. */
function isApart(routine: Routine): boolean {
  return (
    routine.inlining === 'never' || (!!routine.contract && stackOf(routine) > MOST_STACK_INLINED)
  );
}

export class Modules {
  /** By register size. */
  private readonly contents = new Map<number, string[][]>();
  /** The register size whose module has a routine of this text. */
  private readonly homes = new Map<string, number>();
  private readonly generics = new Set<string>();
  private readonly generic: string[][] = [];

  constructor(private readonly library: Library) {}

  /** Adds a kernel's code for one register size, and says where each of its entry points lies. */
  add(spec: Spec, { bytes, entries }: Module): number[] {
    const { library } = this;
    const own = remember(this.contents, bytes, () => []);
    const features = X86_FEATURES[bytes];
    const placed = new Map<Routine, { home: number; path: string; isFeatured?: boolean }>();
    const pathOf = (it: Routine): string => {
      const { home, path } = placed.get(it)!;
      // A local may have the kernel's own name.
      if (home === bytes && path === spec.name) return `self::${path}`;
      return home === bytes || home === GENERIC ? path : `${MODULE_NAMES[home]}::${path}`;
    };
    for (const routine of reachedFrom(entries)) {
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
      const print = (own: RustPrintOptions['pathOf']): string[] =>
        printRoutine(routine, `pub fn ${routine.name}`, {
          library,
          depth: 2,
          pathOf: own,
          aligns: spec.simd !== 'off',
          isPicked: !!features,
        });
      const lines = print(pathOf);
      // Its text depends on where it is printed from only in the paths of its calls.
      const key = callees.length > 0 ? print((it) => JSON.stringify(placed.get(it))) : lines;
      const home = remember(this.homes, key.join('\n'), () => bytes);
      // A routine with the attribute cannot be forced inline, and only one with it may call another.
      const isInlined =
        routine.inlining === 'always' && !callees.some((it) => it.isFeatured && it.home === home);
      const isFeatured = !!X86_FEATURES[home] && !isInlined;
      placed.set(routine, { home, path: routine.name, isFeatured });
      if (home !== bytes) continue;
      own.push([
        ...comment(routine.note, '///'),
        isInlined ? ALWAYS : isApart(routine) ? '#[inline(never)]' : '#[inline]',
        ...(isFeatured ? [`#[target_feature(enable = "${features!.join()}")]`] : []),
        ...lines,
      ]);
    }
    return entries.map((it) => placed.get(it)!.home);
  }

  /** Gives a module an entry point that is a narrower one's. */
  borrow(bytes: number, home: number, name: string): void {
    if (home !== bytes) this.contents.get(bytes)!.push([`pub use ${MODULE_NAMES[home]}::${name};`]);
  }

  private addGeneric(template: Routine, { element }: Type): void {
    if (this.generics.has(template.name)) return;
    this.generics.add(template.name);
    const setting = {
      library: this.library,
      depth: 1,
      isGeneric: true,
      pathOf: ({ name }: Routine) => name,
    };
    this.generic.push([
      ...comment(template.note, '///'),
      ALWAYS,
      ...printRoutine(template, `fn ${template.name}<V: ${traitName(element)}>`, setting),
    ]);
  }

  print(): string[][] {
    const modules = [...this.contents]
      .filter(([, own]) => own.length > 0)
      .sort(([a], [b]) => a - b);
    const [scalar, ...wider] = modules.map(([bytes, own]) => [
      ...(bytes > 0 ? cfgLines(bytes) : []),
      ...block(`mod ${MODULE_NAMES[bytes]}`, paragraphs([['use super::*;'], ...own])),
    ]);
    return [scalar, ...this.generic, ...wider];
  }
}

function printRoutine(
  { parameters, body, result }: Routine,
  head: string,
  setting: RustPrintOptions,
): string[] {
  const printer = new RustPrinter(setting, body);
  const used = freeNames(body);
  const declared = parameters.map((it) => `${used.includes(it) ? '' : '_'}${printer.declare(it)}`);
  const cuts = parameters.flatMap((it) =>
    it.op !== 'variable' && printer.cut(it)
      ? `let ${nameOf(it)} = &${nameOf(it)}${printer.cut(it)};`
      : [],
  );
  const lines = [
    ...cuts,
    ...printer.statements(withArraysAhead(body)),
    ...(result ? [result.name] : []),
  ];
  return [
    ...(printer.isUnwieldy ? [SKIP] : []),
    ...block(signature(head, declared, result && 'usize', setting.depth - 1), lines),
  ];
}
