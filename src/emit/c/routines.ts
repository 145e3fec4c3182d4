/** Prints one routine in C, as a function or as a template macro that defines it at any width. */
import type { Routine } from '../../code/tree.js';
import { allStatements, freeNames } from '../../code/walk.js';
import { comment, indent } from '../../util/lines.js';
import { define, HAS_EFFECT, type Macro, UNFUSED } from './macros.js';
import { withNamedOperands } from './named-operands.js';
import { CPrinter, type CPrintOptions } from './printer.js';

/** Lines of C, and what must stand before them. */
export interface CFragment {
  readonly lines: readonly string[];
  readonly macros: readonly Macro[];
  /** Declarations of one line each. */
  readonly aliases?: readonly string[];
}

export const PLAIN: CPrintOptions = {
  kernel: '',
  aligns: false,
  assumesFma: false,
  suffix: '',
  nameOf: ({ name }) => name,
};

export function signatureOf(
  { name, parameters, result }: Routine,
  printer = new CPrinter(PLAIN),
): string {
  return `${result ? 'int' : 'void'} ${name}(${parameters.map((it) => printer.declare(it)).join(', ')})`;
}

export function printRoutine(routine: Routine, head: string, options: CPrintOptions): CFragment {
  const printer = new CPrinter(options);
  const { inlining, isUnfused, note, parameters, body, result } = routine;
  const attribute = inlining
    ? printer.attribute(inlining === 'always' ? 'always_inline' : 'noinline')
    : '';
  const unused = parameters.filter((it) => !freeNames(body).includes(it));
  const mayBeDropped = inlining === 'never' && allStatements(body).some(({ op }) => op === 'loop');
  const signature = `${isUnfused ? `${printer.use(UNFUSED)} ` : ''}${head}${attribute}${signatureOf(routine, printer)}`;
  const lines = [
    ...comment(note),
    `${signature} {${mayBeDropped ? ` ${printer.use(HAS_EFFECT)};` : ''}`,
    ...indent([
      ...unused.map(({ name }) => `(void)${name};`),
      ...printer.statements(withNamedOperands(body)),
      ...(result ? [`return ${result.name};`] : []),
    ]),
    '}',
  ];
  return { lines, macros: printer.macros, aliases: [...printer.aliases.values()] };
}

export function templateName(stem: string, kernel: string): string {
  return kernel + stem.slice(kernel.length).toUpperCase();
}

export function printTemplate(
  template: Routine,
  base: CPrintOptions,
  hasTarget: boolean,
): CFragment {
  const nameOf = ({ name, width }: Routine): string =>
    width?.lanes === template.width!.lanes ? `${width.stem}_##W` : name;
  const { lines, macros } = printRoutine(
    { ...template, name: nameOf(template), note: undefined },
    `${hasTarget ? 'TARGET ' : ''}static `,
    { ...base, nameOf, isTemplate: true, isDense: true },
  );
  const { text } = define(
    templateName(template.name, base.kernel),
    [],
    `(W, vec${hasTarget ? ', TARGET' : ''})`,
    ...lines,
  );
  return { lines: [...comment(template.note), ...text.split('\n')], macros };
}
