/** Rows of cells as aligned text, Markdown or CSV. The first row is the heading. */
import { transposedMatrix, largest } from './arrays.js';

export type TableCell = string | number | boolean | undefined;
export type TableRows = readonly (readonly TableCell[])[];

const FIGURE = /^-?[\d.]*(e[+-]?\d+)?(\/\d+|x\d*|%)?$/;

function padded(rows: TableRows): { cells: string[][]; isNumeric: boolean[] } {
  const texts = rows.map((row) => row.map((cell) => String(cell ?? '-')));
  const columns = transposedMatrix(texts);
  const widths = columns.map((column) => largest(column.map(({ length }) => length)));
  const isNumeric = columns.map((column) => column.slice(1).every((cell) => FIGURE.test(cell)));
  const pad = (cell: string, i: number): string =>
    isNumeric[i] ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return { cells: texts.map((row) => row.map(pad)), isNumeric };
}

export function textTable(rows: TableRows): string[] {
  return padded(rows).cells.map((row) => row.join('  ').trimEnd());
}

export function markdownTable(rows: TableRows): string[] {
  const { cells, isNumeric } = padded(rows);
  const rule = cells[0].map(
    ({ length }, i) => '-'.repeat(Math.max(1, length - 1)) + (isNumeric[i] ? ':' : '-'),
  );
  return [cells[0], rule, ...cells.slice(1)].map((row) => `| ${row.join(' | ')} |`);
}

export function csvTable(rows: TableRows): string[] {
  const escape = (cell: TableCell): string => {
    if (typeof cell !== 'string') return String(cell ?? '');
    // A spreadsheet would run text that starts like a formula.
    const inert = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
    return /[",\n\r]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  };
  return rows.map((row) => row.map(escape).join(','));
}
