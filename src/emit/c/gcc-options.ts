/** Pragmas that change gcc's options for one file's code alone. */
const IS_GCC = 'defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 5';

/** It must cover the scalar code too, or that would round differently from the vectors. */
const AVOID_X87 = [
  '#if defined(__SSE2__) && !defined(__SSE2_MATH__)',
  '#pragma GCC target("fpmath=sse") // Not x87, as on 32-bit x86 it would be.',
  '#endif',
];

/** Before gcc 12 the pragma would also reset the user's options, but x86 had no such fusing then. */
function keepProductsApart(isDispatched: boolean): string[] {
  return [
    `#if __GNUC__ >= 12 && (defined(${isDispatched ? '__SSE2__' : '__FMA__'}) || defined(__AVX512F__) || defined(__ARM_FEATURE_COMPLEX))`,
    '#pragma GCC optimize("no-tree-slp-vectorize") // It fuses products even under -ffp-contract=off.',
    '#endif',
  ];
}

export interface GccNeeds {
  readonly hasVectors: boolean;
  /** Whether it has floating-point code whose bits are promised, and that no caller is meant to inline. */
  readonly staysUnfused: boolean;
  readonly isDispatched: boolean;
}

/** The lines before all definitions, and those after them. */
export function gccOptions(needs: GccNeeds): [open: string[], close: string[]] {
  const pragmas = [
    ...(needs.hasVectors ? AVOID_X87 : []),
    ...(needs.staysUnfused ? keepProductsApart(needs.isDispatched) : []),
  ];
  if (pragmas.length === 0) return [[], []];
  return [
    [`#if ${IS_GCC}`, '#pragma GCC push_options', ...pragmas, '#endif'],
    [`#if ${IS_GCC}`, '#pragma GCC pop_options', '#endif'],
  ];
}

/** Subnormal numbers are all that "unsafe" risks here, as the rest of it is switched off again. */
export const USE_NEON: readonly string[] = [
  `#if ${IS_GCC} && defined(__arm__) && defined(__ARM_NEON) && DCTGEN_VECTOR_BYTES`,
  '#pragma GCC optimize("unsafe-math-optimizations", "no-associative-math", "signed-zeros") // Or it shuns NEON, which flushes subnormals.',
  '#endif',
];
