/** Cuts a file that holds a table into tokens, in one pass. */
import { groupBy } from '../../util/arrays.js';
import { refuseAt } from '../text.js';
import { quote, UsageError } from '../usage-error.js';

export interface Token {
  readonly kind: 'number' | 'word' | 'open' | 'close' | 'separator';
  readonly text: string;
  readonly line: number;
  /** The macro around a number. It is empty for a cast, a hex float and the like, and absent for a plain number. */
  readonly macro?: string;
}

/** Numbers that stand together in a file: a table, several, or part of one. */
export interface Block {
  readonly rows: readonly (readonly Token[])[];
  /** Whether the file marks the rows. Otherwise they are just where its lines wrap. */
  readonly isGrid: boolean;
  /** The bracket that opens an array, which hints at its language. */
  readonly bracket?: string;
  /** The names of the columns, if the line above the block gives them. */
  readonly heading?: readonly string[];
}

export function widthOf(rows: Block['rows']): number | undefined {
  return rows.every(({ length }) => length === rows[0].length) ? rows[0].length : undefined;
}

/** Whether every number is written without a macro, cast or other literal syntax of source code. */
export function isPlain({ rows }: Block): boolean {
  return rows.flat().every(({ macro }) => macro === undefined);
}

export function byLine(tokens: readonly Token[]): Token[][] {
  return [...groupBy(tokens, ({ line }) => line).values()];
}

/** A spreadsheet's #N/A or #DIV/0! is a bad cell, and does not start a comment. */
const COMMENT = /\/\*[^]*?(?:\*\/|$)|(?:#(?!N\/A|[A-Z/0]{1,12}[!?])|\/\/|(?<!\S)%).*/g;
/** The line continuations of C and MATLAB. */
const CONTINUATION = /(?:\\|\.\.\.) *$/gm;

const DECIMAL = String.raw`[+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[+-]?\d{1,3})?`;
const SUFFIX = String.raw`(?:_?[ui](?:8|16|32|64)|u?l{0,2}|_?f(?:32|64)?)`;
const NUMBER = new RegExp(
  `^(0x[\\da-f]+|0o[0-7]+|0b[01]+|${DECIMAL}(?:/${DECIMAL})?)${SUFFIX}$`,
  'i',
);
const LONGEST_NUMBER = 100;

const PLAIN = String.raw`[^\s,;|"'()[\]{}]`;
const PUNCTUATION = String.raw`[\n\t,;|()[\]{}]|(?<=\])'`;
/** C++ separates groups of digits with a quote. */
const QUOTED_DIGITS = String.raw`[+-]?\d[\w.]{0,99}(?:'[\da-fA-F][\w.]{0,99}){1,30}`;
const TOKEN = new RegExp(
  `${PUNCTUATION}|(?<=")\\d+,\\d+(?=")|(?<!')${QUOTED_DIGITS}|${PLAIN}+`,
  'g',
);
const TOKEN_WITH_COMMA = new RegExp(`(?:${PLAIN}|,){1,999}|${PUNCTUATION}`, 'g');

export function refuse({ line }: Pick<Token, 'line'>, message: string): never {
  throw new UsageError(`line ${line}: ${message}`);
}

export function refuseWord(word: Token): never {
  return refuse(word, `${quote(word.text)} is not a number; remove it, or start a comment with #`);
}

export function withoutComments(text: string): string {
  return text.replace(COMMENT, (it) => ` ${it.replace(/[^\n]+/g, '')}`).replace(CONTINUATION, ' ');
}

/** A spreadsheet may write −2 as (2) or as 2-. Other programs mean +2 by (2), so both are refused. */
const ACCOUNTING =
  /(?<![\w)\]>])\( {0,9}\d{1,30}(?:[.,]\d{1,30})? {0,9}\)(?=[ \t]{0,9}(?:[,;|"\t]|$))|(?<![\w.-])\d[\d.]{0,30}-(?![\w.>-])/m;

export function withPlainSigns(text: string): string {
  const found = ACCOUNTING.exec(text);
  if (!found) return text.replaceAll('\u2212', '-');
  const remedy = 'write a minus sign before the number';
  return refuseAt(text, found.index, `${quote(found[0])} may be negative; ${remedy}`);
}

/** Quotes are dropped, apart from MATLAB's transposition. */
export function tokenize(text: string, hasDecimalCommas: boolean): Token[] {
  const tokens: Token[] = [];
  const quotesArrays = text.includes("'[");
  let line = 1;
  for (const [match] of text.matchAll(hasDecimalCommas ? TOKEN_WITH_COMMA : TOKEN)) {
    if (match === '\n') line++;
    else if (match !== "'" || !quotesArrays)
      tokens.push({ kind: kindOf(match), text: match, line });
  }
  return tokens;
}

export function kindOf(text: string): Token['kind'] {
  if (',;|\t'.includes(text)) return 'separator';
  if ('([{'.includes(text)) return 'open';
  if (')]}'.includes(text)) return 'close';
  return text.length <= LONGEST_NUMBER && NUMBER.test(text) ? 'number' : 'word';
}

export const isNumber = ({ kind }: Token): boolean => kind === 'number';
export const isWord = ({ kind }: Token): boolean => kind === 'word';

/** A plain number's value. A spreadsheet may give even an index a decimal comma. */
export const valueOf = ({ text }: Token): number => Number(text.replace(',', '.'));

/** Whether these count up from 0 or 1, as the labels of rows and columns do. */
export function areIndices(numbers: readonly Token[]): boolean {
  const start = valueOf(numbers[0]);
  return (start === 0 || start === 1) && numbers.every((it, i) => valueOf(it) === start + i);
}

/** A block's numbers in decimal, as the file's language reads them. */
export function valuesOf({ rows, bracket }: Block): string[] {
  const tokens = rows.flat();
  const bare = tokens.map(({ text }) => NUMBER.exec(text)![1].replace(',', '.'));
  // 099 is not valid octal, so a table with such a number is decimal, padded with zeros.
  const isOctal = bracket !== undefined && !bare.some((text) => /^0\d*[89]\d*$/.test(text));
  return bare.map((text, i) => {
    if (/^0[xob]/i.test(text)) return String(BigInt(text));
    if (!isOctal || !/^0\d+$/.test(text) || Number(text) < 8) return text;
    const octal = String(BigInt(`0o${text}`));
    if (bracket === '{') return octal;
    return refuse(tokens[i], `${quote(text)} could be ${Number(text)} or ${octal}; write that`);
  });
}
