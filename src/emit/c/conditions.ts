/** The preprocessor's conditions for code that names one processor's instructions. */

/** Emscripten defines x86's macros for the intrinsics that it emulates, but has no built-ins or assembly. */
export function hasX86(set: 'SSE2' | 'SSE4_1' | 'AVX2' | 'FMA' | 'AVX512F'): string {
  return `defined(__${set}__) && !defined(__wasm__)`;
}

/** Like `hasX86`, but also true under dispatch, where wide code runs only after a check of the processor. */
export function mayUseX86(set: 'AVX2' | 'AVX512F'): string {
  return `(defined(__${set}__) || (defined(__SSE2__) && defined(DCTGEN_CHOSE_BYTES))) && !defined(__wasm__)`;
}

/** On a big-endian processor, NEON numbers its lanes in another order than the compiler's vectors do. */
export function hasNeon(processor: 'aarch64' | 'arm'): string {
  return `defined(__${processor}__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)`;
}
