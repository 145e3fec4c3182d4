/** Tells a column of indices from the numbers beside it. */
import { transposedMatrix, range } from '../../util/arrays.js';
import {
  areIndices,
  type Block,
  byLine,
  isNumber,
  isWord,
  refuse,
  refuseWord,
  type Token,
  valueOf,
  widthOf,
} from './tokens.js';

const INDEX = /(?<![a-z])(?:index|indices|idx)(?![a-z])|^(?:[ijkn]|id|no|nr|bin|row|position)\.?$/i;
const VALUE = /^(?:weight|divisor|value)s?(?![a-z])/i;

/** Whether a heading calls its column or row the indices. */
export const namesIndices = (heading: string): boolean => INDEX.test(heading);

/** A line's cells, empty ones too. */
export function cellsOf(line: readonly Token[]): Token[][] {
  const cells: Token[][] = [[]];
  for (const token of line) {
    if (token.kind === 'separator') cells.push([]);
    else cells.at(-1)!.push(token);
  }
  return cells;
}

export const textOf = (cell: readonly Token[]): string => cell.map(({ text }) => text).join(' ');

/**
 * Under a heading that names the indices and the values, drops the other columns, such as notes.
 * Each index must have its value, or its row would be mistaken for a title.
 */
export function withoutOtherColumns(tokens: readonly Token[]): Token[] {
  let heading: { index: number; value: number; width: number } | undefined;
  return byLine(tokens).flatMap((line) => {
    const cells = cellsOf(line);
    if (!line.some(isNumber)) {
      const names = cells.map(textOf);
      const index = names.findIndex(namesIndices);
      const others = range(names.length).filter((i) => names[i] && !namesIndices(names[i]));
      const values = others.length > 1 ? others.filter((i) => VALUE.test(names[i])) : others;
      if (index >= 0 && values.length === 1)
        heading = { index, value: values[0], width: cells.length };
    }
    if (heading?.width !== cells.length) return line;
    const [index, value] = [cells[heading.index], cells[heading.value]];
    if (index.length === 1 && isNumber(index[0])) {
      if (value.some(isWord)) refuseWord(value.find(isWord)!);
      if (value.length === 0)
        refuse(index[0], `the cell beside index ${index[0].text} is empty; give its number`);
    }
    return line.filter((it) => it.kind === 'separator' || index.includes(it) || value.includes(it));
  });
}

/** The columns that the heading says are indices. With two columns, it is enough that the other is named as the values. */
export function namedIndices({ rows, heading = [] }: Block): number[] {
  if (widthOf(rows) !== heading.length) return [];
  const isPair = heading.length === 2;
  const named = range(heading.length).filter((i) =>
    isPair
      ? namesIndices(heading[i]) || (VALUE.test(heading[1 - i]) && !VALUE.test(heading[i]))
      : namesIndices(heading[i]) && areIndices(rows.map((row) => row[i])),
  );
  return isPair && named.length === 2 ? [] : named;
}

/** The columns that may be indices, where nothing names them: the first and the last. */
export function likelyIndices(rows: Block['rows']): number[] {
  const width = widthOf(rows) ?? 0;
  if (rows.length < 2 || width < 2) return [];
  const counting = [0, width - 1].filter((i) => areIndices(rows.map((row) => row[i])));
  // Where both count, the first is the usual place, unless the last alone starts from 0.
  const [first, last] = counting.map((i) => valueOf(rows[0][i]));
  return last >= first ? [0] : counting;
}

/** Whether a list that is two numbers wide is more likely pairs, with indices in any order. */
export function mayBePairs(rows: Block['rows']): boolean {
  const isRun = (column: readonly Token[]): boolean => {
    const values = column.map(valueOf);
    // A few small numbers may be a shuffled run by chance.
    if (values.length >= 8) values.sort((a, b) => a - b);
    return Number.isInteger(values[0]) && values.every((value, i) => value === values[0] + i);
  };
  return (
    rows.length >= 4 && widthOf(rows) === 2 && transposedMatrix(rows).filter(isRun).length === 1
  );
}
