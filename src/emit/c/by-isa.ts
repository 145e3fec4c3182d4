/** Macros that have their own definitions for NEON and SSE2. */
import { hasNeon, hasX86 } from './conditions.js';
import { define, either, firstOf, type Macro } from './macros.js';

const IS_NEON = hasNeon('aarch64');

const NEON_HEADER: Macro = {
  name: 'arm_neon.h',
  text: `#if ${IS_NEON}\n#include <arm_neon.h>\n#endif`,
  includes: true,
};

/** Only AArch64 unrolls a loop over lines. With only sixteen registers, unrolling gains nothing. */
export const UNROLL = either(
  'defined(__aarch64__) && (defined(__clang__) || __GNUC__ >= 8)',
  define('DCTGEN_UNROLL', [], ' _Pragma("GCC unroll 4")'),
  define('DCTGEN_UNROLL', [], ''),
);

/**
 * Adds NEON and SSE2 bodies, in the form that `define` takes, to a portable macro. The SSE2 bodies use built-
 * ins, as gcc's intrinsics refuse to inline under our pragma.
 */
export function byIsa(portable: Macro, neon: readonly string[], sse2?: readonly string[]): Macro {
  const branches: [string, Macro][] = [[IS_NEON, define(portable.name, [NEON_HEADER], ...neon)]];
  if (sse2) branches.push([hasX86('SSE2'), define(portable.name, [], ...sse2)]);
  return firstOf(branches, portable);
}
