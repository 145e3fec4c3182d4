/** Pragmas that change gcc's options for one file's code alone. */
const IS_GCC = 'defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 5';

/** This pragma must cover the scalar code too, which would otherwise round differently from the vectors. */
const AVOID_X87 = [
  '#if defined(__SSE2__) && !defined(__SSE2_MATH__)',
  '#pragma GCC target("fpmath=sse") // Not x87, as on 32-bit x86 it would be.',
  '#endif',
];

/** Stops gcc's vectoriser from fusing. Before gcc 12 it did not fuse on x86, and the pragma reset other options. */
function avoidFusing(isDispatched: boolean): string[] {
  return [
    `#if __GNUC__ >= 12 && (defined(${isDispatched ? '__SSE2__' : '__FMA__'}) || defined(__AVX512F__) || defined(__ARM_FEATURE_COMPLEX))`,
    '#pragma GCC optimize("no-tree-slp-vectorize") // It fuses products even under -ffp-contract=off.',
    '#endif',
  ];
}

export interface GccNeeds {
  readonly hasVectors: boolean;
  /** Whether the file promises exact floating-point bits, in code that no caller is meant to inline. */
  readonly staysUnfused: boolean;
  readonly isDispatched: boolean;
}

/** The lines before all definitions, and those after them. */
export function gccOptions(needs: GccNeeds): [open: string[], close: string[]] {
  const pragmas = [
    ...(needs.hasVectors ? AVOID_X87 : []),
    ...(needs.staysUnfused ? avoidFusing(needs.isDispatched) : []),
  ];
  if (pragmas.length === 0) return [[], []];
  return [
    [`#if ${IS_GCC}`, '#pragma GCC push_options', ...pragmas, '#endif'],
    [`#if ${IS_GCC}`, '#pragma GCC pop_options', '#endif'],
  ];
}

/** Lets gcc use NEON on 32-bit Arm. Only subnormals are affected, as the other unsafe options are turned off again. */
export const USE_NEON: readonly string[] = [
  `#if ${IS_GCC} && defined(__arm__) && defined(__ARM_NEON) && DCTGEN_VECTOR_BYTES`,
  '#pragma GCC optimize("unsafe-math-optimizations", "no-associative-math", "signed-zeros") // Or it shuns NEON, which flushes subnormals.',
  '#endif',
];
