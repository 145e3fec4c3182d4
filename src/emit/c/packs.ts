/** Converts four floats to and from narrow integers, with the widening and saturating packs of NEON and SSE2. */
import type { Rounding, Type } from '../../code/tree.js';
import { roundingNumbers } from '../../lower/rounding.js';
import { STORED_LIMITS, type StoredType } from '../../spec/storage.js';
import { tabulate } from '../../util/arrays.js';
import { byIsa } from './by-isa.js';
import { AS, BYTE, CAST, limit, VECTOR_OF, narrowing, widening } from './conversions.js';
import { define, type Macro, SHUFFLE, SPLAT } from './macros.js';
import { literal } from './syntax.js';

const FLOATS: Type = { element: 'f32', lanes: 4 };

const vector128 = (name: string): Macro =>
  define(`DCTGEN_${name.toUpperCase()}S`, [], ` ${name} __attribute__((vector_size(16)))`);
const [CHARS, SHORTS, DOUBLES] = ['char', 'short', 'double'].map(vector128);

/** The low or the high halves of two vectors, interleaved. */
function interleaved(lanes: number, half: number, a: string, b: string): string {
  return `DCTGEN_SHUFFLE(${a}, ${b}, ${tabulate(lanes, (i) => (i % 2) * lanes + (half * lanes) / 2 + (i >> 1)).join()})`;
}

export function isFourFloats({ element, lanes }: Type): boolean {
  return element === 'f32' && lanes === 4;
}

/** Whether a pack saturates at exactly these limits. The level must be even, as SSE2 adds it after rounding. */
export function isPackable({ level, limits }: Rounding, stored: StoredType, type: Type): boolean {
  const isFullRange =
    (stored === 'u8' || stored === 'i16') && limits.high === STORED_LIMITS[stored]!.high;
  return isFourFloats(type) && isFullRange && level >= 0 && level % 2 === 0;
}

/** NEON's own conversion to floats takes twice as long as this sum and difference. */
export const WIDEN_SHORTS = byIsa(
  define(
    'DCTGEN_WIDEN_SHORTS',
    [widening('i16', FLOATS), SHUFFLE, SHORTS, DOUBLES],
    `(at) ${widening('i16', FLOATS).name}(at)`,
  ),
  ['(at) ((vec)vaddw_s16(vdupq_n_s32(0x4b400000), vld1_s16(at)) - 12582912.0f)'],
  [
    '(at) __extension__({ const DCTGEN_SHORTS four = (DCTGEN_SHORTS)(DCTGEN_DOUBLES){DCTGEN_AS(const double, at), 0};',
    `DCTGEN_CAST((DCTGEN_MANY(int))${interleaved(8, 0, 'four', 'four')} >> 16, float); })`,
  ],
);

const ROUNDING = '(v, level, low, high)';
/** Rounds v + level to words for a pack. A value that is out of range stays at or beyond the limit that it passed. */
const NEAREST = byIsa(
  define(
    'DCTGEN_NEAREST',
    [limit(FLOATS), SPLAT, VECTOR_OF],
    `${ROUNDING} __extension__({ vec value = v;`,
    `${limit(FLOATS).name}(value, DCTGEN_SPLAT(vec, low), DCTGEN_SPLAT(vec, high)); (DCTGEN_MANY(int32_t))(value + (12582912.0f + level)) - 0x4b400000; })`,
  ),
  [
    `${ROUNDING} vqsubq_s32((int32x4_t)((vec)(v) + (12582912.0f + level)), vdupq_n_s32(0x4b400000))`,
  ],
  [
    `${ROUNDING} (__builtin_ia32_cvtps2dq(__builtin_ia32_minps(v, DCTGEN_SPLAT(vec, high))) + level)`,
  ],
);

function nearest(rounding: Rounding): Macro {
  const [low, high] = roundingNumbers(rounding, 'f32').map((it) => literal(it, 'f32'));
  return define(
    `${rounding.name}_ROUNDED`,
    [NEAREST],
    `(v) ${NEAREST.name}(v, ${rounding.level}, ${low}, ${high})`,
  );
}

/** The macro (at, v) rounds the vector and stores it. */
export function packedStore(rounding: Rounding, stored: StoredType): Macro {
  const sse2 = (type: string, value: string): string[] => [
    '(at, v) __extension__({ const DCTGEN_MANY(int) words = v; const DCTGEN_SHORTS shorts = __builtin_ia32_packssdw128(words, words);',
    `DCTGEN_AS(${type}, at) = (${value})[0]; })`,
  ];
  const portable = define(
    `DCTGEN_PACK_${stored}`,
    [narrowing(stored), SHORTS, DOUBLES],
    `(at, v) ${narrowing(stored).name}(at, v)`,
  );
  const pack =
    stored === 'i16'
      ? byIsa(
          portable,
          ['(at, v) vst1_s16(at, vqmovn_s32(v))'],
          sse2('double', '(DCTGEN_DOUBLES)shorts'),
        )
      : byIsa(
          portable,
          [
            '(at, v) (DCTGEN_AS(uint32_t, at) = ((uint32x2_t)vqmovn_u16(vcombine_u16(vqmovun_s32(v), vdup_n_u16(0))))[0])',
          ],
          sse2('int', '(DCTGEN_MANY(int))__builtin_ia32_packuswb128(shorts, shorts)'),
        );
  const words = nearest(rounding);
  return define(
    `${rounding.name}_PUT_4`,
    [words, pack],
    `(at, v) ${pack.name}(at, ${words.name}(v))`,
  );
}

const neonBytes = (i: number): string =>
  `vqmovn_high_u16(vqmovn_u16(vqmovun_high_s32(vqmovun_s32(w[${i}]), w[${i + 1}])), vqmovun_high_s32(vqmovun_s32(w[${i + 2}]), w[${i + 3}]))`;
const sse2Bytes = (columns: readonly number[]): string =>
  `__builtin_ia32_packuswb128(${[0, 2].map((i) => `__builtin_ia32_packssdw128(w[${columns[i]}], w[${columns[i + 1]}])`).join(', ')})`;
const word = (first: number): string =>
  tabulate(4, (i) => `(words)w[${first + i}] << DCTGEN_BYTE(${i})`).join(' | ');
const bothHalves = (lanes: number, type: string, [a, b]: string[], names: string[]): string =>
  `${names.map((name, half) => `${name} = (${type})${interleaved(lanes, half, a, b)}`).join(', ')};`;

const PACKING = '(w, top, bottom)';
/** Packs the eight columns of words in w into four rows of saturated bytes, two each in `top` and `bottom`. */
const PACK_ROWS = byIsa(
  define(
    'DCTGEN_PACK_ROWS',
    [BYTE, SHUFFLE, CHARS, SHORTS, DOUBLES],
    `${PACKING} typedef DCTGEN_MANY(uint32_t) words;`,
    `const words left = ${word(0)},`,
    `  right = ${word(4)};`,
    `const DCTGEN_DOUBLES ${bothHalves(4, 'DCTGEN_DOUBLES', ['left', 'right'], ['top', 'bottom'])}`,
  ),
  [
    `${PACKING} const uint8x16x2_t bytes = {{`,
    `${neonBytes(0)},`,
    `${neonBytes(4)}}};`,
    `const uint8x16_t order = {${tabulate(16, (i) => 4 * (i % 8) + (i >> 3)).join()}};`,
    'const DCTGEN_DOUBLES top = (DCTGEN_DOUBLES)vqtbl2q_u8(bytes, order), bottom = (DCTGEN_DOUBLES)vqtbl2q_u8(bytes, order + 2);',
  ],
  [
    `${PACKING} typedef DCTGEN_MANY(uint32_t) words;`,
    `const DCTGEN_CHARS even = ${sse2Bytes([0, 4, 2, 6])},`,
    `  odd = ${sse2Bytes([1, 5, 3, 7])};`,
    `const DCTGEN_SHORTS ${bothHalves(16, 'DCTGEN_SHORTS', ['even', 'odd'], ['a', 'b'])}`,
    `const words ${bothHalves(8, 'words', ['a', 'b'], ['left', 'right'])}`,
    `const DCTGEN_DOUBLES ${bothHalves(4, 'DCTGEN_DOUBLES', ['left', 'right'], ['top', 'bottom'])}`,
  ],
);

/** The macro (c, d, rows…) rounds two adjacent tiles of four columns, and stores them as rows of eight bytes. */
export function storeTwoTiles(rounding: Rounding): Macro {
  const rounded = nearest(rounding);
  const [left, right] = ['c', 'd'].map((it) =>
    tabulate(4, (i) => `${rounded.name}(${it}[${i}])`).join(', '),
  );
  return define(
    `${rounding.name}_PUT_ROWS`,
    [rounded, PACK_ROWS, AS, CAST],
    '(c, d, r0, r1, r2, r3) do {',
    `const DCTGEN_MANY(int32_t) w[] = {${left},`,
    `  ${right}};`,
    `${PACK_ROWS.name}(w, top, bottom)`,
    tabulate(4, (i) => `DCTGEN_AS(double, r${i}) = ${i < 2 ? 'top' : 'bottom'}[${i % 2}];`).join(
      ' ',
    ),
    '} while (0)',
  );
}
