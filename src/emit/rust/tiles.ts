/** The Rust helpers that shuffle vectors, transpose square tiles, and load and store tiles of bytes. */
import { typeOf } from '../../code/build.js';
import { bytesOf } from '../../code/stack.js';
import type { Rounding, Type } from '../../code/tree.js';
import { halfMask, halvesOf, PACKED_ROUNDING_BIAS, wordMask } from '../../lower/byte-tiles.js';
import { roundingNumbers } from '../../lower/rounding.js';
import { interleaving, transposeStages } from '../../lower/shuffles.js';
import { chunk, range, tabulate } from '../../util/arrays.js';
import { literalOf } from '../literals.js';
import { inline, type Item, item, READ, SHUFFLE, WRITE } from './helpers.js';
import { cfgLines, type Library } from './library.js';
import { typeName } from './syntax.js';
import type { Method } from './vocabulary.js';

const EXCHANGE = item(
  'trade!',
  `/// Rows are shuffled in pairs, which trades one bit of the row for one of the lane.
#[allow(unused_macros)]
macro_rules! trade {
    ($rows:ident[$($i:literal),*] + $apart:literal, |$a:ident, $b:ident| $both:expr) => {
        $(let ($a, $b) = ($rows[$i], $rows[$i + $apart]); ($rows[$i], $rows[$i + $apart]) = $both;)*
    };
}`,
  SHUFFLE,
);

export function shuffle(
  a: string,
  b: string,
  mask: readonly number[],
  type: Type,
  library: Library,
): string {
  const half = (['low', 'high'] as const).find(
    (it) => String(interleaving(it, type)) === String(mask),
  );
  library.need(type.element, half ?? 'shuffle');
  return half
    ? `${library.vector(type)}::${half}(${a}, ${b})`
    : `${library.use(SHUFFLE)}(${a}, ${b} => ${mask.join(', ')})`;
}

export function transposition(side: number, type: Type, library: Library): Item {
  const [name, vector] = [`transpose${side}_${typeName(type).toLowerCase()}`, typeName(type)];
  const stages = transposeStages(side, type).map(({ distance, low, high }) => {
    const firsts = range(side).filter((it) => !(it & distance));
    const both = [low, high].map((it) => shuffle('a', 'b', it, type, library));
    return `trade!(rows[${firsts.join(', ')}] + ${distance}, |a, b| (${both.join(', ')}));`;
  });
  return forVectors(
    type,
    inline(name, `(mut rows: [${vector}; ${side}]) -> [${vector}; ${side}]`, [...stages, 'rows']),
    EXCHANGE,
  );
}

/** Rounds an f32 vector to words whose low bits are the narrow integers to store. */
export function roundedWords(rounding: Rounding, type: Type, library: Library): Item {
  const [floats, words] = vectorsFor(type, library, 'bytes', 'min', 'max');
  const [least, most, rounder] = roundingNumbers(rounding, 'f32').map(
    (it) => `${floats}::splat(${literalOf(it, 'f32')})`,
  );
  return forVectors(
    type,
    inline(`${rounding.name}_rounded${type.lanes}`, `(value: ${floats}) -> ${words}`, [
      `${words}::from_bytes((value.max(${least}).min(${most}) + ${rounder}).bytes())`,
    ]),
  );
}

/** The function that loads a tile of bytes and returns its columns, minus a level. */
export function loadByteTile(side: number, type: Type, library: Library): Item {
  const [floats, words] = vectorsFor(type, library, 'from_bytes');
  const { lanes } = type;
  library.need('i32', 'shr', 'and', 'to_f32');
  const gathered = (pieces: readonly number[]): string =>
    `${words}::from_bytes(read([${pieces.map((lane) => `read::<u8, ${side}>(from, ${placeOf(lane, side)})`).join(', ')}].as_flattened(), 0))`;
  const loading =
    side === 4
      ? [`let word0 = ${gathered(range(4))};`]
      : [
          ...halvesOf(lanes).map((half, i) => `let half${i} = ${gathered(half)};`),
          ...[0, 1].map(
            (i) =>
              `let word${i} = ${shuffle('half0', 'half1', wordMask(lanes, i), typeOf('i32', lanes), library)};`,
          ),
        ];
  const columns = tabulate(
    side,
    (i) =>
      `    ${floats}::from_bytes(word${i >> 2}.shr(${8 * (i % 4)}).and(${words}::splat(255)).to_f32().bytes()) - ${floats}::splat(level),`,
  );
  const head = `(from: &[impl Source<u8>], rows: [usize; ${side}], level: f32) -> [${floats}; ${side}]`;
  return forVectors(
    type,
    inline(`get_bytes${side}x${lanes}`, head, [...loading, '[', ...columns, ']']),
    READ,
  );
}

/** The function that rounds the columns and stores them as rows. */
export function storeByteTile(
  side: number,
  type: Type,
  rounding: Rounding,
  library: Library,
): Item {
  const rounded = roundedWords(rounding, type, library);
  const { lanes } = type;
  const [floats, words] = vectorsFor(type, library);
  library.need('i32', 'shl', 'bytes');
  const packing = chunk(range(side), 4).map((columns, i) => {
    const bytes = columns.map(
      (column, byte) => `${rounded.name}(c[${column}])${byte ? `.shl(${8 * byte})` : ''}`,
    );
    return `let word${i} = ${bytes.join(' + ')} - ${words}::splat(${PACKED_ROUNDING_BIAS | 0});`;
  });
  // With sixteen lanes a row's two pieces are adjacent, so one write stores both.
  const scattered = (vector: string, pieces: readonly number[]): string[] => [
    `let bytes = ${vector}.bytes();`,
    pieces
      .flatMap((lane, at) =>
        lane < side ? `write(to, rows[${lane}], read::<u8, ${lanes}>(&bytes, ${at * side}));` : [],
      )
      .join(' '),
  ];
  const storing =
    side === 4
      ? scattered('word0', range(4))
      : halvesOf(lanes).flatMap((half, i) =>
          scattered(
            shuffle('word0', 'word1', halfMask(lanes, i), typeOf('i32', lanes), library),
            half,
          ),
        );
  const head = `(c: [${floats}; ${side}], to: &[Cell<u8>], rows: [usize; ${side}])`;
  return forVectors(
    type,
    inline(`${rounding.name}_put_bytes${side}x${lanes}`, head, [...packing, ...storing]),
    rounded,
    READ,
    WRITE,
  );
}

function placeOf(lane: number, side: number): string {
  return `rows[${lane % side}]${lane < side ? '' : ` + ${side}`}`;
}

/** Gives the float vectors these methods. It returns the names of the float and word vectors of this width. */
function vectorsFor(type: Type, library: Library, ...methods: Method[]): string[] {
  library.need('f32', ...methods);
  library.need('i32', 'from_bytes', 'bytes');
  return [type, typeOf('i32', type.lanes)].map((it) => library.vector(it));
}

function forVectors(type: Type, { name, lines }: Item, ...needs: Item[]): Item {
  return item(name, [...cfgLines(bytesOf(type)), ...lines], ...needs);
}
