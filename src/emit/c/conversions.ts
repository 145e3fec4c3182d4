/**
 * How C converts, rounds and saturates. The vector forms are macros, as a function cannot take a vector type
 * that its caller's target lacks. They use the typedef `vec` of the enclosing block.
 */
import type { Element, Rounding, Type } from '../../code/tree.js';
import { roundingNumbers, roundsIn } from '../../lower/rounding.js';
import { isNarrow, type StoredType } from '../../spec/storage.js';
import { byIsa } from './by-isa.js';
import { mayUseX86 } from './conditions.js';
import { define, either, inline, type Macro, SPLAT } from './macros.js';
import { C_TYPES, literal } from './syntax.js';

const WIDTH = define('DCTGEN_WIDTH', [], ' (sizeof(vec) / sizeof((*(vec *)0)[0]))');
const EACH_LANE = 'for (size_t lane = 0; lane < DCTGEN_WIDTH; lane++)';

/** A vector of another element type, with as many lanes as `vec`. */
export const VECTOR_OF = define(
  'DCTGEN_MANY',
  [WIDTH],
  '(type) type __attribute__((vector_size(DCTGEN_WIDTH * sizeof(type))))',
);

/** Accesses a value of this type at any address, aligned or not. */
export const AS = define(
  'DCTGEN_AS',
  [],
  '(type, at) (*__extension__({ typedef type __attribute__((aligned(1), may_alias)) loose; (loose *)(at); }))',
);

export const CAST = either(
  'defined(__clang__) || __GNUC__ >= 9',
  define('DCTGEN_CAST', [VECTOR_OF], '(v, type) __builtin_convertvector(v, DCTGEN_MANY(type))'),
  define(
    'DCTGEN_CAST',
    [],
    '(v, type) __extension__({',
    `__typeof__(v) all = v; DCTGEN_MANY(type) each = {0}; ${EACH_LANE} each[lane] = (type)all[lane]; each; })`,
  ),
);

/** The bit offset of a byte within a word. */
export const BYTE = either(
  '__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__',
  define('DCTGEN_BYTE', [], '(index) (24 - 8 * index)'),
  define('DCTGEN_BYTE', [], '(index) (8 * index)'),
);

const BLEND = define(
  'DCTGEN_BLEND',
  [],
  '(mask, a, b) (vec)(((__typeof__(mask))(a) & (mask)) | ((__typeof__(mask))(b) & ~(mask)))',
);

/** Gives gcc an AVX2 or AVX-512 built-in, as it does not find these instructions in the portable code. */
function forGcc(lanes: number, name: string, builtin: string, portable: Macro): Macro {
  return either(
    `!defined(__clang__) && ${mayUseX86(lanes === 8 ? 'AVX2' : 'AVX512F')}`,
    define(name, [], builtin),
    portable,
  );
}

/** The macro (v, low, high) clamps the variable v in place. */
export function limit({ element, lanes }: Type): Macro {
  const name =
    element !== 'f32' ? 'DCTGEN_LIMIT' : lanes === 4 ? 'DCTGEN_BOUND4' : `DCTGEN_LIMIT${lanes}`;
  const portable = define(
    name,
    [BLEND],
    '(v, low, high) v = DCTGEN_BLEND(v > low, v, low), v = DCTGEN_BLEND(v < high, v, high)',
  );
  if (element !== 'f32') return portable;
  const [size, rest] = lanes === 16 ? ['512_mask', ', v, -1, 4'] : [lanes === 8 ? '256' : '', ''];
  const builtin = `(v, low, high) v = __builtin_ia32_minps${size}(__builtin_ia32_maxps${size}(v, low${rest}), high${rest})`;
  return lanes === 4
    ? byIsa(portable, ['(v, low, high) v = vminnmq_f32(vmaxnmq_f32(v, low), high)'], [builtin])
    : forGcc(lanes, name, builtin, portable);
}

function clamped(value: string, low: string, high: string): string {
  return `${value} > ${low} ? (${value} < ${high} ? ${value} : ${high}) : ${low}`;
}

/** Defines an operator that C lacks. Its helper functions are named after the kernel. */
export function operator(
  op: 'nanToZero' | 'clamp' | 'product' | 'quotient' | 'rescale',
  type: Type,
  kernel: string,
): Macro {
  const name = `${kernel}_put_${op === 'nanToZero' ? 'nan_to_zero' : op}`;
  const result = C_TYPES[type.element];
  const helper = (parameters: string, ...body: string[]): Macro =>
    inline(result, name, parameters, ...body);
  const saturating = `return (int32_t)(${clamped('wide', '-0x7fffffff - 1', '0x7fffffff')});`;
  const scalar = {
    nanToZero: () => helper(`${result} a`, 'return a == a ? a : 0;'),
    clamp: () =>
      helper('int32_t a, int32_t low, int32_t high', `return ${clamped('a', 'low', 'high')};`),
    product: () =>
      helper('int32_t a, int32_t b', 'const int64_t wide = (int64_t)a * b;', saturating),
    quotient: () =>
      helper(
        'int32_t a, int32_t b',
        '// To the nearest integer, ties to even.',
        'const uint32_t size = (uint32_t)(a < 0 ? -a : a), divisor = (uint32_t)b;',
        'uint32_t whole = divisor ? size / divisor : size ? 0x7fffffff : 0;',
        'if (divisor) whole += 2 * (size % divisor) + (whole & 1) > divisor;',
        'return a < 0 ? -(int32_t)whole : (int32_t)whole;',
      ),
    rescale: () =>
      helper(
        'int32_t a, int32_t b, int32_t times, int32_t level',
        '// a * times / b + level, to the nearest integer, ties to even.',
        'const int64_t size = (a < 0 ? -(int64_t)a : a) * times;',
        'int64_t whole = b ? size / b : size ? 0x80000000 : 0;',
        'if (b) whole += 2 * (size % b) + (whole & 1) > b;',
        'const int64_t wide = (a < 0 ? -whole : whole) + level;',
        saturating,
      ),
  }[op]();
  if (type.lanes === 1) return scalar;
  if (op === 'nanToZero')
    return define(
      'DCTGEN_KNOWN',
      [BLEND, SPLAT],
      '(a) __extension__({ const vec any = a; DCTGEN_BLEND(any == any, any, DCTGEN_SPLAT(vec, 0)); })',
    );
  if (op === 'clamp') {
    const body =
      'vec kept = a; DCTGEN_LIMIT(kept, DCTGEN_SPLAT(vec, low), DCTGEN_SPLAT(vec, high)); kept;';
    return define('DCTGEN_KEEP', [limit(type), SPLAT], `(a, low, high) __extension__({ ${body} })`);
  }
  const more = op === 'rescale' ? ', times, level' : '';
  const body = `vec left = a; const vec right = b; ${EACH_LANE} left[lane] = ${name}(left[lane], right[lane]${more}); left;`;
  return define(
    `${kernel}_PUT_${op}`,
    [scalar, WIDTH],
    `(a, b${more}) __extension__({`,
    `${body} })`,
  );
}

/** The macro (at) loads a vector of the stored type, and converts it to `vec`. */
export function widening(stored: StoredType, { element, lanes }: Type): Macro {
  const name = `DCTGEN_WIDEN${lanes}_${stored}_${element}`;
  const from = C_TYPES[stored];
  const to = C_TYPES[element];
  const loaded = (type: string): string => `DCTGEN_AS(DCTGEN_MANY(const ${type}), at)`;
  const isWidened = isNarrow(stored) && element !== 'f64';
  const whole = isWidened ? `DCTGEN_CAST(${loaded(from)}, int32_t)` : loaded(from);
  const portable = define(name, [CAST, AS], `(at) DCTGEN_CAST(${whole}, ${to})`);
  if (!isWidened || lanes === 4) return portable;

  const given =
    stored === 'u8' && lanes === 8
      ? '(char __attribute__((vector_size(16))))__extension__(long long __attribute__((vector_size(16)))){DCTGEN_AS(const long long, at), 0}'
      : loaded(stored === 'u8' ? 'char' : 'short');
  const builtin = `__builtin_ia32_pmov${stored === 'i16' ? 's' : 'z'}x${stored === 'u8' ? 'b' : 'w'}d${32 * lanes}`;
  const call =
    lanes === 16
      ? `${builtin}_mask(${given}, __extension__(DCTGEN_MANY(int)){0}, 0xffff)`
      : `${builtin}(${given})`;
  return forGcc(lanes, name, `(at) DCTGEN_CAST(${call}, ${to})`, portable);
}

/** The macro (at, v) stores `vec` as another type. The values must fit that type. */
export function narrowing(stored: Element): Macro {
  // gcc vectorises a conversion to half the width, but converts to a quarter one lane at a time.
  const halved = stored === 'u8' ? 'DCTGEN_CAST(v, uint16_t)' : 'v';
  const body = `(at, v) (DCTGEN_AS(DCTGEN_MANY(${C_TYPES[stored]}), at) = DCTGEN_CAST(${halved}, ${C_TYPES[stored]}))`;
  return define(`DCTGEN_PUT_${stored}`, [CAST, AS], body);
}

/** The function that rounds and saturates one value for a store. */
export function scalarRounding(rounding: Rounding, stored: StoredType, from: Element): Macro {
  const via = roundsIn(from, stored);
  const [bits, zero] =
    via === 'f32' ? ['int32_t', '0x4b400000'] : ['int64_t', '0x4338000000000000'];
  const [low, high, rounder] = roundingNumbers(rounding, via).map((it) => literal(it, via));
  return inline(
    C_TYPES[stored],
    `${rounding.name}_put`,
    `${C_TYPES[via]} value`,
    '// This sum has no fraction bits, so it rounds to nearest, ties to even.',
    `union { ${C_TYPES[via]} value; ${bits} bits; } sum;`,
    `sum.value = (${clamped('value', low, high)}) + ${rounder};`,
    `return (${C_TYPES[stored]})(sum.bits - ${zero});`,
  );
}

/** Rounds an f32 vector to words whose low bits are the narrow integers to store. */
export function roundedWords(rounding: Rounding, type: Type): Macro {
  const [low, high, rounder] = roundingNumbers(rounding, 'f32').map((it) => literal(it, 'f32'));
  return define(
    `${rounding.name}_ROUNDED_${type.lanes}`,
    [limit(type), SPLAT, VECTOR_OF],
    '(given) __extension__({ vec value = given;',
    `${limit(type).name}(value, DCTGEN_SPLAT(vec, ${low}), DCTGEN_SPLAT(vec, ${high}));`,
    `(DCTGEN_MANY(uint32_t))(value + ${rounder}); })`,
  );
}

/** Rounds a vector and stores it. Rare conversions go lane by lane. */
export function vectorRounding(rounding: Rounding, stored: StoredType, type: Type): Macro {
  if (roundsIn(type.element, stored) === 'f32') {
    const [words, put] = [roundedWords(rounding, type), narrowing(stored)];
    return define(
      `${rounding.name}_PUT_${type.lanes}`,
      [words, put],
      `(at, v) ${put.name}(at, ${words.name}(v))`,
    );
  }
  const each = scalarRounding(rounding, stored, type.element);
  const body = `const vec value = v; ${EACH_LANE} (at)[lane] = ${each.name}(value[lane]);`;
  return define(`${rounding.name}_PUT`, [each, WIDTH], '(at, v) __extension__({', `${body} })`);
}
