/** Finds the arrays in source code: numbers in brackets, with no word among them. */
import { quote } from '../usage-error.js';
import {
  type Block,
  byLine,
  isNumber,
  isWord,
  refuse,
  refuseWord,
  type Token,
  widthOf,
} from './tokens.js';

/** A run of this many numbers is data, and not a size or an argument. */
const FEWEST_IN_A_TABLE = 3;

/** Operators and calls that would change a table's values from those written. */
const ARITHMETIC = /[*/^]|^[+-]$|<<|>>$|^\.?'$|^\.$|\.T\b|transpose|\.map\b|^order=/;

const TRANSPOSE = /^(?:'|\.T?)$/;

const isData = (run: readonly Token[]): boolean => run.filter(isNumber).length >= FEWEST_IN_A_TABLE;

/** Whether most of the numbers stand in brackets. */
export function isCode(tokens: readonly Token[]): boolean {
  let [depth, balance] = [0, 0];
  for (const { kind } of tokens) {
    if (kind === 'open') depth++;
    if (kind === 'close') depth = Math.max(0, depth - 1);
    if (kind === 'number') balance += depth > 0 ? 1 : -1;
  }
  return balance > 0;
}

/** @param fewest the fewest numbers that count as a table among longer ones */
export function findArrays(all: readonly Token[], fewest = FEWEST_IN_A_TABLE): Block[] {
  if (!all.some(isWord)) return [blockOf(all)];
  const tokens = withoutDimensions(all);
  const blocks: Block[] = [];
  let start = 0;
  for (let end = 0; end <= tokens.length; end++) {
    if (end < tokens.length && !isWord(tokens[end])) continue;
    const run = tokens.slice(start, end);
    const first = run.findIndex(({ kind }) => kind === 'open');
    const last = end < tokens.length ? run.findLastIndex(({ kind }) => kind === 'close') : Infinity;
    if (first >= 0 && isData(run.slice(Math.max(first, last)))) refuseWord(tokens[end]);
    if (isData(first < 0 ? run : run.slice(0, first))) refuseWord(tokens[start - 1] ?? tokens[end]);
    const array = first < 0 ? [] : run.slice(first, last + 1);
    if (isData(array)) refuseArithmetic(tokens, start, end, isVector(blockOf(array)));
    if (array.some(isNumber)) blocks.push(blockOf(array));
    start = end + 1;
  }
  const large = blocks.filter(
    ({ rows, bracket }) => rows.flat().length >= (bracket === '(' ? FEWEST_IN_A_TABLE : fewest),
  );
  return large.length > 0 ? large : blocks;
}

/** Whether the block is one row or one column, so that a transpose leaves its values in order. */
function isVector({ rows }: Block): boolean {
  return rows.length === 1 || (widthOf(rows) ?? 1) === 1;
}

/** Drops the sizes in `q[8][8]`. */
function withoutDimensions(tokens: readonly Token[]): Token[] {
  const kept: Token[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const isSize = tokens[i].text === '[' && tokens[i + 2]?.text === ']' && isNumber(tokens[i + 1]);
    if (isSize && kept.at(-1)?.kind === 'word') i += 2;
    else kept.push(tokens[i]);
  }
  return kept;
}

/** Refuses arithmetic in the rest of the expression, on the lines where the array starts and ends. */
function refuseArithmetic(
  tokens: readonly Token[],
  start: number,
  end: number,
  mayTranspose: boolean,
): void {
  const scan = (from: number, step: number, boundary: RegExp): void => {
    const line = tokens[from - step].line;
    for (let i = from; tokens[i]?.line === line && Math.abs(i - from) < 16; i += step) {
      const { text } = tokens[i];
      if (boundary.test(text)) return;
      if (i === end && mayTranspose && TRANSPOSE.test(text)) continue;
      if (!isWord(tokens[i]) || !ARITHMETIC.test(text) || (step < 0 && /^-$|>$/.test(text)))
        continue;
      refuse(tokens[i], `${quote(text)} changes the table; write out the numbers that result`);
    }
  };
  scan(start - 1, -1, /[=:;]/);
  if (tokens[end - 1].text !== ';') scan(end, 1, /[:;]/);
}

/** Inner brackets and MATLAB's semicolons mark rows. */
function blockOf(tokens: readonly Token[]): Block {
  const marked: Token[][] = [[]];
  for (const token of tokens) {
    if (isNumber(token)) marked.at(-1)!.push(token);
    else if (token.kind !== 'separator' || token.text === ';') marked.push([]);
  }
  const rows = marked.filter(({ length }) => length > 0);
  const isGrid = rows.length > 1;
  const firstNumber = tokens.findIndex(isNumber);
  return {
    rows: isGrid ? rows : byLine(rows[0]),
    isGrid,
    bracket: tokens.findLast(({ kind }, i) => kind === 'open' && i < firstNumber)?.text,
  };
}
