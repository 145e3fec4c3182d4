/** Turns what R and MATLAB print into plain rows of numbers, on the lines where they start. */
import { lineAt } from '../text.js';
import { refuse } from './tokens.js';

const NUMBERS = /^[\s+-]*\d[\d\s.e+-]*$/;
/** Both print a wide matrix a few columns at a time, each part under a heading with its first column. */
const PART = /^\s*(?:Columns? (\d+)(?: (?:through|and) \d+)?:?|\[,(\d+)\](?:\s+\[,\d+\])*)\s*$/;
const R_INDEX = /^\s*\[\d+,?\](?=\s+[+-]?\d)/;
const MATLAB_FACTOR = /^\s*1\.0(e[+-]\d+) \*\s*$/;
const ELISION = /\[[^[\]]{0,999}\d\.?[\s,]+\.\.\.,? +-?\d/;

export function withoutConsoleMarks(text: string): string {
  const elided = text.includes('...') && ELISION.exec(text);
  if (elided) {
    const line = lineAt(text, elided.index + elided[0].length);
    refuse({ line }, 'values are left out at "..."; save them all, as numpy.savetxt does');
  }
  const lines = text.split('\n');
  let exponent = '';
  /** The lines of the matrix's first part, and how many rows of a later part have joined them. */
  let matrix: { rows: number[]; joined?: number } | undefined;
  lines.forEach((given, at) => {
    const [, ofMatlab, ofR] = PART.exec(given) ?? [];
    const [column, line] = [Number(ofMatlab ?? ofR), given.replace(R_INDEX, '')];
    if (MATLAB_FACTOR.test(given)) {
      [lines[at], exponent] = ['', MATLAB_FACTOR.exec(given)![1]];
    } else if (column === 1 && !/Column /.test(given)) {
      [lines[at], matrix] = ['', { rows: [] }];
    } else if (column > 1 && matrix) {
      [lines[at], matrix.joined] = ['', 0];
    } else if (NUMBERS.test(line)) {
      const row = matrix?.joined === undefined ? at : (matrix.rows[matrix.joined++] ?? at);
      if (row === at) matrix?.rows.push(at);
      lines[at] = '';
      lines[row] += `${row === at ? '' : ' '}${line.replace(/\S+/g, `$&${exponent}`)}`;
    } else if (line.trim()) {
      [exponent, matrix] = ['', undefined];
    }
  });
  return lines.join('\n');
}
