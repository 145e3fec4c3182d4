/** The macros behind --fma. Without the instruction a true fma would call libm, so it becomes a product and a sum. */
import { bytesOf } from '../../code/stack.js';
import type { Type } from '../../code/tree.js';
import { hasX86 } from './conditions.js';
import { DISPATCHING } from './dispatch-macros.js';
import { type Macro, REGISTER_CHOICE } from './macros.js';
import { C_TYPES, tagOf } from './syntax.js';

/** gcc defines __FP_FAST_FMA if it has the instruction. For clang, each processor's own macros are tested. */
function scalarFma(type: Type): Macro {
  const [name, bytes, float] = [`DCTGEN_FMA_${type.element}`, bytesOf(type), C_TYPES[type.element]];
  const suffix = type.element === 'f32' ? 'f' : '';
  const text = `// Without the instruction a true fma would call libm, so it becomes a product and a sum.
#ifndef ${name}
#if (defined(__GNUC__) || defined(__clang__)) && \\
    (defined(__FP_FAST_FMA${suffix.toUpperCase()}) || (${hasX86('FMA')}) || defined(__AVX512F__) || defined(__aarch64__) || \\
     (defined(__ARM_FEATURE_FMA) && (__ARM_FP & ${bytes})) || (defined(__riscv_flen) && __riscv_flen >= ${8 * bytes}) || \\
     (defined(__powerpc64__) && !defined(_SOFT_FLOAT)) || defined(__s390x__))
#define ${name} __builtin_fma${suffix}
#if defined(__clang__) && !defined(__NO_MATH_ERRNO__) // Or it may call libm, to set errno.
#ifdef __cplusplus
extern "C"
#endif
__attribute__((const, nothrow)) ${float} __builtin_fma${suffix}(${float}, ${float}, ${float});
#endif
#else
#define ${name}(a, b, c) ((a) * (b) + (c))
#endif
#endif`;
  return { name, text };
}

/**
 * The fused multiply-add for a type. gcc uses built-ins, as its intrinsics refuse to inline under our pragma.
 *
 * @param assumesFma whether the code runs only once the processor is known to have the instruction
 */
export function fma(type: Type, assumesFma: boolean): Macro {
  if (type.lanes === 1) return scalarFma(type);
  const [bits, packed] = [8 * bytesOf(type), type.element === 'f32' ? 'ps' : 'pd'];
  const name = `DCTGEN_${assumesFma ? 'PICKED_' : ''}FUSE_${tagOf(type)}`;
  const size = bits > 128 ? bits : '';
  const builtin = `__builtin_ia32_vfmadd${packed}${size}`;
  const neon = `#elif DCTGEN_VECTOR_BYTES && (defined(__aarch64__)${packed === 'ps' ? ' || (defined(__ARM_NEON) && defined(__ARM_FEATURE_FMA))' : ''})
#include <arm_neon.h>
#define ${name}(a, b, c) vfmaq_${type.element}(c, a, b)
`;
  const text = `#if DCTGEN_VECTOR_BYTES && ((${hasX86(bits === 512 ? 'AVX512F' : 'FMA')})${assumesFma ? ' || DCTGEN_DISPATCH' : ''})
#ifdef __clang__
#include <immintrin.h>
#define ${name} _mm${size}_fmadd_${packed}
#else
#define ${name}${bits === 512 ? `(a, b, c) ${builtin}_mask(a, b, c, -1, 4)` : ` ${builtin}`}
#endif
${bits === 128 ? neon : ''}#else
#define ${name}(a, b, c) ((a) * (b) + (c))
#endif`;
  return { name, text, needs: [assumesFma ? DISPATCHING : REGISTER_CHOICE], includes: true };
}
