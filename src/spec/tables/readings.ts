/** The ways to read a block of numbers as tables of the wanted shape. */
import { chunk } from '../../util/arrays.js';
import { likelyIndices, namedIndices } from './indices.js';
import { areIndices, type Block, type Token, valueOf, widthOf } from './tokens.js';

/** An acceptable size of table. For a 2-D kernel, the length of the rows is fixed too. */
export interface TableShape {
  readonly count: number;
  readonly columns?: number;
}

/** What a table holds. */
export interface TableSubject {
  /** The option that names the file. `--KEY-table` picks one of several tables. */
  readonly key: string;
  readonly noun: string;
  /** Whether the numbers may be negative or zero. */
  readonly isSigned: boolean;
  /** What the values are for, as a phrase in messages. */
  readonly purpose: string;
  /** The fewest numbers that make a table, where that is not three. */
  readonly fewest?: number;
  /** Whether values of a wanted count are evidently such a table. */
  readonly isRecognised?: (values: readonly number[]) => boolean;
  /** A hint to append to the message when a table has the wrong count. */
  readonly hintOnCount?: (count: number) => string;
}

export function countOf({ rows }: Block): number {
  return rows.reduce((total, row) => total + row.length, 0);
}

/** The first row whose length differs from the median. */
export function oddRowOf({ rows }: Block): readonly Token[] | undefined {
  const usual = rows.map(({ length }) => length).sort((a, b) => a - b)[rows.length >> 1];
  return rows.length > 2 ? rows.find(({ length }) => length !== usual) : undefined;
}

/** The block without the indices that its heading names. Failing that, the whole block, then without likely indices. */
export function readingsOf(block: Block): Block[] {
  const { rows } = block;
  const without = (lines: Block['rows'], columns: number[]): Block['rows'] =>
    lines.map((row) => row.filter((_, i) => !columns.includes(i)));
  const named = namedIndices(block);
  if (named.length > 0) return [{ ...block, rows: without(rows, named) }];
  const withoutIndices = (lines: Block['rows']): Block['rows'][] =>
    likelyIndices(lines).map((column) => without(lines, [column]));
  const [heading, body] = [rows[0], rows.slice(1)];
  // Above one row or one column, 1, 2, 3 may as well be data.
  const isHeaded =
    areIndices(heading) && Math.min(body.length, heading.length) > valueOf(heading[0]);
  const underHeading = (isHeaded ? [body, ...withoutIndices(body)] : []).filter(
    (lines) => widthOf(lines) === heading.length,
  );
  return [rows, ...withoutIndices(rows), ...underHeading].map((it) => ({ ...block, rows: it }));
}

/** The readings that have a wanted count. A wrong shape or a divisor of 0 rules a reading out, unless no other is left. */
export function fittingReadings(
  block: Block,
  shapes?: readonly TableShape[],
  isSigned = false,
): Block[] {
  const fitting = readingsOf(block).filter(
    (it) => shapes?.some(({ count }) => count === countOf(it)) ?? countOf(it) > 0,
  );
  const sound = fitting.filter(
    (it) =>
      !shapeFault(it, shapes) && (isSigned || it.rows[0].every((cell) => valueOf(cell) !== 0)),
  );
  return (sound.length > 0 ? sound : fitting).slice(0, shapes ? undefined : 1);
}

/** The tables in a block: itself, its parts between blank lines, or equal runs of its rows. */
export function tablesIn(block: Block, shapes?: readonly TableShape[]): Block[] {
  const fits = (it: Block): boolean => fittingReadings(it, shapes).length > 0;
  if (fits(block)) return [block];
  const { rows } = block;
  const spaced: Token[][][] = [];
  rows.forEach((row, i) => {
    if (i === 0 || row[0].line > rows[i - 1].at(-1)!.line + 1) spaced.push([]);
    spaced.at(-1)!.push([...row]);
  });
  const width = widthOf(rows);
  const stacked = shapes!
    .filter(({ count, columns }) => width === count || (width && width === columns))
    .map(({ count }) => chunk(rows, count / width!));
  const cuts = [spaced, ...stacked].map((parts) => parts.map((it) => ({ ...block, rows: it })));
  return cuts.find((parts) => parts.every(fits)) ?? [block];
}

/**
 * Why a table of the right count has the wrong shape, if it does. Lines may wrap anywhere, so unmarked
 * rows are a fault only where they have the shape of the transposed block.
 */
export function shapeFault(table: Block, shapes: readonly TableShape[] = []): string | undefined {
  const { rows, isGrid } = table;
  const { count, columns } = shapes.find((shape) => shape.count === countOf(table)) ?? {};
  const width = widthOf(rows);
  if (!count || !columns || !width || [1, columns, count].includes(width)) return undefined;
  if (!isGrid && rows.length !== columns) return undefined;
  return `${rows.length} rows of ${width} are not ${count / columns} rows of ${columns}`;
}
