/** The small functions and macros that kernels share. Each is printed only where code uses it. */
import type { Element, Rounding, Type } from '../../code/tree.js';
import { roundingNumbers, roundsIn } from '../../lower/rounding.js';
import { literalOf } from '../literals.js';
import { ALWAYS, block } from './style.js';

/** Text that defines a name. */
export interface Item {
  readonly name: string;
  readonly lines: readonly string[];
  readonly needs: readonly Item[];
  /** Whether it stands before the kernels, and not in the module `support`. */
  readonly comesFirst?: boolean;
}

export function item(name: string, text: string | readonly string[], ...needs: Item[]): Item {
  return { name, lines: typeof text === 'string' ? text.split('\n') : text, needs };
}

/** @param doc what it is for, if its name does not say */
export function inline(name: string, head: string, body: readonly string[], doc?: string): Item {
  return item(name, [
    ...(doc ? [`/// ${doc}`] : []),
    ALWAYS,
    ...block(`pub fn ${name}${head}`, body),
  ]);
}

export function macro(
  name: string,
  doc: readonly string[],
  rule: readonly string[],
  ...needs: Item[]
): Item {
  const lines = [
    ...doc.map((it) => `/// ${it}`),
    '#[allow(unused_macros)]',
    ...block(`macro_rules! ${name}`, rule),
    `#[allow(unused_imports)] pub(super) use ${name};`,
  ];
  return item(`${name}!`, lines, ...needs);
}

export const SOURCE = item(
  'Source',
  `/// A value, or the cell that holds one. Reading either lets one routine also work in place.
pub trait Source<T> { fn get(&self) -> T; }
impl<T: Copy> Source<T> for T { ${ALWAYS} fn get(&self) -> T { *self } }
impl<T: Copy> Source<T> for Cell<T> { ${ALWAYS} fn get(&self) -> T { Cell::get(self) } }`,
);

export const CELLS = inline('cells', '<T>(values: &mut [T]) -> &[Cell<T>]', [
  'Cell::from_mut(values).as_slice_of_cells()',
]);

export const REQUIRE = item(
  'require',
  `#[inline]
#[track_caller]
pub fn require(name: &str, length: usize, needed: u128) {
    assert!(length as u128 >= needed, "{} has {} values, but needs {}", name, length, needed);
}`,
);

export const READ = inline(
  'read',
  '<T: Copy, const N: usize>(from: &[impl Source<T>], at: usize) -> [T; N]',
  [
    'assert!(at < from.len().saturating_sub(N - 1));',
    '// SAFETY: the N values lie in the slice, and a Source is a T or a Cell, which is laid out as one.',
    'unsafe { from.as_ptr().add(at).cast::<[T; N]>().read() }',
  ],
);

export const WRITE = inline(
  'write',
  '<T, const N: usize>(to: &[Cell<T>], at: usize, values: [T; N])',
  [
    'assert!(at < to.len().saturating_sub(N - 1));',
    '// SAFETY: the N values lie in the slice, and cells may be written through a shared reference.',
    'unsafe { to.as_ptr().add(at).cast::<[T; N]>().cast_mut().write(values) }',
  ],
);

export const EACH_LANE = inline(
  'each_lane',
  '<T: Copy + Default, const N: usize>(lane: impl Fn(usize) -> T) -> [T; N]',
  ['let mut all = [T::default(); N];', 'for i in 0..N { all[i] = lane(i) }', 'all'],
  'As core::array::from_fn, which is not always inlined.',
);

export const INSTRUCTION = item(
  'instruction!',
  `#[allow(unused_macros)]
macro_rules! instruction {
    ($run:expr) => {{
        // SAFETY: wide vectors and fused operations appear only in modules that are entered once the processor is known to have them. For the other instructions, the cfg on each type says so.
        #[allow(unused_unsafe)]
        Self(unsafe { $run })
    }};
}`,
);

export const SHUFFLE = macro(
  'shuffle',
  ['These lanes of two vectors laid end to end.'],
  ['($a:expr, $b:expr => $($lane:literal),*) => { $a.shuffle($b, [$($lane),*]) };'],
);

export const PREFETCH = inline('prefetch', '<T>(_values: &[T], _count: usize)', [
  '#[cfg(target_arch = "x86_64")]',
  ...block('for at in (0.._count).step_by(64 / size_of::<T>())', [
    'use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};',
    '// SAFETY: it is only a hint, and every x86-64 takes it.',
    'unsafe { _mm_prefetch::<_MM_HINT_T1>(_values.as_ptr().wrapping_add(at).cast()) }',
  ]),
]);

/** A fallback for `mul_add`. Rust prefers the inherent method, which exists only if some crate links std. */
function unfused(element: Element): Item {
  const name = `Unfused${element.toUpperCase()}`;
  return item(name, [
    '/// Only std has the fused operation. In a program without it, this stands in.',
    '#[allow(dead_code)]',
    `trait ${name} { fn mul_add(self, b: Self, c: Self) -> Self; }`,
    `impl ${name} for ${element} { ${ALWAYS} fn mul_add(self, b: Self, c: Self) -> Self { self * b + c } }`,
  ]);
}

/** @param assumesFma whether the code runs only once the processor is known to have the instruction */
export function fma({ element }: Type, assumesFma = false): Item {
  const has = 'any(target_feature = "fma", target_arch = "aarch64")';
  const { name, lines } = inline(
    `${assumesFma ? 'fused' : 'mul_add'}_${element}`,
    `(a: ${element}, b: ${element}, c: ${element}) -> ${element}`,
    [assumesFma ? 'a.mul_add(b, c)' : `if cfg!(${has}) { a.mul_add(b, c) } else { a * b + c }`],
    assumesFma ? undefined : 'Without the instruction, this is a product and a sum.',
  );
  return item(name, lines, unfused(element));
}

export const HIGH_HALF = inline(
  'high_half',
  '(a: i32, b: i32) -> i32',
  ['((i64::from(a) * i64::from(b) + (1 << 31)) >> 32) as i32'],
  'a * b / 2^32, to the nearest integer, ties upward.',
);

/** Defines an operator that Rust lacks, for one lane. */
export function operator(
  op: 'nanToZero' | 'clamp' | 'roundingShift' | 'product' | 'quotient' | 'rescale',
  { element }: Type,
): Item {
  const two = '(a: i32, b: i32) -> i32';
  switch (op) {
    case 'nanToZero':
      return inline(`nan_to_zero_${element}`, `(a: ${element}) -> ${element}`, [
        'if a.is_nan() { 0.0 } else { a }',
      ]);
    case 'clamp':
      return inline('within', '(a: i32, low: i32, high: i32) -> i32', ['a.max(low).min(high)']);
    case 'roundingShift':
      return inline(
        'shifted',
        two,
        ['(a + ((a >> b) & 1) + ((1 << (b - 1)) - 1)) >> b'],
        'a / 2^b, to the nearest integer, ties to even.',
      );
    case 'product':
      return inline('product', two, ['a.saturating_mul(b)']);
    case 'quotient':
      return inline(
        'quotient',
        two,
        [
          'let (size, divisor) = (a.unsigned_abs(), b as u32);',
          'if divisor == 0 { return a.signum() * i32::MAX }',
          'let whole = size / divisor;',
          'a.signum() * (whole + u32::from(2 * (size % divisor) + (whole & 1) > divisor)) as i32',
        ],
        'To the nearest integer, ties to even.',
      );
    case 'rescale':
      return inline(
        'rescale',
        '(a: i32, b: i32, times: i32, level: i32) -> i32',
        [
          'let (size, b) = (i64::from(a).abs() * i64::from(times), i64::from(b));',
          'let whole = size.checked_div(b).map_or(1 << 31, |it| it + i64::from(2 * (size % b) + (it & 1) > b));',
          '(i64::from(a.signum()) * whole + i64::from(level)).clamp(i32::MIN.into(), i32::MAX.into()) as i32',
        ],
        'a * times / b + level, to the nearest integer, ties to even.',
      );
  }
}

/** The function that rounds and saturates one value for a store. */
export function rounding(how: Rounding, stored: Element, from: Element): Item {
  const via = roundsIn(from, stored);
  const [least, most, rounder] = roundingNumbers(how, via).map((it) => literalOf(it, via));
  return inline(`${how.name}_put`, `(value: ${from}) -> ${stored}`, [
    '// This sum has no fraction bits, so it rounds to nearest, ties to even.',
    `(${via === from ? 'value' : 'f64::from(value)'}.clamp(${least}, ${most}) + ${rounder}).to_bits() as ${stored}`,
  ]);
}
