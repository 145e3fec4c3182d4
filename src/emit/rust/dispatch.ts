/** The macro through which a public function reaches the widest code that can run. */
import { type Item, item } from './helpers.js';
import { X86_FEATURES } from './instructions.js';
import { cfgLines } from './library.js';
import { MODULE_NAMES } from './modules.js';
import { block, indent } from './style.js';

const MOST_BYTES = item(
  'MOST_BYTES',
  `/// Build with DCTGEN_VECTOR_BYTES set to 0, 16 or 32 to use no wider registers than that.
pub const MOST_BYTES: usize = match option_env!("DCTGEN_VECTOR_BYTES") {
    Some(text) => match usize::from_str_radix(text, 10) {
        Ok(bytes) => bytes,
        _ => panic!("DCTGEN_VECTOR_BYTES must be 0, 16, 32 or 64"),
    },
    None => 64,
};`,
);

/**
 * @param sizes the register sizes that have their own code
 * @param detects whether to test the processor at run time, and not the build's flags
 */
export function dispatchMacro(sizes: readonly number[], detects: boolean): Item {
  const name = `${detects ? 'detect' : 'pick'}_${sizes.map((it) => 8 * it).join('_')}`;
  const call = (bytes: number): string => `${MODULE_NAMES[bytes]}::$name($($arg),*)`;
  const branches = sizes.toReversed().flatMap((bytes) => {
    const features = X86_FEATURES[bytes];
    const tests = (features ?? []).map((it) =>
      detects ? `std::is_x86_feature_detected!("${it}")` : `cfg!(target_feature = "${it}")`,
    );
    return [
      ...cfgLines(bytes),
      ...block(
        `if ${[`const { MOST_BYTES >= ${bytes} }`, ...tests].join(' && ')}`,
        features
          ? [
              '// SAFETY: the processor has all that this module is compiled for.',
              '#[allow(unused_unsafe)]',
              `return unsafe { ${call(bytes)} };`,
            ]
          : [`return ${call(bytes)};`],
      ),
    ];
  });
  return item(
    `${name}!`,
    [
      `/// Calls the widest code that ${detects ? 'the processor can run' : "the build's target features allow"}.`,
      ...block(`macro_rules! ${name}`, [
        '($name:ident($($arg:ident),*)) => {{',
        ...indent([...branches, call(0)]),
        '}};',
      ]),
      `pub(super) use ${name};`,
    ],
    MOST_BYTES,
  );
}
