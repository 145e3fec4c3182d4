/**
 * A tile of bytes, transposed as it is loaded or stored. Four bytes of a row are one word, and shifts
 * take the words apart, so most of the shuffles that floats would need fall away.
 */
import type { Spec } from '../../spec/spec.js';
import type { Conversion } from '../../spec/storage.js';
import { chunk, range, tabulate } from '../../util/arrays.js';
import { fill, indent } from '../../util/lines.js';
import { plusLevel, ROUNDERS } from '../converting.js';

export function hasByteTiles(
  spec: Spec,
  conversion: Conversion | undefined,
  side: number,
  width: number,
): boolean {
  const fits = side === 8 || (side === 4 && width === 4);
  return spec.precision === 'f32' && conversion?.stored === 'u8' && !conversion.hasTable && fits;
}

/**
 * For a side of 8, two vectors hold the rows, in pieces of eight bytes. Each piece is the row of one lane.
 * With eight lanes, no shuffle has to leave its group of four. With sixteen, rows stay whole.
 */
const LANES_OF_PIECES: Readonly<Record<number, readonly number[]>> = {
  8: [0, 1, 4, 5, 2, 3, 6, 7],
  16: range(8).flatMap((row) => [row, 8 + row]),
};

function halvesOf(rows: readonly string[], width: number): string[][] {
  const pieces = LANES_OF_PIECES[width].map((lane) => `${rows[lane % 8]}${lane < 8 ? '' : ' + 8'}`);
  return chunk(pieces, width / 2);
}

const TYPES = ['typedef DCTGEN_LANES(uint32_t) words;'];
/** As doubles, which x86 moves to and from either half of a register at no cost. */
const PIECES = 'typedef double pieces __attribute__((vector_size(sizeof(vec))));';

function listed(head: string, items: readonly string[]): string[] {
  return [`${head} = {`, ...indent(fill(items)), '};'];
}

/** Binds an array to the columns of the rows at these addresses. */
export function loadByteTile(
  name: string,
  rows: readonly string[],
  width: number,
  { level }: Conversion,
): string[] {
  const loading =
    rows.length === 4
      ? listed(
          'const words word0',
          rows.map((row) => `DCTGEN_AS(const uint32_t, ${row})`),
        )
      : [
          PIECES,
          ...halvesOf(rows, width).flatMap((half, i) =>
            listed(
              `const pieces half${i}`,
              half.map((row) => `DCTGEN_AS(const double, ${row})`),
            ),
          ),
          ...[0, 1].map((i) => {
            const lanes = tabulate(width, (lane) => 2 * LANES_OF_PIECES[width].indexOf(lane) + i);
            return `const words word${i} = DCTGEN_SHUFFLE((words)half0, (words)half1, ${lanes.join(', ')});`;
          }),
        ];
  const columns = rows.map((_, column) => {
    const byte = `(DCTGEN_LANES(int32_t))(word${column >> 2} >> DCTGEN_BYTE(${column % 4}) & 255)`;
    return `${name}[${column}] = ${plusLevel(`DCTGEN_CONVERT(${byte}, float)`, -level)};`;
  });
  return [`vec ${name}[${rows.length}];`, '{', ...indent([...TYPES, ...loading, ...columns]), '}'];
}

/** Stores these columns as the rows at these addresses. */
export function storeByteTile(
  columns: readonly string[],
  rows: readonly string[],
  width: number,
  { name }: Spec,
): string[] {
  const offset = (ROUNDERS.f32.bits * 0x01010101n) % 2n ** 32n;
  const words = chunk(columns, 4).flatMap((own, i) => {
    const bytes = own.map(
      (it, byte) => `((words)${name}_ROUNDED(${width}, ${it}) << DCTGEN_BYTE(${byte})) +`,
    );
    return [
      `const words word${i} =`,
      ...indent(bytes.with(3, bytes[3].replace(/\+$/, `- 0x${offset.toString(16)}u;`))),
    ];
  });
  const storing =
    rows.length === 4
      ? rows.map((row, lane) => `DCTGEN_AS(uint32_t, ${row}) = word0[${lane}];`)
      : [PIECES, ...halvesOf(rows, width).flatMap((half, i) => storeHalf(half, i, width))];
  return ['{', ...indent([...TYPES, ...words, ...storing]), '}'];
}

function storeHalf(addresses: readonly string[], i: number, width: number): string[] {
  const own = chunk(LANES_OF_PIECES[width], width / 2)[i];
  const lanes = own.flatMap((lane) => [lane, width + lane]);
  const stores =
    width === 8
      ? addresses.map((row, at) => `DCTGEN_AS(double, ${row}) = half${i}[${at}];`)
      : chunk(addresses, 2).map(
          ([row], at) =>
            `DCTGEN_AS(dctgen_f32x4, ${row}) = ((const dctgen_f32x4_loose *)&half${i})[${at}];`,
        );
  const half = `(pieces)DCTGEN_SHUFFLE(word0, word1, ${lanes.join(', ')})`;
  return [`const pieces half${i} = ${half};`, ...stores];
}
