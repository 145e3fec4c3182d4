/** Macros that NEON and SSE2 each spell in their own way. */
import { hasNeon, hasX86 } from './conditions.js';
import { define, either, firstOf, type Macro } from './macros.js';

const IS_NEON = hasNeon('aarch64');

const NEON_HEADER: Macro = {
  name: 'arm_neon.h',
  text: `#if ${IS_NEON}\n#include <arm_neon.h>\n#endif`,
  includes: true,
};

/** With sixteen registers, a loop over lines is no slower than its copies. */
export const UNROLL = either(
  'defined(__aarch64__) && (defined(__clang__) || __GNUC__ >= 8)',
  define('DCTGEN_UNROLL', [], ' _Pragma("GCC unroll 4")'),
  define('DCTGEN_UNROLL', [], ''),
);

/**
 * The bodies are given as `define` takes them. SSE2's use built-ins, as gcc's intrinsics refuse to inline
 * under our pragma.
 */
export function bySet(portable: Macro, neon: readonly string[], sse2?: readonly string[]): Macro {
  const branches: [string, Macro][] = [[IS_NEON, define(portable.name, [NEON_HEADER], ...neon)]];
  if (sse2) branches.push([hasX86('SSE2'), define(portable.name, [], ...sse2)]);
  return firstOf(branches, portable);
}
