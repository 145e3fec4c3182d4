/** The macros behind --fma. */
import { elementBytes, vectorWidths } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { elementType, laneTag } from './syntax.js';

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

function vectorTags(spec: Spec): string[] {
  return vectorWidths(spec).map((width) => laneTag(spec.precision, width));
}

/** For each register size. gcc's built-ins, as its intrinsics refuse to inline under our pragma. */
export function x86Fma(spec: Spec): string {
  const [macros, packed] = [
    vectorTags(spec).map((tag) => `DCTGEN_X86_FMA_${tag}`),
    spec.precision === 'f32' ? 'ps' : 'pd',
  ];
  return `#ifndef ${macros[0]}
#if defined(__clang__) && DCTGEN_VECTOR_BYTES && (defined(__FMA__) || defined(__AVX512F__))
#include <immintrin.h>
#endif
#ifdef __clang__
${macros.map((macro, i) => `#define ${macro} _mm${['', 256, 512][i]}_fmadd_${packed}`).join('\n')}
#else
#define ${macros[0]} __builtin_ia32_vfmadd${packed}
#define ${macros[1]} __builtin_ia32_vfmadd${packed}256
#define ${macros[2]}(a, b, c) __builtin_ia32_vfmadd${packed}512_mask(a, b, c, -1, 4)
#endif
#endif`;
}

export function vectorFma(spec: Spec): string {
  const { precision } = spec;
  const tags = vectorTags(spec);
  const onX86 = (tag: string): string => `#define DCTGEN_FMA_${tag} DCTGEN_X86_FMA_${tag}`;
  const fallback = (tag: string): string =>
    `#ifndef DCTGEN_FMA_${tag}\n#define DCTGEN_FMA_${tag}(a, b, c) ((a) * (b) + (c))\n#endif`;
  return `#if DCTGEN_VECTOR_BYTES && !defined(DCTGEN_FMA_${tags[0]})
#ifdef __FMA__
${onX86(tags[0])}
${onX86(tags[1])}
#endif
#ifdef __AVX512F__
${onX86(tags[2])}
#elif defined(__aarch64__)${precision === 'f32' ? ' || (defined(__ARM_NEON) && defined(__ARM_FEATURE_FMA))' : ''}
#include <arm_neon.h>
#define DCTGEN_FMA_${tags[0]}(a, b, c) vfmaq_${precision}(c, a, b)
#endif
${tags.map(fallback).join('\n')}
#endif`;
}

/** For code that only runs once the processor is known to have the instruction. */
export function pickedFma(spec: Spec): string {
  const tags = vectorTags(spec);
  const definedAs = (prefix: string): string =>
    tags.map((tag) => `#define DCTGEN_PICKED_FMA_${tag} DCTGEN_${prefix}_${tag}`).join('\n');
  return `#ifndef DCTGEN_PICKED_FMA_${tags[0]}
#if DCTGEN_DISPATCH && defined(__clang__)
#include <immintrin.h>
#endif
#if DCTGEN_DISPATCH
${definedAs('X86_FMA')}
#else
${definedAs('FMA')}
#endif
#endif`;
}
