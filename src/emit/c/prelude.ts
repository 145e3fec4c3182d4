/**
 * The macros and types that kernels share. Each group has its own guard, so that any number of
 * generated files can meet in one translation unit.
 */
import { mayUseVectors } from '../../layout/choose.js';
import { elementBytes, VECTOR_MACHINES } from '../../layout/machines.js';
import { isFloating, type Spec } from '../../spec/spec.js';
import { unique } from '../../util/arrays.js';
import { paragraphs } from '../../util/lines.js';
import { elementType, laneTag, valueType } from './syntax.js';

const REGISTER_BYTES = VECTOR_MACHINES.map(({ bytes }) => bytes);

const INLINING = `#ifndef DCTGEN_INLINE
#if defined(__GNUC__) || defined(__clang__)
#define DCTGEN_INLINE static inline __attribute__((always_inline, unused))
#define DCTGEN_OUTLINE static __attribute__((noinline, unused))
#define DCTGEN_ALIGNED __attribute__((aligned(64)))
#define DCTGEN_TABLE static const __attribute__((aligned(64), unused))
#else
#define DCTGEN_INLINE static inline
#define DCTGEN_OUTLINE static
#define DCTGEN_ALIGNED
#define DCTGEN_TABLE static const
#endif
#endif`;

const PREFETCHING = `#ifndef DCTGEN_PREFETCH
#if DCTGEN_VECTOR_BYTES
#define DCTGEN_PREFETCH(at, count) \\
  for (size_t i = 0; i < (count); i += 64 / sizeof *(at)) __builtin_prefetch(at + i, 0, 2)
#else
#define DCTGEN_PREFETCH(at, count) (void)0
#endif
#endif`;

const ROUNDING = `#ifndef DCTGEN_ROUND
// x / 2^bits to the nearest integer, ties to even. >> must keep the sign, as it does everywhere.
#define DCTGEN_ROUND(x, bits) (((x) + (((x) >> bits) & 1) + (((int32_t)1 << (bits - 1)) - 1)) >> bits)
#endif`;

export const REGISTER_CHOICE = `// The register size to use. Define it yourself as 0, 16, 32 or 64 to overrule the choice.
#ifndef DCTGEN_VECTOR_BYTES
#if !defined(__clang__) && (!defined(__GNUC__) || __GNUC__ < 5)
#define DCTGEN_VECTOR_BYTES 0
#elif !defined(__clang__) && (defined(_WIN32) || defined(__CYGWIN__)) && defined(__SSE2__)
#define DCTGEN_VECTOR_BYTES 16 // gcc misaligns wider spills here: its bug 54412
#elif defined(__AVX512F__)
#define DCTGEN_VECTOR_BYTES 64
#elif defined(__AVX2__)
#define DCTGEN_VECTOR_BYTES 32
#elif defined(__SSE2__) || defined(__ARM_NEON) || defined(__wasm_simd128__)
#define DCTGEN_VECTOR_BYTES 16
#else
#define DCTGEN_VECTOR_BYTES 0
#endif
#endif`;

/** Subnormal numbers are all that "unsafe" risks here, as the rest of it is switched off again. */
const USE_VECTOR_UNIT = `// gcc would do 32-bit x86's arithmetic in x87, and shuns ARMv7's NEON for flushing subnormals.
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 5
#pragma GCC push_options
#if defined(__SSE2__) && !defined(__SSE2_MATH__)
#pragma GCC target("fpmath=sse")
#elif defined(__arm__) && defined(__ARM_NEON) && DCTGEN_VECTOR_BYTES
#pragma GCC optimize("unsafe-math-optimizations", "no-associative-math", "signed-zeros")
#endif
#endif`;

const RESTORE_OPTIONS = `#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 5
#pragma GCC pop_options
#endif`;

const VECTOR_MACROS = `#if DCTGEN_VECTOR_BYTES && !defined(DCTGEN_LOAD)
#define DCTGEN_LOAD(type, from) (*(const type##_loose *)(from))
#define DCTGEN_STORE(type, to, value) (*(type##_loose *)(to) = (value))
#define DCTGEN_SPLAT(type, x) ((x) - __extension__(type){0})
#ifdef __clang__
#define DCTGEN_SHUFFLE __builtin_shufflevector
#define DCTGEN_UNFUSED
#else
#define DCTGEN_MASK(a) __typeof__((a < a)[0]) __attribute__((vector_size(sizeof(a))))
#define DCTGEN_SHUFFLE(a, b, ...) __builtin_shuffle(a, b, __extension__(DCTGEN_MASK((a))){__VA_ARGS__})
#define DCTGEN_UNFUSED __attribute__((optimize("fp-contract=off")))
#endif
#endif`;

/** What the scalar code of these kernels needs. */
export function scalarPrelude(specs: readonly Spec[]): string[] {
  return distinct([
    INLINING,
    ...specs.flatMap((spec) => (spec.fma ? [scalarFma(spec)] : [])),
    ...(specs.every(isFloating) ? [] : [ROUNDING]),
    ...(specs.some(mayUseVectors) ? [REGISTER_CHOICE] : []),
    // These include the compiler's headers, which must not get our options.
    ...specs.flatMap((spec) => (spec.fma && mayUseVectors(spec) ? [vectorFma(spec)] : [])),
    ...(specs.some(mayUseVectors) ? [USE_VECTOR_UNIT] : []),
  ]);
}

export function postlude(specs: readonly Spec[]): string[] {
  return distinct(specs.some(mayUseVectors) ? [RESTORE_OPTIONS] : []);
}

export function vectorPrelude(specs: readonly Spec[]): string[] {
  const vectorised = specs.filter(mayUseVectors);
  return distinct(vectorised.flatMap((spec) => [VECTOR_MACROS, PREFETCHING, vectorTypes(spec)]));
}

function distinct(groups: readonly string[]): string[] {
  return paragraphs(unique(groups).map((group) => group.split('\n')));
}

function vectorTypes(spec: Spec): string {
  const { precision } = spec;
  const guard = `DCTGEN_TYPES_${laneTag(precision, 1)}`;
  const typedefs = REGISTER_BYTES.flatMap((bytes) => {
    const type = `typedef ${elementType(precision)} ${valueType(precision, bytes / elementBytes(spec))}`;
    return [
      `${type} __attribute__((vector_size(${bytes})));`,
      `${type}_loose __attribute__((vector_size(${bytes}), aligned(1), may_alias));`,
    ];
  });
  return [
    `#if DCTGEN_VECTOR_BYTES && !defined(${guard})`,
    `#define ${guard}`,
    ...typedefs,
    '#endif',
  ].join('\n');
}

/** gcc says when it has the instruction. For clang, each processor's own macros must. */
function scalarFma(spec: Spec): string {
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

function vectorFma(spec: Spec): string {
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
