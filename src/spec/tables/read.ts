/** Finds a table of numbers in a file as people save it, or says why the file is ambiguous. */
import { unique } from '../../util/arrays.js';
import { listOf, quote } from '../usage-error.js';
import { findArrays, isCode } from './arrays.js';
import { chooseTable, refuseBranches, splitInHalves } from './choose.js';
import { withoutConsoleMarks } from './consoles.js';
import { mayBePairs, namedIndices } from './indices.js';
import { findBlocks, refuseBadCell, refuseEmptyCell } from './lines.js';
import { checkMacros, withPlainLiterals } from './literals.js';
import {
  countOf,
  fittingReadings,
  oddRowOf,
  readingsOf,
  shapeFault,
  type TableShape,
  tablesIn,
  type TableSubject,
} from './readings.js';
import {
  areIndices,
  type Block,
  isNumber,
  isPlain,
  refuse,
  type Token,
  tokenize,
  valueOf,
  valuesOf,
  withoutComments,
  withPlainSigns,
} from './tokens.js';

interface TableInFile {
  /** Each value is in decimal, or a fraction. */
  readonly cells: readonly { readonly value: string; readonly line: number }[];
  /** The index of the table that was chosen among several, where the user gave none. */
  readonly chosen?: number;
}

interface Found {
  readonly tokens: readonly Token[];
  readonly tables: readonly Block[];
}

/**
 * @param shapes the acceptable sizes; without them, any size is accepted
 * @param index which table, where the file has several
 */
export function readTable(
  text: string,
  subject: TableSubject,
  shapes?: readonly TableShape[],
  index?: number,
): TableInFile {
  const { key, noun, isSigned, purpose, hintOnCount } = subject;
  const bare = withoutConsoleMarks(withoutComments(text));
  const cleaned = isSigned ? withPlainSigns(bare) : bare;
  const { tokens, tables: blocks } = findTables(cleaned, subject, shapes);
  const isAskedOfOne = index !== undefined && blocks.length === 1;
  // Plain tables are numbered first. Older releases saw only those, and a stored config's index must not move.
  const ordered = [...blocks.filter(isPlain), ...blocks.filter((it) => !isPlain(it))];
  const tables = ordered.flatMap((it) => splitInHalves(it, subject, shapes, isAskedOfOne));
  const readings = tables.map((table) => fittingReadings(table, shapes, isSigned));
  const counts = shapes?.map(({ count }) => count);
  const wanted = `${listOf(counts ?? ['some'])}, ${purpose}`;
  const fitting = readings.filter(({ length }) => length > 0).length;
  if (fitting < tables.length && (index === undefined || fitting === 0)) refuseBadCell(tokens);
  if (tables.length === 0) refuse({ line: 1 }, `the table has 0 ${noun}; give ${wanted}`);
  if (index === undefined && blocks.length === 1) refuseBranches(text, blocks[0]);
  const chosen =
    index === undefined && tables.length > 1 && fitting > 0
      ? chooseTable(tables, readings, subject, counts)
      : undefined;
  const picked = index ?? chosen ?? 0;
  const choices = tables.length === 1 ? '0' : `0 to ${tables.length - 1}`;
  const table =
    tables[picked] ??
    refuse(tokens.at(-1)!, `the file ends before table ${picked}; use --${key}-table ${choices}`);

  const [reading, other] = readings[picked];
  refuseBranches(text, table);
  const [[first]] = table.rows;
  refuseDisorder(table);
  if (!reading) {
    const odd = oddRowOf(table);
    const where = odd ? `, with ${odd.length} in this row` : '';
    const count = countOf(readingsOf(table)[0]);
    if (index === undefined && tables.length > 1) refuseAll(tables, noun, wanted);
    const [blamed, hint] = [odd ?? table.rows.at(-1)!, hintOnCount?.(count) ?? ''];
    refuse(blamed[0], `the table has ${count} ${noun}${where}; give ${wanted}${hint}`);
  }
  const halfFits = shapes?.some((it) => it.columns !== 2 && 2 * it.count === countOf(reading));
  if (other || (halfFits && mayBePairs(reading.rows))) {
    const size = `${table.rows.length} rows of ${table.rows.at(-1)!.length}`;
    const [count, fewer] = [countOf(reading), other ? countOf(other) : reading.rows.length];
    const cause =
      count === fewer
        ? 'the first or the last column could be the indices'
        : `${size} could be ${count} ${noun}, or ${fewer} with their indices`;
    refuse(first, `${cause}; put "index" above the indices, or just the ${noun} on one line`);
  }
  const fault = shapeFault(reading, shapes);
  if (fault) refuse(first, `${fault}; check --n, or put the ${noun} on one line`);
  const numbers = reading.rows.flat();
  refuseThousands(numbers);
  checkMacros(numbers);
  return { cells: valuesOf(reading).map((value, i) => ({ value, line: numbers[i].line })), chosen };
}

function refuseAll(tables: readonly Block[], noun: string, wanted: string): never {
  const counts = listOf(unique(tables.map(countOf)).slice(0, 8));
  const cause = `each of the file's ${tables.length} tables has ${counts} ${noun}`;
  return refuse(tables[0].rows[0][0], `${cause}; give ${wanted}`);
}

/** A comma between digits is a decimal comma where other marks separate the cells. */
function findTables(text: string, { fewest }: TableSubject, shapes?: readonly TableShape[]): Found {
  const fits = (table: Block): boolean => fittingReadings(table, shapes).length > 0;
  const tablesOf = (tokens: readonly Token[]): Found => {
    refuseEmptyCell(tokens, ',;');
    const split = (block: Block): Block[] => tablesIn(block, shapes);
    const blocks = isCode(tokens)
      ? findArrays(tokens, fewest)
      : findBlocks(tokens, (block) => split(block).every(fits));
    return { tokens, tables: blocks.flatMap(split) };
  };
  const tokens = withPlainLiterals(tokenize(text, false));
  const mayBeDecimal = !isCode(tokens) && /\d,\d/.test(text) && !/\d,\d{1,99},\d/.test(text);
  if (!mayBeDecimal) return tablesOf(tokens);
  const isCertain = (line: string): boolean => /\d,\d/.test(line) && /\d"?[;\t]+"?\d/.test(line);
  if (!text.split('\n').some(isCertain)) {
    const plain = tablesOf(tokens);
    refuseDecimalColumn(plain.tokens, text, shapes);
    if (plain.tables.some(fits) || !/\d[ \t;|]{1,99}\d/.test(text)) return plain;
  }
  return tablesOf(tokenize(text, true));
}

/** Rows are read from top to bottom, so indices in another order would mislead. */
function refuseDisorder(table: Block): void {
  for (const column of namedIndices(table)) {
    const indices = table.rows.map((row) => row[column]);
    if (areIndices(indices)) continue;
    const start = Number(valueOf(indices[0]) === 1);
    const stray = indices.find((index, i) => valueOf(index) !== start + i)!;
    const cause = `the indices do not count up from 0 or 1 at ${quote(stray.text)}`;
    refuse(stray, `${cause}; sort the rows and fill any gap, or remove the indices`);
  }
}

/** Where half of a signal is kept, lines such as 2,5 could be the whole table in pairs, or the kept half as decimals. */
function refuseDecimalColumn(
  tokens: readonly Token[],
  text: string,
  shapes: readonly TableShape[] = [],
): void {
  const [whole, kept] = shapes;
  const pairs = text.match(/^ *[+-]?\d+,\d+\s*$/gm)?.length;
  if (!kept || whole.columns || pairs !== kept.count || 2 * pairs !== whole.count) return;
  // Stored files with pairs of small whole numbers must still be accepted.
  if (/\D,|,\D/.test(text) || !/,(?:0\d|\d{3})/.test(text)) return;
  const remedy = 'write decimals with a point, or put all the numbers on one line';
  const cause = 'these could be pairs of numbers, or have decimal commas';
  refuse(tokens.find(isNumber)!, `${cause}; ${remedy}`);
}

function refuseThousands(numbers: readonly Token[]): void {
  const commas = numbers.filter(({ text }) => text.includes(','));
  if (commas.length === 0 || commas.some(({ text }) => !/^[1-9]\d{0,2},\d{3}$/.test(text))) return;
  const cause = `${quote(commas[0].text)} could have a decimal comma, or one for thousands`;
  refuse(commas[0], `${cause}; write decimals with a point, and thousands with no mark`);
}
