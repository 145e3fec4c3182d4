/** The macros behind --fma. */
import { elementBytes, VECTOR_MACHINES } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { elementType, laneTag } from './syntax.js';

const REGISTER_BYTES = VECTOR_MACHINES.map(({ bytes }) => bytes);

/** gcc says when it has the instruction. For clang, each processor's own macros must. */
export function scalarFma(spec: Spec): string {
  const { precision } = spec;
  const [bytes, type] = [elementBytes(spec), elementType(precision)];
  const macro = `DCTGEN_FMA_${precision}`;
  const suffix = precision === 'f32' ? 'f' : '';
  return `// Without the instruction a true fma would call libm, so it becomes a product and a sum.
#ifndef ${macro}
#if (defined(__GNUC__) || defined(__clang__)) && \\
    (defined(__FP_FAST_FMA${suffix.toUpperCase()}) || defined(__FMA__) || defined(__AVX512F__) || defined(__aarch64__) || \\
     (defined(__ARM_FEATURE_FMA) && (__ARM_FP & ${bytes})) || (defined(__riscv_flen) && __riscv_flen >= ${8 * bytes}) || \\
     (defined(__powerpc64__) && !defined(_SOFT_FLOAT)) || defined(__s390x__))
#define ${macro} __builtin_fma${suffix}
#if defined(__clang__) && !defined(__NO_MATH_ERRNO__) // Or it may call libm, to set errno.
#ifdef __cplusplus
extern "C"
#endif
__attribute__((const, nothrow)) ${type} __builtin_fma${suffix}(${type}, ${type}, ${type});
#endif
#else
#define ${macro}(a, b, c) ((a) * (b) + (c))
#endif
#endif`;
}

export function vectorFma(spec: Spec): string {
  const { precision } = spec;
  const macro = (bytes: number): string =>
    `DCTGEN_FMA_${laneTag(precision, bytes / elementBytes(spec))}`;
  const packed = precision === 'f32' ? 'ps' : 'pd';
  const fallback = (bytes: number): string =>
    `#ifndef ${macro(bytes)}\n#define ${macro(bytes)}(a, b, c) ((a) * (b) + (c))\n#endif`;
  return `#if DCTGEN_VECTOR_BYTES && !defined(${macro(16)})
#if defined(__FMA__) || defined(__AVX512F__)
#include <immintrin.h>
#ifdef __FMA__
#define ${macro(16)} _mm_fmadd_${packed}
#define ${macro(32)} _mm256_fmadd_${packed}
#endif
#ifdef __AVX512F__
#define ${macro(64)} _mm512_fmadd_${packed}
#endif
#elif defined(__aarch64__)${precision === 'f32' ? ' || (defined(__ARM_NEON) && defined(__ARM_FEATURE_FMA))' : ''}
#include <arm_neon.h>
#define ${macro(16)}(a, b, c) vfmaq_${precision}(c, a, b)
#endif
${REGISTER_BYTES.map(fallback).join('\n')}
#endif`;
}

/** For code that only runs once the processor is known to have the instruction. */
export function pickedFma(spec: Spec): string {
  const tags = REGISTER_BYTES.map((bytes) => laneTag(spec.precision, bytes / elementBytes(spec)));
  const packed = spec.precision === 'f32' ? 'ps' : 'pd';
  return `#ifndef DCTGEN_PICKED_FMA_${tags[0]}
#if DCTGEN_DISPATCH
#include <immintrin.h>
${tags.map((tag, i) => `#define DCTGEN_PICKED_FMA_${tag} _mm${['', 256, 512][i]}_fmadd_${packed}`).join('\n')}
#else
${tags.map((tag) => `#define DCTGEN_PICKED_FMA_${tag} DCTGEN_FMA_${tag}`).join('\n')}
#endif
#endif`;
}
