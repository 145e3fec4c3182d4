/** A routine's scratch arrays. Safe Rust must initialise them, which is most of its cost over C. */
import type { Buffer } from '../../code/tree.js';
import { CELLS, inline, type Item, item, macro } from './helpers.js';
import type { Library } from './library.js';
import { block, list, SKIP } from './style.js';
import { nameOf } from './syntax.js';

const LINE_BYTES = 64;
/** Headroom for the padding that aligns each level, which does not shrink with the size. */
const HEADROOM = 64;

export const ALIGNED = item(
  'Aligned',
  `#[repr(C, align(${LINE_BYTES}))]\npub struct Aligned<T>(pub T);`,
);

const JOINED = inline('joined', '<T, const N: usize>(lines: &[Aligned<[T; N]>]) -> &[T]', [
  'const { assert!(size_of::<Aligned<[T; N]>>() == size_of::<[T; N]>()) };',
  '// SAFETY: the lines have no padding, so their values lie back to back.',
  'unsafe { core::slice::from_raw_parts(lines.as_ptr().cast(), lines.len() * N) }',
]);

const WHY_ONES = 'It starts as ones, since zeros would cost a call to memset.';

const SCRATCH = macro(
  'scratch',
  [`Working memory. ${WHY_ONES}`],
  ['($one:expr; $length:expr) => { [const { Cell::new($one) }; $length] };'],
);

/** Each cache line has its own wrapper. With one around the array, rustc would fill a temporary and copy it. */
const LINES = macro(
  'lines',
  [`Working memory, in cache lines. ${WHY_ONES}`],
  [
    '($one:expr; $length:expr) => {',
    `    [const { Aligned([const { Cell::new($one) }; ${LINE_BYTES} / size_of_val(&$one)]) }; (size_of_val(&$one) * ($length)).div_ceil(${LINE_BYTES})]`,
    '};',
  ],
  ALIGNED,
);

const FITTED = macro(
  'fitted',
  ['Working memory that is not much longer than this call needs, as all of it is filled.'],
  [
    '($used:expr, $array:ident!($one:expr; $most:literal)) => {',
    ...[64, 16, 4].map(
      (part) =>
        `    if $used <= $most / ${part} + ${HEADROOM} { &$array!($one; $most / ${part} + ${HEADROOM})[..] } else`,
    ),
    '    { &$array!($one; $most)[..] }',
    '};',
  ],
);

/** `FITTED` for old compilers. It has to stand before its uses, as the 2015 edition cannot import a macro. */
const FITTED_SCALARS: Item = {
  ...item(
    'let_fitted!',
    [
      '/// Declares working memory that is not much longer than this call needs, as all of it is filled.',
      SKIP,
      ...block('macro_rules! let_fitted', [
        '($name:ident, $used:expr, $one:expr, $most:expr) => {',
        '    let (mut a, mut b, mut c, mut d);',
        '    let $name = cells(',
        ...[64, 16, 4].map(
          (part, i) =>
            `        if $used <= $most / ${part} + ${HEADROOM} { ${'abc'[i]} = [$one; $most / ${part} + ${HEADROOM}]; &mut ${'abc'[i]}[..] } else`,
        ),
        '        { d = [$one; $most]; &mut d[..] }',
        '    );',
        '};',
      ]),
    ],
    CELLS,
  ),
  comesFirst: true,
};

/** @param used how many values this call needs, if not all */
export function printArray(
  array: Buffer & { readonly op: 'array' },
  one: string,
  used: string | undefined,
  { library, aligns, depth }: { library: Library; aligns?: boolean; depth: number },
): string[] {
  const [name, isInLines] = [nameOf(array), aligns && array.type.lanes === 1];
  // Code without vectors keeps to what Rust 1.63 has.
  if (!aligns && array.type.lanes === 1) {
    return used
      ? list(
          `${library.use(FITTED_SCALARS)}(`,
          [name, used, one, String(array.length)],
          ');',
          depth,
          { isMacro: true },
        )
      : [
          `let ${name} = &mut [${one}; ${array.length}];`,
          `let ${name} = ${library.use(CELLS)}(${name});`,
        ];
  }
  const whole = `${library.use(isInLines ? LINES : SCRATCH)}(${one}; ${array.length})`;
  return [
    ...(used
      ? list(`let ${name} = ${library.use(FITTED)}(`, [used, whole], ');', depth, { isMacro: true })
      : [`let ${name} = &${whole};`]),
    ...(isInLines ? [`let ${name} = ${library.use(JOINED)}(${name});`] : []),
  ];
}
