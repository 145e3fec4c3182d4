/** The macros behind --simd dispatch. */
import { hasX86 } from './conditions.js';
import { type Macro, REGISTER_CHOICE } from './macros.js';

/**
 * `dctgen_ask_x86()` sets `dctgen_x86_bytes` to the widest register that can be used.
 *
 * `__builtin_cpu_supports` needs a runtime library, and gcc's knows only some vendors. `<cpuid.h>`
 * clashes with Windows' `<intrin.h>`. Instructions with no written operands suit -masm=intel too.
 * The assembly is volatile because xgetbv faults if it is moved ahead of its test. The function is never
 * inlined because a caller's frame may depend on ebx. It returns nothing because, under preserve_most,
 * older clangs restore the result's register.
 */
export const ASK_X86 = `#define DCTGEN_CPUID(leaf) __asm__ __volatile__("cpuid" : "=a"(a), "=b"(b), "=c"(c), "=d"(d) : "a"(leaf), "c"(0))
static int dctgen_x86_bytes; // 0 until asked. Threads that race to ask store the same answer.
#if defined(__clang__) && defined(__x86_64__) && !defined(_WIN32) && !defined(__CYGWIN__)
__attribute__((preserve_most)) // Or every call would save its arguments, for the sake of the first.
#endif
__attribute__((noinline, cold, unused)) static void dctgen_ask_x86(void) {
  unsigned a, b, c, d, saved = 0; // The registers that the operating system saves
  if (__atomic_load_n(&dctgen_x86_bytes, __ATOMIC_RELAXED)) return;
  DCTGEN_CPUID(0);
  if (a >= 7) {
    DCTGEN_CPUID(1);
    if (!(~c & 0x18001000)) __asm__ __volatile__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0)); // AVX, OSXSAVE, FMA
    DCTGEN_CPUID(7);
  }
#ifdef __APPLE__
  saved |= 0xe0; // macOS turns AVX-512 on at its first use.
#endif
  const int avx2 = !(~saved & 0x06) && (b & 0x20), avx512 = !(~saved & 0xe0) && !(~b & 0x80030000); // VL, DQ, F
  __atomic_store_n(&dctgen_x86_bytes, !avx2 ? 16 : avx512 ? 64 : 32, __ATOMIC_RELAXED);
}`;

/**
 * A file from another release may come before or after this one, and shares these names. So the CPUID code has
 * its own guard, and replaces any DCTGEN_PICK. For the same reason, under _MSC_VER the intrinsics are included
 * even without --fma: a later file that finds DCTGEN_DISPATCH set relies on them.
 */
const DISPATCH_TEXT = `// On x86 an entry point's first call finds the widest code that can run, and keeps it.
#ifndef DCTGEN_DISPATCH
#if defined(DCTGEN_CHOSE_BYTES) && DCTGEN_VECTOR_BYTES && DCTGEN_VECTOR_BYTES < 64 && ${hasX86('SSE2')} && \\
    (defined(__clang__) || !(defined(_WIN32) || defined(__CYGWIN__)))
#define DCTGEN_DISPATCH 1
#else
#define DCTGEN_DISPATCH 0
#endif
#endif
#ifndef DCTGEN_PICK
#if DCTGEN_VECTOR_BYTES == 64
#define DCTGEN_BASELINE(f) f##_avx512
#elif DCTGEN_VECTOR_BYTES == 32
#define DCTGEN_BASELINE(f) f##_avx2
#elif DCTGEN_VECTOR_BYTES == 16
#define DCTGEN_BASELINE(f) f##_sse2
#else
#define DCTGEN_BASELINE(f) f##_plain
#endif
#define DCTGEN_PICK DCTGEN_BASELINE
#if DCTGEN_DISPATCH
#define DCTGEN_ON_avx2 __attribute__((target("avx2,fma")))
#define DCTGEN_ON_avx512 __attribute__((target("avx512f,avx512vl,avx512dq,fma")))
#else
#define DCTGEN_ON_avx2
#define DCTGEN_ON_avx512
#endif
#endif
#if DCTGEN_DISPATCH && !defined(DCTGEN_CPUID)
#ifdef _MSC_VER // Here clang's immintrin.h leaves out what no -m flag asked for.
${['imm', 'smm', 'avx', 'avx2', 'fma', 'avx512f'].map((it) => `#include <${it}intrin.h>`).join('\n')}
#endif
${ASK_X86}
#undef DCTGEN_PICK
#define DCTGEN_PICK(f) __extension__({ \\
    static __typeof__(&f##_avx2) kept; \\
    __typeof__(kept) best = __atomic_load_n(&kept, __ATOMIC_RELAXED); \\
    if (!best) { \\
      dctgen_ask_x86(); \\
      const int bytes = __atomic_load_n(&dctgen_x86_bytes, __ATOMIC_RELAXED); \\
      best = bytes == 64 ? f##_avx512 : bytes == 32 ? f##_avx2 : DCTGEN_BASELINE(f); \\
      __atomic_store_n(&kept, best, __ATOMIC_RELAXED); \\
    } \\
    best; })
#endif`;

export const DISPATCHING: Macro = {
  name: 'DCTGEN_PICK',
  text: DISPATCH_TEXT,
  needs: [REGISTER_CHOICE],
};
