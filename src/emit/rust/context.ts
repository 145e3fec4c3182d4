/** The context of --runtime-tables in Rust: a struct that owns its arrays. */
import type { RuntimeContext } from '../../code/tree.js';
import { CONTEXT_DOC } from '../context.js';
import { literalOf } from '../literals.js';
import { MODULE_NAMES } from './modules.js';
import { block, indent, MAY_BE_UNUSED, SKIP } from './style.js';
import { structName } from './syntax.js';

/** The `alloc` crate works without std too, and `self::alloc` resolves in every edition. */
export const USE_ALLOC = ['extern crate alloc;', 'use self::alloc::{vec, vec::Vec};'];

export function printContext({ struct, arrays, layouts, fill }: RuntimeContext): string[] {
  const name = structName(struct);
  const arms = layouts.map(({ n, lengths }) => `${n} => [${lengths.join(', ')}],`);
  const fields = arrays.map(
    (it, i) => `${it.name}: vec![${literalOf(0, it.element)}; lengths[${i}]],`,
  );
  const constructorBody = [
    `let ${arrays.length > 0 ? '' : '_'}lengths: [usize; ${arrays.length}] = match largest_n {`,
    ...indent([...arms, '_ => panic!("{} is no size of this kernel", largest_n),']),
    '};',
    'let mut context = Self {',
    ...indent(['largest_n,', ...fields]),
    '};',
    `${MODULE_NAMES[0]}::${fill.name}(&mut context);`,
    'context',
  ];
  return [
    `/// ${CONTEXT_DOC}`,
    '#[derive(Clone, Debug)]',
    MAY_BE_UNUSED,
    ...block(`pub struct ${name}`, [
      'largest_n: usize,',
      ...arrays.map((it) => `${it.name}: Vec<${it.element}>,`),
    ]),
    '',
    ...block(`impl ${name}`, [
      '/// Computes the tables for the sizes up to `largest_n`.',
      '///',
      '/// # Panics',
      '///',
      "/// If `largest_n` is not one of the kernel's sizes.",
      MAY_BE_UNUSED,
      SKIP,
      ...block('pub fn new(largest_n: usize) -> Self', constructorBody),
    ]),
  ];
}
