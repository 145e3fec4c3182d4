/** Pragmas that make gcc use the vector unit on 32-bit processors, for one file's code alone. */
const IS_GCC = 'defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 5';

/** It must cover the scalar code too, or that would round differently from the vectors. */
export const AVOID_X87: readonly string[] = [
  `#if ${IS_GCC}`,
  '#pragma GCC push_options',
  '#if defined(__SSE2__) && !defined(__SSE2_MATH__)',
  '#pragma GCC target("fpmath=sse") // Not x87, as on 32-bit x86 it would be.',
  '#endif',
  '#endif',
];

/** Subnormal numbers are all that "unsafe" risks here, as the rest of it is switched off again. */
export const USE_NEON: readonly string[] = [
  `#if ${IS_GCC} && defined(__arm__) && defined(__ARM_NEON) && DCTGEN_VECTOR_BYTES`,
  '#pragma GCC optimize("unsafe-math-optimizations", "no-associative-math", "signed-zeros") // Or it shuns NEON, which flushes subnormals.',
  '#endif',
];

export const RESTORE_OPTIONS: readonly string[] = [
  `#if ${IS_GCC}`,
  '#pragma GCC pop_options',
  '#endif',
];
