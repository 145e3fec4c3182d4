/** Which of a file's tables is meant, where the user has not said. */
import { chunk, range } from '../../util/arrays.js';
import { listOf } from '../usage-error.js';
import { parseRational } from '../values.js';
import { countOf, type TableShape, type TableSubject } from './readings.js';
import { type Block, isPlain, refuse, valuesOf } from './tokens.js';

/** From this length up, a table with one value too many or too few is more likely damaged than meant for another size. */
const SHORTEST_NEAR_MISS = 12;
const MOST_LISTED = 6;

function isRecognised(table: Block, subject: TableSubject): boolean {
  return !!subject.isRecognised?.(valuesOf(table).map((it) => Number(parseRational(it))));
}

/** @param readings the fitting readings of each table. At least one table has a reading. */
export function chooseTable(
  tables: readonly Block[],
  readings: readonly (readonly Block[])[],
  subject: TableSubject,
  counts: readonly number[] = [],
): number {
  const all = range(tables.length);
  const fitting = all.filter((i) => readings[i].length > 0);
  const isNearMiss = (i: number): boolean =>
    counts.some((it) => it >= SHORTEST_NEAR_MISS && Math.abs(countOf(tables[i]) - it) === 1);
  const candidates = all.filter((i) => fitting.includes(i) || isNearMiss(i));
  const plain = all.filter((i) => isPlain(tables[i]));
  const recognised = fitting.filter((i) => isRecognised(readings[i][0], subject));
  const [only] = [plain, candidates, recognised].filter(
    (it) => it.length === 1 && fitting.includes(it[0]),
  );
  if (only) return only[0];
  const listed = candidates
    .slice(0, MOST_LISTED)
    .map((i) => `${i} (${countOf(tables[i])} from line ${tables[i].rows[0][0].line})`);
  const choices = listOf(candidates.length > MOST_LISTED ? [...listed, 'a later one'] : listed);
  const cause = `the file holds ${tables.length} tables`;
  const [[second]] = tables[candidates[1]].rows;
  return refuse(second, `${cause}; pick one with --${subject.key}-table ${choices}`);
}

/**
 * Splits a block of the larger count if it is really two tables of the smaller count, back to back.
 *
 * @param isAsked whether the user has said that the block holds several
 */
export function splitInHalves(
  block: Block,
  subject: TableSubject,
  shapes: readonly TableShape[] = [],
  isAsked: boolean,
): Block[] {
  const [half, whole] = shapes.map(({ count }) => count);
  if (!subject.isRecognised || countOf(block) !== whole || isRecognised(block, subject))
    return [block];
  const halves = chunk(block.rows.flat(), half).map((row) => ({ ...block, rows: [row] }));
  const areTwo = halves.every((it) => isRecognised(it, subject));
  return areTwo || (isAsked && block.isGrid && block.rows.length === 2) ? halves : [block];
}

/** Preprocessor lines are stripped as comments, so the branches of an #if would run together. */
export function refuseBranches(text: string, { rows, bracket }: Block): void {
  if (bracket !== '{') return;
  const [first, last] = [rows[0][0].line, rows.at(-1)!.at(-1)!.line];
  const inside = text.split('\n').slice(first, last - 1);
  const at = inside.findIndex((line) => /^\s*#\s*el(?:se|if)/.test(line));
  if (at >= 0)
    refuse({ line: first + at + 1 }, 'the table has several #if branches; keep only one');
}
