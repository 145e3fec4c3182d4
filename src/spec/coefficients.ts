/** Quantisers, weights and windows: tables of numbers, from a list or from the text of a file. */
import Fraction from 'fraction.js';
import { inverted, product } from '../util/arrays.js';
import { looksLikeWindow } from './reconstruction.js';
import { readTable } from './tables/read.js';
import type { TableSubject, TableShape } from './tables/readings.js';
import { refuse } from './tables/tokens.js';
import { listOf, located, quote, UsageError } from './usage-error.js';
import { lengthOf, parseRational, type Reader, type Span, textOf } from './values.js';
import { zigzagOrder } from './zigzag.js';

export const TABLE_KEYS = ['quant', 'weights'] as const;
/** The options that may name a file. */
export const FILE_KEYS = [...TABLE_KEYS, 'window'] as const;
export type TableKey = (typeof FILE_KEYS)[number];

/** Where a table came from, for the command in the header. */
export interface TableOrigin {
  readonly file?: string;
  /** "zigzag", or "q15" and the like. */
  readonly format?: string;
  /** Which of the file's tables. */
  readonly table?: number;
  /** Whether dctgen chose that one. */
  readonly isChosen?: boolean;
}

export interface CoefficientTable extends TableOrigin {
  readonly values: readonly Fraction[];
}

/** The option as it is given. Text is read once the kernel's shape is known. */
export type TableSource = Pick<TableOrigin, 'file' | 'format'> &
  ({ readonly values: readonly Fraction[] } | { readonly text: string });

const FOR_EACH = 'one for each coefficient';
const SUBJECTS: Record<TableKey, TableSubject> = {
  quant: { noun: 'divisors', picker: '--quant-table', isSigned: false, purpose: FOR_EACH },
  weights: { noun: 'weights', picker: '--weights-table', isSigned: true, purpose: FOR_EACH },
  window: {
    noun: 'values',
    picker: '--window-table',
    isSigned: true,
    purpose: 'for its rising slope or for both',
    fewest: 2,
  },
};

const MOST_FRACTION_BITS = 63;
/** The smallest normal f32. A window's tail may go below it, and then counts as 0. */
const LEAST_IN_WINDOW = new Fraction(2).pow(-126);

/** "q15:w.h" is the format "q15" and the file "w.h". */
export function splitFormat(name: string): { format?: string; file: string } {
  const [, format, file = name] = /^(zigzag|q\d+):(.*)$/is.exec(name) ?? [];
  return { format: format?.toLowerCase(), file };
}

export function fractionBitsOf(format: string | undefined): number {
  return format?.startsWith('q') ? Number(format.slice(1)) : 0;
}

/**
 * The divisors in a table's text, in decimal.
 *
 * @param counts how many the table may hold
 * @param table which one, where the text holds several
 */
export function parseQuantTable(
  text: string,
  counts?: readonly number[],
  table?: number,
): string[] {
  const shapes = counts?.map((count) => ({ count }));
  return numbersIn('quant', SUBJECTS.quant, { text }, shapes, table).texts;
}

function numbersIn(
  key: TableKey,
  subject: TableSubject,
  { text, format }: TableSource & { text: string },
  shapes?: readonly TableShape[],
  table?: number,
): { texts: string[]; chosen?: number } {
  try {
    const { cells, chosen } = readTable(text, subject, shapes, table);
    const texts = cells.map((cell) => {
      const fault = findFault(key, inUnits(cell.value, format));
      return fault ? refuse(cell, `${quote(cell.value)} ${fault}`) : cell.value;
    });
    return { texts, chosen };
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message, key) : error;
  }
}

function inUnits(text: string, format: string | undefined): Fraction | undefined {
  return parseRational(text)?.div(2n ** BigInt(fractionBitsOf(format)));
}

/** Whether its magnitude lies from 1/limit to the limit. */
export function isWithin(value: Fraction, limit: bigint): boolean {
  return value.n * limit >= value.d && value.n <= limit * value.d;
}

/** A gain and a divisor reach this together, and every constant is then still a normal f32. */
export const LARGEST_FACTOR = 10n ** 21n;

function findFault(key: TableKey, value: Fraction | undefined): string | undefined {
  if (!value) return 'is not a number; remove it, or start a comment with #';
  if (key === 'window')
    return value.abs().lte(LARGEST_FACTOR)
      ? undefined
      : 'is too large for a window; use a magnitude up to 1e21';
  if (key === 'weights') {
    if (value.n === 0n || isWithin(value, LARGEST_FACTOR)) return undefined;
    return 'cannot be a weight; use 0, or a magnitude from 1e-21 to 1e21';
  }
  if (value.s > 0n && isWithin(value, 10n ** 9n)) return undefined;
  return 'cannot be a divisor; use a number from 1e-9 to 1e9';
}

function readFormat(key: TableKey, given: unknown): string | undefined {
  if (given === undefined) return undefined;
  const format = textOf(given);
  if (/^q\d+$/.test(format) && fractionBitsOf(format) <= MOST_FRACTION_BITS) return format;
  if (format === 'zigzag' && key !== 'window') return format;
  const known = `q0 to q${MOST_FRACTION_BITS}${key === 'window' ? '' : ', or zigzag'}`;
  throw new UsageError(`cannot have the format ${quote(given)}; use ${known}`);
}

const listIn = (value: unknown): unknown[] | undefined =>
  Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as unknown[]) : undefined;

export function tableReader(key: TableKey): Reader<TableSource> {
  const { noun } = SUBJECTS[key];
  return (value) => {
    if (value === '') throw new UsageError('names no file; give one, or drop the flag');
    const given = (listIn(value) ? { [noun]: value } : value) as Record<string, unknown>;
    const file = typeof given?.file === 'string' ? given.file : undefined;
    const format = readFormat(key, given?.format);
    if (typeof given?.text === 'string') return { file, format, text: given.text };
    const list = listIn(given?.[noun])?.flatMap((row) => listIn(row) ?? [row]);
    if (!list) {
      throw new UsageError(`is not a list of ${noun}; pass one, or a file's content as { text }`);
    }
    const values = list.map((entry, index) => {
      const number = inUnits(textOf(entry), format);
      const fault = findFault(key, number);
      if (fault) throw new UsageError(`has ${quote(entry)} at index ${index}, which ${fault}`);
      return number!;
    });
    return { file, format, values };
  };
}

/** The source's table of one of these shapes. */
function tableOfSource(
  key: TableKey,
  subject: TableSubject,
  source: TableSource,
  shapes: readonly TableShape[],
  table: number | undefined,
): CoefficientTable {
  const { file, format } = source;
  if ('values' in source)
    return { file, format, table, values: tableOfList(key, subject, source.values, shapes, table) };
  const { texts, chosen } = located(file ?? `--${key}`, () =>
    numbersIn(key, subject, source, shapes, table),
  );
  const values = texts.map((text) => inUnits(text, format)!);
  return { file, format, table: table ?? chosen, isChosen: chosen !== undefined, values };
}

/** The numbers of what is kept, row by row. The source may cover that, or the whole transform. */
export function resolveTable(
  key: TableKey,
  source: TableSource,
  table: number | undefined,
  sides: readonly number[],
  keep: readonly Span[],
): CoefficientTable {
  const isZigzag = source.format === 'zigzag';
  if (isZigzag && sides.length === 1)
    throw new UsageError(
      'zigzag order is that of a block; give a 2-D --n such as 8x8, or drop "zigzag:"',
      key,
    );
  const [whole, kept] = [sides, keep.map(lengthOf)].map((lengths) => ({
    count: product(lengths),
    columns: lengths.at(1),
  }));
  const shapes = kept.count < whole.count ? [whole, kept] : [whole];
  const { values, ...origin } = tableOfSource(key, SUBJECTS[key], source, shapes, table);
  const own = values.length < whole.count ? kept : whole;
  const all = isZigzag
    ? inverted(zigzagOrder(own.count / own.columns!, own.columns!)).map((place) => values[place])
    : values;
  const isKept = (_: Fraction, index: number): boolean =>
    (whole.columns ? [Math.floor(index / whole.columns), index % whole.columns] : [index]).every(
      (at, side) => at >= keep[side].first && at <= keep[side].last,
    );
  return { ...origin, values: own === kept ? all : all.filter(isKept) };
}

/** A window's rising slope, or both of its slopes. */
export function resolveSlopes(
  source: TableSource,
  table: number | undefined,
  length: number,
): CoefficientTable {
  const subject: TableSubject = {
    ...SUBJECTS.window,
    isRecognised: (values) => looksLikeWindow(values, length),
    hintOnCount: (count) =>
      count > length && count < 2 * length
        ? `. If it leaves out its last zeros, as LC3's tables do, add those ${2 * length - count}`
        : '',
  };
  const own = tableOfSource(
    'window',
    subject,
    source,
    [{ count: length }, { count: 2 * length }],
    table,
  );
  const values = own.values.map((it) => (it.abs().lt(LEAST_IN_WINDOW) ? new Fraction(0) : it));
  if (values.some(({ n }) => n !== 0n)) return { ...own, values };
  throw new UsageError(
    'every value of the window is 0, so nothing is left to compute; check --window',
    'window',
  );
}

/** A list holds one table, or with `table` several back to back. */
function tableOfList(
  key: TableKey,
  { noun, purpose, hintOnCount }: TableSubject,
  list: readonly Fraction[],
  shapes: readonly TableShape[],
  table: number | undefined,
): readonly Fraction[] {
  const counts = shapes.map(({ count }) => count);
  const count = counts.find((it) =>
    table === undefined ? it === list.length : list.length % it === 0,
  );
  const start = (table ?? 0) * (count ?? 0);
  if (count && start < list.length) return list.slice(start, start + count);
  const which = table ? ` of tables 0 to ${table}` : '';
  throw new UsageError(
    `--${key} has ${list.length} ${noun}; give ${listOf(counts)}, ${purpose}${which}${hintOnCount?.(list.length) ?? ''}`,
    key,
  );
}
