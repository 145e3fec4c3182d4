/** Finds the blocks of numbers in plain text, CSV and Markdown, among titles and headings. */
import { transposedMatrix } from '../../util/arrays.js';
import { cellsOf, namesIndices, textOf, withoutOtherColumns } from './indices.js';
import {
  areIndices,
  type Block,
  byLine,
  isNumber,
  isWord,
  refuse,
  refuseWord,
  type Token,
} from './tokens.js';

interface Line {
  readonly tokens: readonly Token[];
  readonly numbers: readonly Token[];
  readonly words: readonly Token[];
  /** A labelled line is words and then numbers: a row with its name, or a title such as "Table 1". */
  readonly kind: 'numbers' | 'labelled' | 'text';
}

const MARKDOWN_RULE = /^:?-+:?$/;
/** What programs write in place of a number. In a first row, such a word would be mistaken for a heading. */
const NO_VALUE = /^(?:[+-]?(?:nan|inf|infinity)|NA|#?N\/A|#[A-Z/0]+[!?])$/i;

export function findBlocks(tokens: readonly Token[], fits: (block: Block) => boolean): Block[] {
  const runs: Line[][] = [];
  for (const line of linesOf(withoutOtherColumns(tokens))) {
    const last = runs.at(-1)?.[0];
    const isAlike = line.kind === 'numbers' || last?.numbers.length === line.numbers.length;
    if (last?.kind === line.kind && isAlike) runs.at(-1)!.push(line);
    else runs.push([line]);
  }
  const blocks = runs.flatMap((run, i): Block[] => {
    const [{ kind, numbers }] = run;
    const block = blockOf(run, runs[i - 1] ?? []);
    const mayBeTable = run.length > 1 || (numbers.length > 3 && !areIndices(numbers));
    if (kind === 'numbers' || (kind === 'labelled' && mayBeTable && fits(block))) return [block];
    // If a row with one bad cell were skipped, a later table could be taken in place of this one.
    run.forEach(refuseShuffledHeading);
    const damaged = run.find(isMostlyData);
    return damaged ? refuseWord(damaged.words[0]) : [];
  });
  // A row of indices directly above another block is that block's heading.
  const isHeading = ({ rows }: Block, next?: Block): boolean =>
    rows.length === 1 && areIndices(rows[0]) && next?.rows[0][0].line === rows[0][0].line + 1;
  return blocks.filter((block, i) => !isHeading(block, blocks[i + 1]));
}

function blockOf(run: readonly Line[], above: readonly Line[]): Block {
  const [rows, isGrid] = [run.map(({ numbers }) => numbers), run.every(isInCells)];
  const names = run.map(({ words }) => textOf(words));
  // A row of indices and a row of values are a transposed table of two columns.
  if (run.length === 2 && names.filter(namesIndices).length === 1)
    return { rows: transposedMatrix(rows), isGrid, heading: names };
  // A line of units may stand between the heading and the numbers.
  const headings = above.slice(-2).map((line) => headingOf(line, run[0]));
  const heading = headings.findLast((it) => it?.some(namesIndices)) ?? headings.at(-1);
  return { rows, isGrid, heading };
}

/** The cells of a line that stand above the numbers of a row. */
function headingOf({ tokens, words }: Line, row: Line): string[] | undefined {
  const cells = cellsOf(tokens).flatMap((cell) => textOf(cell) || []);
  // pandas leaves the cell above its indices empty.
  if (tokens[0].kind === 'separator' && isNumber(row.tokens[0])) cells.unshift('index');
  // Words with only spaces between them are a title, unless one names the indices.
  const spaced = words.map((word) => word.text);
  const names = cells.length === 1 && spaced.some(namesIndices) ? spaced : cells;
  const width = row.numbers.length;
  return names.length === width + Math.min(1, row.words.length) ? names.slice(-width) : undefined;
}

/** Where no table fits, blames the likeliest cause: an empty cell, or a word in place of a number. */
export function refuseBadCell(tokens: readonly Token[]): void {
  refuseEmptyCell(tokens, '\t|');
  const cells = ({ numbers, words }: Line): number => numbers.length + words.length;
  linesOf(tokens).forEach((line, i, lines) => {
    const isRow = lines[i - 1]?.kind === 'numbers' && cells(lines[i - 1]) === cells(line);
    const isDamaged = line.words.some(({ text }) => NO_VALUE.test(text));
    if (isDamaged || (isRow && line.kind !== 'numbers')) refuseWord(line.words[0]);
  });
}

/** Dropping an empty cell would move every later number. */
export function refuseEmptyCell(tokens: readonly Token[], separators: string): void {
  let [afterNumber, isEmpty] = [false, false];
  tokens.forEach((token, i) => {
    if (token.line !== tokens[i - 1]?.line) afterNumber = isEmpty = false;
    if (token.kind === 'separator') {
      isEmpty ||=
        afterNumber && separators.includes(token.text) && tokens[i - 1].text === token.text;
      return;
    }
    if (isEmpty && isNumber(token)) {
      refuse(token, 'a cell is empty; give its number, or remove the extra separator');
    }
    [afterNumber, isEmpty] = [isNumber(token), false];
  });
}

function linesOf(all: readonly Token[]): Line[] {
  return byLine(all).flatMap((tokens): Line[] => {
    const [numbers, words] = [tokens.filter(isNumber), tokens.filter(isWord)];
    // A Markdown rule is skipped as an empty line is, since people may put data in the row above it.
    if (numbers.length === 0 && words.every(({ text }) => MARKDOWN_RULE.test(text))) return [];
    const isLabelled = tokens.findLastIndex(isWord) < tokens.findIndex(isNumber);
    const kind = words.length === 0 ? 'numbers' : isLabelled ? 'labelled' : 'text';
    return [{ tokens, numbers, words, kind }];
  });
}

/** Columns are read from left to right, so headings such as c1, c0, c2 would mislead. */
function refuseShuffledHeading({ words }: Line): void {
  const labels = words.flatMap(({ text }) => /^[a-z_]{1,20}(\d{1,4})$/i.exec(text)?.[1] ?? []);
  const isShuffled = labels.some((label, i) => Number(label) < Number(labels[i - 1]));
  if (!isShuffled || labels.length < Math.max(3, words.length - 1)) return;
  refuse(words[0], 'these headings are out of order; sort the columns, or remove this line');
}

function isMostlyData({ numbers, words }: Line): boolean {
  return numbers.length > 2 * words.length && !areIndices(numbers);
}

/** Whether the line has separators between its cells, and no final comma that continues the row. */
function isInCells({ tokens }: Line): boolean {
  const isSeparated = tokens.slice(1, -1).some(({ kind }) => kind === 'separator');
  return isSeparated && tokens.at(-1)!.text !== ',';
}
