/** The vector types of one element: a trait, the macro that makes a type, and its use for each instruction set. */
import { bytesOf } from '../../code/stack.js';
import type { Element, Type } from '../../code/tree.js';
import { unique } from '../../util/arrays.js';
import { fill } from '../../util/lines.js';
import { EACH_LANE, HIGH_HALF, type Item, READ, WRITE } from './helpers.js';
import { type Instruction, instructionSetsOf, OPERANDS } from './instructions.js';
import { ALWAYS, block, indent } from './style.js';
import { traitName, typeName } from './syntax.js';

interface MethodText {
  readonly head: string;
  readonly body: string;
  /** The body for a scalar. A method that has one belongs to the trait, so that generic code can call it. */
  readonly scalar?: string;
  readonly needs?: readonly (Method | Item)[];
}

const methodsOf = (lane: Element) =>
  ({
    splat: {
      head: `(value: ${lane}) -> Self`,
      body: 'Self::new([value; $lanes])',
      scalar: 'value',
    },
    load: {
      head: `(from: &[impl Source<${lane}>], at: usize) -> Self`,
      body: 'Self::new(read(from, at))',
      scalar: 'from[at].get()',
      needs: [READ],
    },
    store: {
      head: `(self, to: &[Cell<${lane}>], at: usize)`,
      body: 'write(to, at, self.lanes())',
      scalar: 'to[at].set(self)',
      needs: [WRITE],
    },
    reversed: {
      head: '(self) -> Self',
      body: 'self.shuffle(self, const { let (mut mask, mut i) = ([0; $lanes], 0); while i < $lanes { mask[i] = $lanes - 1 - i as i32; i += 1 } mask })',
      scalar: 'self',
      needs: ['shuffle'],
    },
    shift: {
      head: '(self, bits: i32) -> Self',
      body: '(self + self.shr(bits).and(Self::splat(1)) + Self::splat((1 << (bits - 1)) - 1)).shr(bits)',
      scalar: '(self + ((self >> bits) & 1) + ((1 << (bits - 1)) - 1)) >> bits',
      needs: ['shr', 'and'],
    },
    high_half: {
      head: '(self, b: Self) -> Self',
      body: 'self.mul_high(b)',
      scalar: 'high_half(self, b)',
      needs: ['mul_high', HIGH_HALF],
    },
    load_with: {
      head: `<T: Copy>(from: &[impl Source<T>], at: usize, each: impl Fn(T) -> ${lane}) -> Self`,
      body: 'let all: [T; $lanes] = read(from, at); Self::new(each_lane(|i| each(all[i])))',
      needs: [READ, EACH_LANE],
    },
    store_with: {
      head: `<T: Copy + Default>(self, to: &[Cell<T>], at: usize, each: impl Fn(${lane}) -> T)`,
      body: 'let all = self.lanes(); write::<T, $lanes>(to, at, each_lane(|i| each(all[i])))',
      needs: [WRITE, EACH_LANE],
    },
    bytes: {
      head: `(self) -> [u8; $lanes * size_of::<${lane}>()]`,
      body: 'unsafe { transmute(self) }',
    },
    from_bytes: {
      head: `(bytes: [u8; $lanes * size_of::<${lane}>()]) -> Self`,
      body: 'unsafe { transmute(bytes) }',
    },
    map: {
      head: `(self, each: impl Fn(${lane}) -> ${lane}) -> Self`,
      body: 'let all = self.lanes(); Self::new(each_lane(|i| each(all[i])))',
      needs: [EACH_LANE],
    },
    zip: {
      head: `(self, other: Self, each: impl Fn(${lane}, ${lane}) -> ${lane}) -> Self`,
      body: 'let (a, b) = (self.lanes(), other.lanes()); Self::new(each_lane(|i| each(a[i], b[i])))',
      needs: [EACH_LANE],
    },
  }) as const;

export type Method = keyof ReturnType<typeof methodsOf> | Instruction;

/** What one file asks of the vectors of one element. */
export interface VectorNeeds {
  readonly types: Map<number, Type>;
  readonly methods: Set<Method>;
  /** Whether generic code is also instantiated for scalars. */
  hasScalar?: boolean;
}

const OPERATORS = ['add', 'sub', 'mul'] as const;

const OTHER_OPERANDS: Readonly<Record<string, string>> = { bits: 'i32', mask: '[i32; $lanes]' };

const isInstruction = (it: Method): it is Instruction => it in OPERANDS;
const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);

/** The methods that every vector has. */
export function basicMethods(element: Element): Method[] {
  return [...OPERATORS, 'splat', ...(element === 'i32' ? ['zip' as const] : [])];
}

export function needsOf(element: Element, method: Method): readonly (Method | Item)[] {
  return isInstruction(method) ? [] : ((methodsOf(element)[method] as MethodText).needs ?? []);
}

export function printVectors(
  element: Element,
  { types, methods, hasScalar }: VectorNeeds,
): string[][] {
  const [trait, macro] = [traitName(element), `${element}_vector`];
  const texts = Object.entries<MethodText>(methodsOf(element)).filter(([name]) =>
    methods.has(name as Method),
  );
  const [shared, inherent] = [true, false].map((is) =>
    texts.filter(([, it]) => !!it.scalar === is),
  );
  const instructions = [...methods].filter(isInstruction);
  const method = (name: string, head: string, body: string, isPublic = false): string =>
    `${ALWAYS} ${isPublic ? 'pub ' : ''}fn ${name}${head} { ${body} }`;
  const operator = (name: string, head: string, body: string, other = ''): string =>
    `impl ${capitalised(name)}${other} for $name { type Output = Self; ${method(name, `${head} -> Self`, body)} }`;
  const operands = ['a', ...unique(instructions.flatMap((it) => OPERANDS[it]))];
  const headOf = (it: Instruction): string =>
    `(${['self', ...OPERANDS[it].map((name) => `$${name}: ${OTHER_OPERANDS[name] ?? 'Self'}`)].join(', ')})`;
  const bodyOf = (it: Instruction): string => {
    const registers = OPERANDS[it].filter((name) => !OTHER_OPERANDS[name]);
    return `let [${['$a', ...registers.map((name) => `$${name}`)].join(', ')}] = [${['self.0', ...registers.map((name) => `$${name}.0`)].join(', ')}]; instruction!($${it})`;
  };
  const [zero, one] = element === 'i32' ? ['0', '1'] : ['-0.0', '1.0'];

  const definition = [
    '#[derive(Clone, Copy)]',
    'pub struct $name($register);',
    '#[allow(dead_code)] // Each width has the methods that any width needs.',
    ...block('impl $name', [
      '// SAFETY: a register, its lanes and its bytes have one size, and any bits are valid in each.',
      `${ALWAYS} pub const fn new(lanes: [${element}; $lanes]) -> Self { unsafe { transmute(lanes) } }`,
      method('lanes', `(self) -> [${element}; $lanes]`, 'unsafe { transmute(self) }', true),
      ...inherent.map(([name, it]) => method(name, it.head, it.body, true)),
      ...instructions
        .filter((it) => !OPERATORS.some((name) => name === it))
        .map((it) => method(it, `${headOf(it)} -> Self`, bodyOf(it), true)),
    ]),
    ...block(`impl ${trait} for $name`, [
      'const LANES: usize = $lanes;',
      `const ONE: Self = Self::new([${one}; $lanes]);`,
      ...shared.map(([name, it]) => method(name, it.head, it.body)),
    ]),
    ...OPERATORS.map((it) => operator(it, headOf(it), bodyOf(it))),
    operator('mul', `(self, b: ${element})`, 'self * Self::splat(b)', `<${element}>`),
    operator('neg', '(self)', `Self::splat(${zero}) - self`),
  ];
  const bounds = ['Add<', 'Sub<', 'Mul<', `Mul<${element}, `, 'Neg<'].map(
    (it) => `${it}Output = Self>`,
  );
  return [
    [
      `/// Lanes of ${element} in one register.`,
      '#[allow(dead_code)] // Code for one width may need only some of these.',
      ...block(`pub trait ${trait}: Copy + ${bounds.join(' + ')}`, [
        'const LANES: usize;',
        'const ONE: Self;',
        ...shared.map(([name, it]) => `fn ${name}${it.head};`),
      ]),
    ],
    hasScalar
      ? block(`impl ${trait} for ${element}`, [
          'const LANES: usize = 1;',
          `const ONE: Self = ${one};`,
          ...shared.map(([name, it]) => method(name, it.head, it.scalar!)),
        ])
      : [],
    [
      '#[allow(unused_macros)]',
      ...block(`macro_rules! ${macro}`, [
        `($name:ident: $lanes:literal in $register:ty, |${operands.map((it) => `$${it}:ident`).join(', ')}| ${instructions.map((it) => `${it}: $${it}:expr`).join(', ')}) => {`,
        ...indent(definition),
        '};',
      ]),
    ],
    [...types.values()]
      .sort((a, b) => a.lanes - b.lanes)
      .flatMap((type) =>
        instructionSetsOf(bytesOf(type)).flatMap((set) => [
          `#[cfg(${set.cfg})]`,
          `${macro}!(${typeName(type)}: ${type.lanes} in ${set.register(type)}, |${operands.join(', ')}|`,
          ...indent(
            fill(
              instructions.map((it) => `${it}: ${set.spell(type)[it]}`),
              91,
              ');',
            ),
          ),
        ]),
      ),
  ];
}
