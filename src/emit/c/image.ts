/** `k_image`, which walks a picture block by block. */
import { type Program, straightLine } from '../../ir/program.js';
import { graphsOf } from '../../ir/statements.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Tile } from '../../layout/layout.js';
import type { Spec } from '../../spec/spec.js';
import {
  converts,
  hasImage,
  hasStorageOptions,
  sampleEnd,
  STORED_BYTES,
  storedType,
} from '../../spec/storage.js';
import { isSynthesis } from '../../spec/traits.js';
import { product } from '../../util/arrays.js';
import { block, indent, linear, paragraphs } from '../../util/lines.js';
import { tableArgument } from '../converting.js';
import type { Tables } from '../tables.js';
import { printRoutine } from './routine.js';
import type { Section } from './sections.js';
import { signatures } from './signatures.js';
import { C_TYPES, declareNewTables, valueType } from './syntax.js';

/** A block of more bytes than this does not wait on the stack to be cropped. */
const LARGEST_CROPPED_BYTES = 2 ** 18;
const STRIP_BYTES = 2 ** 16;

/** For a block that is cropped in strips: its columns' program, then its rows'. */
export function edgeLines({ spec, looped, sweeps }: Kernel): Program[] | undefined {
  const isLarge = product(spec.sides) * STORED_BYTES[spec.outType] > LARGEST_CROPPED_BYTES;
  if (!isLarge || !isSynthesis(spec) || hasStorageOptions(spec)) return undefined;
  return looped?.map(({ line }) => line) ?? sweeps.map(({ graph }) => straightLine(graph));
}

export function edgeBytes(kernel: Kernel): number {
  const { spec } = kernel;
  const size = STORED_BYTES[storedType(spec, sampleEnd(spec))];
  if (edgeLines(kernel)) return STRIP_BYTES + Math.max(...spec.sides) * size;
  return padsInPlace(spec) ? 0 : product(spec.sides) * size;
}

function padsInPlace(spec: Spec): boolean {
  return !isSynthesis(spec) && spec.inType === spec.outType;
}

/** Columns within the picture wait there for the rows. The others are made again for each strip. */
function inStrips({ name, sides: [rows, columns], outType }: Spec): string[] {
  const room = STRIP_BYTES / STORED_BYTES[outType];
  const [pixel, spare] = ['out[(ptrdiff_t)y * stride + x]', 'strip[(y - top) * rest + x - across]'];
  const column = `${name}_pass1_edge(in + x, ${columns}, line, 1, x);`;
  return [
    `${C_TYPES[outType]} line[${Math.max(rows, columns)}], strip[${room}];`,
    `const int down = height < ${rows} ? (int)height : ${rows}, across = width < ${columns} ? (int)width : ${columns};`,
    `const int rest = ${columns} - across, step = ${room} / (rest > 0 ? rest : 1);`,
    ...block('for (int x = 0; x < across; x++)', [
      column,
      `for (int y = 0; y < down; y++) ${pixel} = line[y];`,
    ]),
    ...block('for (int top = 0; top < down; top += step)', [
      'const int bottom = top + step < down ? top + step : down;',
      ...block(`for (int x = across; x < ${columns}; x++)`, [
        column,
        `for (int y = top; y < bottom; y++) ${spare} = line[y];`,
      ]),
      ...block('for (int y = top; y < bottom; y++)', [
        `for (int x = 0; x < ${columns}; x++) line[x] = x < across ? ${pixel} : ${spare};`,
        `${name}_pass2_edge(line, 1, line, 1, y);`,
        `for (int x = 0; x < across; x++) ${pixel} = line[x];`,
      ]),
    ]),
  ];
}

/** A block that the picture's edge cuts. It has a function to itself, so that others need no buffer. */
export function printEdge(kernel: Kernel, tables: Tables): string[] {
  const { spec } = kernel;
  if (!hasImage(spec)) return [];
  const {
    name,
    sides: [rows, columns],
  } = spec;
  const table = tableArgument(spec);
  const each = (down: string | number, across: string | number, statement: string): string[] => [
    `for (size_t y = 0; y < ${down}; y++)`,
    ...indent([`for (size_t x = 0; x < ${across}; x++)`, ...indent([statement])]),
  ];
  const buffer = padsInPlace(spec) ? 'out' : 'block';
  const own = `${buffer}[y * ${columns} + x]`;
  const work = isSynthesis(spec)
    ? [
        `${name}_strided(in, ${columns}, block, ${columns}${table});`,
        ...each(
          `${rows} && y < height`,
          `${columns} && x < width`,
          `out[(ptrdiff_t)y * stride + (ptrdiff_t)x] = ${own};`,
        ),
      ]
    : [
        ...each(
          rows,
          columns,
          `${own} = in[(ptrdiff_t)(y < height ? y : height - 1) * stride + (ptrdiff_t)(x < width ? x : width - 1)];`,
        ),
        `${name}_strided(${buffer}, ${columns}, out, ${columns}${table});`,
      ];
  const signature = signatures({ spec }, () => `${name}_image_edge`).image;
  const lines = edgeLines(kernel)?.map((program, i) =>
    printRoutine({ name: `${name}_pass${i + 1}_edge`, program, takesLine: true }, spec, tables),
  );
  const array = `${C_TYPES[storedType(spec, sampleEnd(spec))]} block[${rows * columns}];`;
  const body = lines ? inStrips(spec) : [...(padsInPlace(spec) ? [] : [array]), ...work];
  return paragraphs([
    declareNewTables(tables, spec.precision),
    ...(lines ?? []),
    block(`DCTGEN_OUTLINE ${signature}`, body),
  ]);
}

export function printImage({ spec }: Kernel, section: Section): string[] {
  const {
    name,
    sides: [rows, columns],
  } = spec;
  const isInverse = isSynthesis(spec);
  const [samples, coefficients] = isInverse ? ['out', 'in'] : ['in', 'out'];
  const table = tableArgument(spec);
  const corner = `${samples} + ((ptrdiff_t)y * stride + (ptrdiff_t)x)`;
  const inOrder = (picture: string, blocks: string): string =>
    isInverse ? `${blocks}, ${picture}` : `${picture}, ${blocks}`;
  const hasRoom = (blocks: number): string => `width - x >= ${blocks * columns}`;
  const walk = (condition: string, blocks: number, body: readonly string[]): string[] =>
    block(
      `for (; ${condition}; x += ${blocks * columns}, ${coefficients} += ${blocks * rows * columns})`,
      body,
    );

  const inTiles = (tile: Tile): string[] => {
    const { width } = graphsOf(tile.start)[0];
    const blocks = width / columns;
    const end = (isPicture: boolean, ahead = 0): string =>
      isPicture
        ? `${linear([[1, corner]], ahead * width)}, stride`
        : `${linear([[1, coefficients]], ahead * width * rows)}, ${rows * columns}`;
    const start = (ahead: number): string =>
      `${section.nameOf('_tile_start')}(${end(!isInverse, ahead)}, next.vectors${isInverse ? table : ''});`;
    return block(`if (height - y >= ${rows} && ${hasRoom(blocks)})`, [
      '// Each tile starts before the last one finishes, which hides its latency.',
      `struct { ${valueType(spec.precision, width)} vectors[${rows}]; } now, next;`,
      start(0),
      ...walk(hasRoom(blocks), blocks, [
        'now = next;',
        `if (${hasRoom(2 * blocks)}) ${start(1)}`,
        `${section.nameOf('_tile_finish')}(now.vectors, ${end(isInverse)}${isInverse ? '' : table});`,
      ]),
    ]);
  };

  const { tile, single } = section;
  // A picture codec's kernel is worth a second copy, for which the coefficients' stride is a constant.
  const routine = section.nameOf(single && !tile && converts(spec) ? '_vector' : '_strided');
  return block(`for (size_t y = 0; width > 0 && y < height; y += ${rows})`, [
    'size_t x = 0;',
    ...(tile ? inTiles(tile) : []),
    ...walk(`height - y >= ${rows} && ${hasRoom(1)}`, 1, [
      `${routine}(${inOrder(`${corner}, stride`, `${coefficients}, ${columns}`)}${table});`,
    ]),
    ...walk('x < width', 1, [
      `${name}_image_edge(${inOrder(corner, coefficients)}, width - x, height - y, stride${table});`,
    ]),
  ]);
}
