/**
 * The macros and types that kernels share. Each group has its own guard, so that any number of
 * generated files can meet in one translation unit.
 */
import { exchangesOf } from '../../ir/tiles.js';
import { elementBytes, SHUFFLE_GROUP_BYTES, vectorWidths } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { unique } from '../../util/arrays.js';
import { paragraphs } from '../../util/lines.js';
import { CONVERSION_MACROS } from './conversion-macros.js';
import { DISPATCHING } from './dispatch-macros.js';
import { pickedFma, scalarFma, vectorFma, x86Fma } from './fma-macros.js';
import { elementType, laneTag, transposeMacro, valueType } from './syntax.js';

const OWN_NAMES = /\b(?:DCTGEN|dctgen)_\w+/g;
const DEFINED_NAMES = /^(?:#define|typedef \w+) (\w+)/gm;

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

const FLATTENING = `#ifndef DCTGEN_FLATTEN
#if defined(__GNUC__) || defined(__clang__)
#define DCTGEN_FLATTEN __attribute__((flatten))
#else
#define DCTGEN_FLATTEN
#endif
#endif`;

const PREFETCHING = `#ifndef DCTGEN_PREFETCH
#define DCTGEN_PREFETCH(at, count) \\
  for (size_t i = 0; i < (count); i += 64 / sizeof *(at)) __builtin_prefetch(at + i, 0, 2)
#endif`;

const ROUNDING = `#ifndef DCTGEN_ROUND
// x / 2^bits to the nearest integer, ties to even. >> must keep the sign, as it does everywhere.
#define DCTGEN_ROUND(x, bits) (((x) + (((x) >> bits) & 1) + (((int32_t)1 << (bits - 1)) - 1)) >> bits)
#endif`;

export const REGISTER_CHOICE = `// The register size to use. Define it yourself as 0, 16, 32 or 64 to overrule the choice.
#ifndef DCTGEN_VECTOR_BYTES
#define DCTGEN_CHOSE_BYTES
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

const EXCHANGING = `// Rows d apart are shuffled in pairs. Each exchange trades one bit of the row for one of the lane.
#ifndef DCTGEN_EXCHANGE2
#define DCTGEN_LIST(...) __VA_ARGS__
#define DCTGEN_EXCHANGE2(v, pair, d, low, high) { \\
    vec *const row = v + (pair) + (pair) / d * d, a = row[0], b = row[d]; \\
    row[0] = DCTGEN_SHUFFLE(a, b, DCTGEN_LIST low), row[d] = DCTGEN_SHUFFLE(a, b, DCTGEN_LIST high); }
${[2, 4, 8].map((rows) => `#define DCTGEN_EXCHANGE${2 * rows}(v, pair, ...) DCTGEN_EXCHANGE${rows}(v, pair, __VA_ARGS__) DCTGEN_EXCHANGE${rows}(v, pair + ${rows / 2}, __VA_ARGS__)`).join('\n')}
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

/** Hands out each group once, ahead of the first code that needs it. */
export class Macros {
  /** Each stands after those that it needs. */
  private pending: string[];

  constructor(specs: readonly Spec[]) {
    const fused = specs.filter(({ fma }) => fma);
    this.pending = unique([
      INLINING,
      FLATTENING,
      ...fused.map(scalarFma),
      ROUNDING,
      REGISTER_CHOICE,
      DISPATCHING,
      ...fused.map(x86Fma),
      ...fused.map(vectorFma),
      ...fused.map(pickedFma),
      VECTOR_MACROS,
      ...CONVERSION_MACROS,
      PREFETCHING,
      ...specs.map(vectorTypes),
      EXCHANGING,
      ...specs.flatMap(transpositions),
    ]);
  }

  neededBy(code: readonly string[]): string[] {
    const mentioned = new Set(code.join('\n').match(OWN_NAMES));
    const needed: string[] = [];
    for (const group of this.pending.toReversed()) {
      const defined = [...group.matchAll(DEFINED_NAMES)].map(([, name]) => name);
      if (!defined.some((name) => mentioned.has(name))) continue;
      needed.unshift(group);
      for (const name of group.match(OWN_NAMES)!) mentioned.add(name);
    }
    this.pending = this.pending.filter((group) => !needed.includes(group));
    return paragraphs(needed.map((group) => group.split('\n')));
  }
}

/** For each width, one for each side of square that a vector holds a whole number of. */
function transpositions(spec: Spec): string[] {
  const group = SHUFFLE_GROUP_BYTES / elementBytes(spec);
  return vectorWidths(spec).flatMap((width) =>
    [4, 8, 16]
      .filter((side) => side <= width)
      .map((side) => {
        const macro = transposeMacro(side, spec.precision, width);
        const exchanges = exchangesOf(side, width, group).map(
          ({ distance, low, high }) =>
            `  DCTGEN_EXCHANGE${side}(v, 0, ${distance}, (${low.join()}), (${high.join()}))`,
        );
        return `#ifndef ${macro}\n${[`#define ${macro}(v)`, ...exchanges].join(' \\\n')}\n#endif`;
      }),
  );
}

function vectorTypes(spec: Spec): string {
  const { precision } = spec;
  const guard = `DCTGEN_TYPES_${laneTag(precision, 1)}`;
  const typedefs = vectorWidths(spec).flatMap((width) => {
    const bytes = width * elementBytes(spec);
    const type = `typedef ${elementType(precision)} ${valueType(precision, width)}`;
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
