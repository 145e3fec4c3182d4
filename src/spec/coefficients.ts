/** Quantisers, weights and windows: tables of numbers, from a list or from the text of a file. */
import Fraction from 'fraction.js';
import { inverted, product } from '../util/arrays.js';
import { looksLikeWindow } from './reconstruction.js';
import { readTable } from './tables/read.js';
import type { TableShape, TableSubject } from './tables/readings.js';
import { refuse } from './tables/tokens.js';
import { catchRefusal, listOf, located, quote, UsageError } from './usage-error.js';
import { lengthOf, parseRational, type Reader, type Span, textOf } from './values.js';
import { zigzagOrder } from './zigzag.js';

export const TABLE_KEYS = ['quant', 'weights'] as const;
/** The options that may name a file. */
export const FILE_KEYS = [...TABLE_KEYS, 'window'] as const;
type TableKey = (typeof FILE_KEYS)[number];

/** Where a table came from, for the command in the header. */
export interface TableOrigin {
  readonly file?: string;
  /** "zigzag", or "q15" and the like. */
  readonly format?: string;
  /** Which of the file's tables. */
  readonly table?: number;
  /** Whether dctgen chose the table, because the user gave no index. */
  readonly isChosen?: boolean;
}

export interface CoefficientTable extends TableOrigin {
  readonly values: readonly Fraction[];
}

/** The option as it is given. Text is read once the kernel's shape is known. */
export type TableSource = Pick<TableOrigin, 'file' | 'format'> &
  ({ readonly values: readonly Fraction[] } | { readonly text: string });

const FOR_EACH = 'one for each coefficient';
const FOR_SLOPES = 'for its rising slope or for both';
const SUBJECTS: Record<TableKey, TableSubject> = {
  quant: { key: 'quant', noun: 'divisors', isSigned: false, purpose: FOR_EACH },
  weights: { key: 'weights', noun: 'weights', isSigned: true, purpose: FOR_EACH },
  window: { key: 'window', noun: 'values', isSigned: true, purpose: FOR_SLOPES, fewest: 2 },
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
  return numbersIn(SUBJECTS.quant, { text }, shapes, table).texts;
}

function numbersIn(
  subject: TableSubject,
  { text, format }: TableSource & { text: string },
  shapes?: readonly TableShape[],
  table?: number,
): { texts: string[]; chosen?: number } {
  const read = (): ReturnType<typeof numbersIn> => {
    const { cells, chosen } = readTable(text, subject, shapes, table);
    const texts = cells.map((cell) => {
      const fault = findFault(subject.key, parseInFormat(cell.value, format));
      return fault ? refuse(cell, `${quote(cell.value)} ${fault}`) : cell.value;
    });
    return { texts, chosen };
  };
  return catchRefusal(read, ({ message }) => {
    throw new UsageError(message, subject.key);
  });
}

function parseInFormat(text: string, format: string | undefined): Fraction | undefined {
  return parseRational(text)?.div(2n ** BigInt(fractionBitsOf(format)));
}

/** Whether the magnitude lies from 1/limit to the limit. */
export function isWithin(value: Fraction, limit: bigint): boolean {
  return value.n * limit >= value.d && value.n <= limit * value.d;
}

/** The largest gain over the smallest divisor. Every constant is then still a normal f32. */
export const LARGEST_FACTOR = 10n ** 21n;

function findFault(key: string, value: Fraction | undefined): string | undefined {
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

function readFormat(key: TableKey, value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const format = textOf(value);
  if (/^q\d+$/.test(format) && fractionBitsOf(format) <= MOST_FRACTION_BITS) return format;
  if (format === 'zigzag' && key !== 'window') return format;
  const formats = `q0 to q${MOST_FRACTION_BITS}${key === 'window' ? '' : ', or zigzag'}`;
  throw new UsageError(`cannot have the format ${quote(value)}; use ${formats}`);
}

const listIn = (value: unknown): unknown[] | undefined =>
  Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as unknown[]) : undefined;

export function tableReader(key: TableKey): Reader<TableSource> {
  const { noun } = SUBJECTS[key];
  return (value) => {
    if (value === '') throw new UsageError('names no file; give one, or drop the flag');
    const fields = (listIn(value) ? { [noun]: value } : value) as Record<string, unknown>;
    const file = typeof fields?.file === 'string' ? fields.file : undefined;
    const format = readFormat(key, fields?.format);
    if (typeof fields?.text === 'string') return { file, format, text: fields.text };
    const list = listIn(fields?.[noun])?.flatMap((row) => listIn(row) ?? [row]);
    if (!list) {
      throw new UsageError(`is not a list of ${noun}; pass one, or a file's content as { text }`);
    }
    const values = list.map((entry, index) => {
      const number = parseInFormat(textOf(entry), format);
      const fault = findFault(key, number);
      if (fault) throw new UsageError(`has ${quote(entry)} at index ${index}, which ${fault}`);
      return number!;
    });
    return { file, format, values };
  };
}

/** Takes a table of one of these shapes from a list or from a file's text. */
function tableOfSource(
  subject: TableSubject,
  source: TableSource,
  shapes: readonly TableShape[],
  table: number | undefined,
): CoefficientTable {
  const { file, format } = source;
  if ('values' in source)
    return { file, format, table, values: tableOfList(subject, source.values, shapes, table) };
  const { texts, chosen } = located(file ?? `--${subject.key}`, () =>
    numbersIn(subject, source, shapes, table),
  );
  const values = texts.map((text) => parseInFormat(text, format)!);
  return { file, format, table: table ?? chosen, isChosen: chosen !== undefined, values };
}

/** One number for each kept coefficient, row by row. The source may list those alone, or every coefficient. */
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
  const { values, ...origin } = tableOfSource(SUBJECTS[key], source, shapes, table);
  const shape = values.length < whole.count ? kept : whole;
  const all = isZigzag
    ? inverted(zigzagOrder(shape.count / shape.columns!, shape.columns!)).map((i) => values[i])
    : values;
  const isKept = (_: Fraction, index: number): boolean =>
    (whole.columns ? [Math.floor(index / whole.columns), index % whole.columns] : [index]).every(
      (at, side) => at >= keep[side].first && at <= keep[side].last,
    );
  return { ...origin, values: shape === kept ? all : all.filter(isKept) };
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
  const found = tableOfSource(subject, source, [{ count: length }, { count: 2 * length }], table);
  const values = found.values.map((it) => (it.abs().lt(LEAST_IN_WINDOW) ? new Fraction(0) : it));
  if (values.some(({ n }) => n !== 0n)) return { ...found, values };
  throw new UsageError(
    'every value of the window is 0, so nothing is left to compute; check --window',
    'window',
  );
}

/** A list holds one table, or with `table` several back to back. */
function tableOfList(
  { key, noun, purpose, hintOnCount }: TableSubject,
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
