/**
 * A tile of bytes, transposed as it is loaded or stored. Four bytes of a row are one word, and shifts
 * take the words apart, so most of the shuffles that floats would need fall away.
 */
import type { Address, Rounding, Type } from '../../code/tree.js';
import { chunk, range, tabulate } from '../../util/arrays.js';
import { AS, CAST, MANY, roundedWords } from './conversions.js';
import { define, either, type Macro, SHUFFLE, vectorType } from './macros.js';

export function hasByteTiles({ element, lanes }: Type, rows: readonly Address[]): boolean {
  const fits = rows.length === 8 || (rows.length === 4 && lanes === 4);
  return element === 'f32' && fits && rows.every(({ buffer }) => buffer.type.element === 'u8');
}

const BYTE = either(
  '__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__',
  define('DCTGEN_BYTE', [], '(index) (24 - 8 * index)'),
  define('DCTGEN_BYTE', [], '(index) (8 * index)'),
);

/**
 * For a side of 8, two vectors hold the rows, in pieces of eight bytes. Each piece is the row of one lane.
 * With eight lanes, no shuffle has to leave its group of four. With sixteen, rows stay whole.
 */
const LANES_OF_PIECES: Readonly<Record<number, readonly number[]>> = {
  8: [0, 1, 4, 5, 2, 3, 6, 7],
  16: range(8).flatMap((row) => [row, 8 + row]),
};

function halvesOf(lanes: number): string[][] {
  return chunk(
    LANES_OF_PIECES[lanes].map((lane) => `r${lane % 8}${lane < 8 ? '' : ' + 8'}`),
    lanes / 2,
  );
}

const WORDS = 'typedef DCTGEN_MANY(uint32_t) words;';
/** As doubles, which x86 moves to and from either half of a register at no cost. */
const PIECES = 'typedef double pieces __attribute__((vector_size(sizeof(vec))));';

/** (c, level, rows…) fills the array c with the columns, less the level. */
export function loadByteTile(side: number, { lanes }: Type): Macro {
  const rows = tabulate(side, (row) => `r${row}`);
  const listed = (type: string, places: readonly string[]): string =>
    `{${places.map((it) => `DCTGEN_AS(const ${type}, ${it})`).join(', ')}};`;
  const maskOf = (word: number): number[] =>
    tabulate(lanes, (it) => 2 * LANES_OF_PIECES[lanes].indexOf(it) + word);
  const loading =
    side === 4
      ? [`const words word0 = ${listed('uint32_t', rows)}`]
      : [
          PIECES,
          ...halvesOf(lanes).map((half, i) => `const pieces half${i} = ${listed('double', half)}`),
          ...[0, 1].map(
            (i) =>
              `const words word${i} = DCTGEN_SHUFFLE((words)half0, (words)half1, ${maskOf(i).join(', ')});`,
          ),
        ];
  const columns = rows.map(
    (_, i) =>
      `c[${i}] = DCTGEN_CAST((DCTGEN_MANY(int32_t))(word${i >> 2} >> DCTGEN_BYTE(${i % 4}) & 255), float) - level;`,
  );
  const needs = [AS, CAST, BYTE, ...(side === 8 ? [SHUFFLE] : [])];
  return define(
    `DCTGEN_GET_BYTES${side}x${lanes}`,
    needs,
    `(c, level, ${rows.join(', ')}) do { ${WORDS}`,
    ...loading,
    ...columns,
    '} while (0)',
  );
}

/** (c, rows…) rounds the columns in the array c, and stores them as rows. */
export function storeByteTile(side: number, type: Type, rounding: Rounding): Macro {
  const [{ lanes }, rounded, rows] = [
    type,
    roundedWords(rounding, type),
    tabulate(side, (row) => `r${row}`),
  ];
  const quarter = vectorType({ element: 'f32', lanes: 4 });
  // The constant is what the high bits of the four rounded floats add up to.
  const words = chunk(range(side), 4).flatMap((own, i) =>
    own.map((column, byte) => {
      const [before, after] = [
        byte === 0 ? `const words word${i} =` : '  +',
        byte === 3 ? ' - 0x8b400000u;' : '',
      ];
      return `${before} (${rounded.name}(c[${column}]) << DCTGEN_BYTE(${byte}))${after}`;
    }),
  );
  const storeHalf = (places: readonly string[], i: number): string[] => {
    const mask = chunk(LANES_OF_PIECES[lanes], lanes / 2)[i].flatMap((lane) => [
      lane,
      lanes + lane,
    ]);
    const stores =
      lanes === 8
        ? places.map((row, at) => `DCTGEN_AS(double, ${row}) = half${i}[${at}];`)
        : chunk(places, 2).map(
            ([row], at) =>
              `DCTGEN_AS(${quarter.name}, ${row}) = ((const ${quarter.name}_loose *)&half${i})[${at}];`,
          );
    const half = `const pieces half${i} = (pieces)DCTGEN_SHUFFLE(word0, word1, ${mask.join(', ')});`;
    return [half, ...chunk(stores, lanes === 8 ? 4 : 1).map((it) => it.join(' '))];
  };
  const storing =
    side === 4
      ? rows.map((row, lane) => `DCTGEN_AS(uint32_t, ${row}) = word0[${lane}];`)
      : [PIECES, ...halvesOf(lanes).flatMap(storeHalf)];
  const needs = [
    rounded,
    AS,
    MANY,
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
