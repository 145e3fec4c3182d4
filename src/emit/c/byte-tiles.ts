/** How C loads and stores a tile of bytes. */
import type { Rounding, Type } from '../../code/tree.js';
import { halfMask, halvesOf, PACKED_ROUNDING_BIAS, wordMask } from '../../lower/byte-tiles.js';
import { chunk, range, tabulate } from '../../util/arrays.js';
import { byIsa } from './by-isa.js';
import { AS, BYTE, CAST, VECTOR_OF, roundedWords } from './conversions.js';
import { define, type Macro, SHUFFLE, vectorType } from './macros.js';

function rowsInHalves(lanes: number): string[][] {
  return halvesOf(lanes).map((half) => half.map((lane) => `r${lane % 8}${lane < 8 ? '' : ' + 8'}`));
}

const WORDS = 'typedef DCTGEN_MANY(uint32_t) words;';
/** Eight-byte pieces are typed as doubles, which x86 moves to and from either half of a register at no cost. */
const PIECES = 'typedef double pieces __attribute__((vector_size(sizeof(vec))));';

/** The macro (c, level, rows…) fills the array c with the columns, minus the level. */
export function loadByteTile(side: number, { lanes }: Type): Macro {
  const rows = tabulate(side, (row) => `r${row}`);
  const listed = (type: string, places: readonly string[]): string =>
    `{${places.map((it) => `DCTGEN_AS(const ${type}, ${it})`).join(', ')}};`;
  const loading =
    side === 4
      ? [`const words word0 = ${listed('uint32_t', rows)}`]
      : [
          PIECES,
          ...rowsInHalves(lanes).map(
            (half, i) => `const pieces half${i} = ${listed('double', half)}`,
          ),
          ...[0, 1].map(
            (i) =>
              `const words word${i} = DCTGEN_SHUFFLE((words)half0, (words)half1, ${wordMask(lanes, i).join(', ')});`,
          ),
        ];
  const columns = rows.map(
    (_, i) =>
      `c[${i}] = DCTGEN_CAST((DCTGEN_MANY(int32_t))(word${i >> 2} >> DCTGEN_BYTE(${i % 4}) & 255), float) - level;`,
  );
  const needs = [AS, CAST, BYTE, ...(side === 8 ? [SHUFFLE] : [])];
  const head = `(c, level, ${rows.join(', ')}) do { ${WORDS}`;
  const portable = define(
    `DCTGEN_GET_TILE${side}x${lanes}`,
    needs,
    head,
    ...loading,
    ...columns,
    '} while (0)',
  );
  // A byte, joined to the high 16 bits of the float 2^23, makes the float 2^23 + byte.
  const neonColumns = [
    'const uint16x8_t even = (uint16x8_t)word0 & 255, odd = (uint16x8_t)word0 >> 8, high = vdupq_n_u16(0x4b00);',
    ...rows.map(
      (_, i) =>
        `c[${i}] = (vec)vtrn${1 + (i >> 1)}q_u16(${i % 2 ? 'odd' : 'even'}, high) - (8388608.0f + level);`,
    ),
  ];
  return side === 4 ? byIsa(portable, [head, ...loading, ...neonColumns, '} while (0)']) : portable;
}

/** The macro (c, rows…) rounds the columns in the array c, and stores them as rows. */
export function storeByteTile(side: number, type: Type, rounding: Rounding): Macro {
  const { lanes } = type;
  const rounded = roundedWords(rounding, type);
  const rows = tabulate(side, (row) => `r${row}`);
  const quarter = vectorType({ element: 'f32', lanes: 4 });
  const words = chunk(range(side), 4).flatMap((columns, i) =>
    columns.map((column, byte) => {
      const before = byte === 0 ? `const words word${i} =` : '  +';
      const after = byte === 3 ? ` - 0x${PACKED_ROUNDING_BIAS.toString(16)}u;` : '';
      return `${before} (${rounded.name}(c[${column}]) << DCTGEN_BYTE(${byte}))${after}`;
    }),
  );
  const storeHalf = (places: readonly string[], i: number): string[] => {
    const stores =
      lanes === 8
        ? places.map((row, at) => `DCTGEN_AS(double, ${row}) = half${i}[${at}];`)
        : chunk(places, 2).map(
            ([row], at) =>
              `DCTGEN_AS(${quarter.name}, ${row}) = ((const ${quarter.name}_loose *)&half${i})[${at}];`,
          );
    const half = `const pieces half${i} = (pieces)DCTGEN_SHUFFLE(word0, word1, ${halfMask(lanes, i).join(', ')});`;
    return [half, ...chunk(stores, lanes === 8 ? 4 : 1).map((it) => it.join(' '))];
  };
  const storing =
    side === 4
      ? rows.map((row, lane) => `DCTGEN_AS(uint32_t, ${row}) = word0[${lane}];`)
      : [PIECES, ...rowsInHalves(lanes).flatMap(storeHalf)];
  const needs = [
    rounded,
    AS,
    VECTOR_OF,
    BYTE,
    ...(side === 8 ? [SHUFFLE] : []),
    ...(lanes === 16 ? [quarter] : []),
  ];
  return define(
    `${rounding.name}_PUT_BYTES${side}x${lanes}`,
    needs,
    `(c, ${rows.join(', ')}) do { ${WORDS}`,
    ...words,
    ...storing,
    '} while (0)',
  );
}
