/** Turns what R and MATLAB print into plain rows of numbers, each on the line where it starts. */
import { refuseAt } from '../text.js';

const NUMBERS = /^[\s+-]*\d[\d\s.e+-]*$/;
/** R and MATLAB print a wide matrix a few columns at a time. Each part's heading names its first column. */
const PART = /^\s*(?:Columns? (\d+)(?: (?:through|and) \d+)?:?|\[,(\d+)\](?:\s+\[,\d+\])*)\s*$/;
const R_INDEX = /^\s*\[\d+,?\](?=\s+[+-]?\d)/;
const MATLAB_FACTOR = /^\s*1\.0(e[+-]\d+) \*\s*$/;
const ELISION = /\[[^[\]]{0,999}\d\.?[\s,]+\.\.\.,? +-?\d/;

export function withoutConsoleMarks(text: string): string {
  const elided = text.includes('...') && ELISION.exec(text);
  if (elided) {
    const end = elided.index + elided[0].length;
    refuseAt(text, end, 'values are left out at "..."; save them all, as numpy.savetxt does');
  }
  const lines = text.split('\n');
  let exponent = '';
  /** The lines of the matrix's first part, and how many rows of a later part have joined them. */
  let matrix: { rows: number[]; joined?: number } | undefined;
  lines.forEach((printed, at) => {
    const [, ofMatlab, ofR] = PART.exec(printed) ?? [];
    const [column, line] = [Number(ofMatlab ?? ofR), printed.replace(R_INDEX, '')];
    if (MATLAB_FACTOR.test(printed)) {
      [lines[at], exponent] = ['', MATLAB_FACTOR.exec(printed)![1]];
    } else if (column === 1 && !/Column /.test(printed)) {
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
