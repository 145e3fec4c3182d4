/** The product of --precision q31: a · k / 2³², to the nearest integer, ties upward. */
import { remember } from '../../util/arrays.js';
import { hasNeon, hasX86, mayUseX86 } from './conditions.js';
import { ATTRIBUTE, define, firstOf, inline, type Macro, SPLAT, vectorType } from './macros.js';

const HIGH = 'DCTGEN_MUL_HIGH';

const wordFunction = (name: string, parameters: string, ...body: string[]): string =>
  inline('int32_t', name, parameters, ...body).text;
const [PRODUCT, SUM] = ['int32_t a, int32_t k', 'int32_t sum, int32_t a, int32_t k'];

/** Defines `dctgen_high` and `dctgen_plus_high`. Compilers do not find Cortex-M4's instructions by themselves. */
export const SCALAR_HIGH: Macro = {
  name: 'dctgen_high',
  needs: [ATTRIBUTE],
  text: [
    '// a * k / 2^32 to the nearest integer, ties upward. >> must keep the sign, as it does everywhere.',
    '#ifndef dctgen_high',
    '#define dctgen_high dctgen_high',
    '#if defined(__GNUC__) && defined(__arm__) && defined(__ARM_FEATURE_DSP) && __ARM_ARCH >= 6 && (defined(__thumb2__) || !defined(__thumb__))',
    wordFunction(
      'dctgen_high',
      PRODUCT,
      '__asm__("smmulr %0, %1, %2" : "=r"(a) : "r"(a), "r"(k));',
      'return a;',
    ),
    wordFunction(
      'dctgen_plus_high',
      SUM,
      '__asm__("smmlar %0, %1, %2, %3" : "=r"(sum) : "r"(a), "r"(k), "r"(sum));',
      'return sum;',
    ),
    '#else',
    wordFunction('dctgen_high', PRODUCT, 'return (int32_t)(((int64_t)a * k + 0x80000000) >> 32);'),
    wordFunction('dctgen_plus_high', SUM, 'return sum + dctgen_high(a, k);'),
    '#endif',
    '#endif',
  ].join('\n'),
};

/** x86 multiplies the even lanes, and then the odd ones. */
function onX86(lanes: number, words: string, product: string, signFix = ''): string[] {
  const odd = (it: string): string => `(${words})((pairs)${it} >> 32)`;
  return [
    `typedef unsigned long long pairs __attribute__((vector_size(${4 * lanes})));`,
    `const pairs even = (pairs)${product}(given, factor) + 0x80000000u, odd = (pairs)${product}(${odd('given')}, ${odd('factor')}) + 0x80000000u;`,
    ...(signFix ? [`typedef unsigned bits __attribute__((vector_size(16)));`] : []),
    `(${words})(${signFix && '(bits)'}(even >> 32 | (odd & 0xffffffff00000000u))${signFix}); })`,
  ];
}

function vectorHigh(lanes: number): Macro {
  const [name, type] = [`${HIGH}${lanes}`, vectorType({ element: 'i32', lanes })];
  const [words, builtin] = [type.name, `__builtin_ia32_pmuldq${32 * lanes}`];
  const opening = `(a, k) __extension__({ ${words} given = a; const ${words} factor = DCTGEN_SPLAT(${words}, k);`;
  const variant = (...lines: string[]): Macro =>
    define(name, [SCALAR_HIGH, SPLAT, type], opening, ...lines);
  const x86 = (product: string, signFix?: string): Macro =>
    variant(...onX86(lanes, words, product, signFix));
  const masked = x86('DCTGEN_MUL_EVEN16');
  const branches: Record<number, [condition: string, macro: Macro][]> = {
    4: [
      [hasX86('SSE4_1'), x86(builtin)],
      // SSE2's product is unsigned, so wherever one operand is negative the other is subtracted.
      [
        hasX86('SSE2'),
        x86(
          '__builtin_ia32_pmuludq128',
          ' - (bits)(given >> 31 & factor) - (bits)(factor >> 31 & given)',
        ),
      ],
      ...[
        [hasNeon('aarch64'), 'sqrdmulh %0.4s, %1.4s, %2.4s'],
        [hasNeon('arm'), 'vqrdmulh.s32 %q0, %q1, %q2'],
      ].map(([condition, instruction]): [string, Macro] => [
        condition,
        variant(
          `__asm__("${instruction}" : "=w"(given) : "w"(given), "w"(factor >> 1)); given; })`,
        ),
      ]),
    ],
    8: [[mayUseX86('AVX2'), x86(builtin)]],
    16: [
      [`defined(__clang__) && ${mayUseX86('AVX512F')}`, x86(builtin)],
      [
        mayUseX86('AVX512F'),
        {
          ...masked,
          text: `#define DCTGEN_MUL_EVEN16(a, b) ${builtin}_mask(a, b, (long long __attribute__((vector_size(64))))(a), 0xff)\n${masked.text}`,
        },
      ],
    ],
  };
  const portable = variant(
    `for (int lane = 0; lane < ${lanes}; lane++) { given[lane] = dctgen_high(given[lane], factor[lane]); } given; })`,
  );
  return firstOf(branches[lanes], portable);
}

const byLanes = new Map<number, Macro>();

/** The macro (a, k), where k may be a scalar. Its name ends in the lane count, which a template pastes on. */
export function high(lanes: number): Macro {
  return remember(byLanes, lanes, () => ({
    ...(lanes > 1 ? vectorHigh(lanes) : define(`${HIGH}1`, [SCALAR_HIGH], ' dctgen_high')),
    atWidth: high,
  }));
}
