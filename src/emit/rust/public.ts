/** The safe functions that users call. Each checks its contract, and then calls the routine. */
import { fixedValue } from '../../code/build.js';
import type { Buffer, Expression, Named, Routine, Struct } from '../../code/tree.js';
import { groupBy, unique } from '../../util/arrays.js';
import { comment } from '../../util/lines.js';
import { LOWEST, PRODUCT, type Spelling } from '../curly.js';
import { literalOf } from '../literals.js';
import { CELLS, REQUIRE } from './helpers.js';
import type { Library } from './library.js';
import { RustPrinter, type RustPrintOptions } from './printer.js';
import { binding, block, list, MAY_BE_UNUSED, signature, LONGEST_STRUCT_LITERAL } from './style.js';
import { nameOf, structName } from './syntax.js';
import { printStruct } from './tables.js';

/** Prints lengths in 128-bit arithmetic, so that no stride can overflow and pass the check. */
class WidePrinter extends RustPrinter {
  constructor(
    options: RustPrintOptions,
    private readonly nameOf: (name: Named) => string,
  ) {
    super(options, []);
  }

  protected override spell(it: Expression): Spelling {
    if (it.op === 'variable') return [`${this.nameOf(it)} as u128`, LOWEST];
    if (it.op === 'min') return this.invoke('u128::min', it.args);
    return super.spell(it);
  }
}

export function printState(kernel: string, struct: Struct): string[] {
  const name = structName(struct);
  const zeros = struct.fields.map(({ name, element, length }) => {
    const zero = literalOf(0, element);
    return `${name}: ${length ? `[${zero}; ${length}]` : zero}`;
  });
  const literal =
    zeros.join(', ').length <= LONGEST_STRUCT_LITERAL
      ? [`Self { ${zeros.join(', ')} }`]
      : block(
          'Self',
          zeros.map((it) => `${it},`),
        );
  return [
    `/// What [\`${kernel}_stream\`] keeps from one frame for the next.`,
    '#[derive(Clone, Debug)]',
    ...printStruct(struct, 'pub '),
    '',
    ...block(`impl ${name}`, [
      '/// As after silence.',
      ...block('pub const fn new() -> Self', literal),
    ]),
    '',
    ...block(`impl Default for ${name}`, block('fn default() -> Self', ['Self::new()'])),
  ];
}

/** @param printCall prints the call of the routine with these arguments */
export function printPublic(
  routine: Routine,
  library: Library,
  printCall: (args: string[]) => string[],
): string[][] {
  const contract = routine.contract!;
  const { role, needs, implied, sizes, extents, locals = [], conditions = [] } = contract;
  const options = { library, depth: 1, pathOf: () => '' };
  const plain = new RustPrinter(options, []);
  const [input, output] = routine.parameters.filter(
    (it): it is Buffer => it.op !== 'variable' && !it.struct,
  );
  const isExact = role === 'one' || role === 'batch';
  const lengthOf = (buffer: Buffer): Expression => needs.find((it) => it.buffer === buffer)!.length;
  const sizeParameters = sizes
    ? routine.parameters
        .slice(0, routine.parameters.indexOf(input))
        .filter(({ op }) => op === 'variable')
    : [];

  const print = (isInPlace: boolean): string[] => {
    const name = `${routine.name}${isInPlace ? '_in_place' : ''}`;
    // In place, each pair of an input and an output is one argument.
    const publicName = (it: Named): string => {
      if (!isInPlace) return nameOf(it);
      return it === input || it === output ? 'data' : nameOf(it).replace(/^(in|out)_/, '');
    };
    const declare = (it: Named): string => {
      if (it.op === 'variable') return `${publicName(it)}: usize`;
      if (it.struct) return plain.declare(it);
      const length = fixedValue(lengthOf(it));
      return `${publicName(it)}: &${it.isConst && !(isInPlace && it === input) ? '' : 'mut '}[${it.type.element}${length === undefined ? '' : `; ${length}`}]`;
    };
    const declared = unique(routine.parameters.filter((it) => it !== implied?.count).map(declare));
    const checked = needs.filter(({ length }) => fixedValue(length) === undefined);
    const wide = new WidePrinter(options, publicName);
    const guards = [
      ...sizeParameters.flatMap((it) => [
        ...list(`let is_size = matches!(`, [`${it.name}, ${sizes!.join(' | ')}`], ');', 1),
        ...list(
          'assert!(',
          ['is_size', `"${it.name} is {}, which is no size of this family"`, it.name],
          ');',
          1,
          { isMacro: true },
        ),
      ]),
      ...conditions.flatMap(({ holds, message }) => [
        ...binding('let holds =', plain.expression(holds), 1),
        ...list('assert!(', ['holds', `"${message}"`], ');', 1, { isMacro: true }),
      ]),
      ...(extents
        ? block(`if ${extents.map((it) => `${nameOf(it)} == 0`).join(' || ')}`, ['return;'])
        : []),
      ...(implied
        ? [
            `let count = ${publicName(input)}.len() / ${plain.expression(implied.per, PRODUCT + 1)};`,
          ]
        : []),
    ];
    const borrows = routine.parameters.flatMap((it) =>
      it.op === 'variable' || it.isConst || it.struct
        ? []
        : `let ${publicName(it)} = ${library.use(CELLS)}(${publicName(it)});`,
    );
    const lengths = checked.map(({ buffer, length }) => {
      const slice = publicName(buffer);
      return isExact
        ? list(
            'assert_eq!(',
            [`${slice}.len()`, plain.expression(length), `"the length of ${slice}"`],
            ');',
            1,
          )
        : [
            ...binding('let needed =', wide.expression(length), 1),
            `${library.use(REQUIRE)}("${slice}", ${slice}.len(), needed);`,
          ];
    });
    const doc = isInPlace
      ? [`As [\`${routine.name}\`], with one buffer for the input and the output.`]
      : contract.doc;
    const fault = isExact ? 'has the wrong length' : 'is too short';
    const panics = ['', '# Panics', '', `Before it writes anything, if a slice ${fault}.`];
    return [
      ...comment([...doc, ...(checked.length > 0 ? panics : [])], '///'),
      MAY_BE_UNUSED,
      // An inline function is compiled only if it is used.
      ...(isInPlace ? ['#[inline]'] : []),
      ...block(signature(`pub fn ${name}`, declared, routine.result && 'usize', 0), [
        ...guards,
        ...borrows,
        ...plain.statements(locals),
        ...[...groupBy(lengths, String).values()].flatMap(([lines]) => lines),
        ...printCall(routine.parameters.map(publicName)),
      ]),
    ];
  };
  return [print(false), ...(contract.worksInPlace ? [print(true)] : [])];
}
