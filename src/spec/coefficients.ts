/** Quantisers and weights: one number for each coefficient, from a list or from the text of a file. */
import type Fraction from 'fraction.js';
import { product } from '../util/arrays.js';
import { readTable, type Subject } from './tables/read.js';
import type { TableShape } from './tables/readings.js';
import { refuse } from './tables/tokens.js';
import { listOf, located, quote, UsageError } from './usage-error.js';
import { lengthOf, parseRational, type Reader, type Span, textOf } from './values.js';

export const TABLE_KEYS = ['quant', 'weights'] as const;
/** The options that may name a file. */
export const FILE_KEYS = [...TABLE_KEYS, 'window'] as const;
export type TableKey = (typeof FILE_KEYS)[number];

export interface CoefficientTable {
  readonly values: readonly Fraction[];
  /** The file that they came from and which of its tables, for the command in the header. */
  readonly file?: string;
  readonly table?: number;
}

/** The option as it is given. Text is read once the kernel's shape is known. */
export type TableSource = { readonly file?: string } & (
  { readonly values: readonly Fraction[] } | { readonly text: string }
);

const SUBJECTS: Record<TableKey, Subject> = {
  quant: { noun: 'divisors', picker: '--quant-table', isSigned: false },
  weights: { noun: 'weights', picker: '--weights-table', isSigned: true },
  window: {
    noun: 'values',
    picker: 'a file of its own',
    isSigned: true,
    purpose: 'for its rising slope or for both',
  },
};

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
  return numbersIn(
    'quant',
    text,
    counts?.map((count) => ({ count })),
    table,
  );
}

function numbersIn(
  key: TableKey,
  text: string,
  shapes?: readonly TableShape[],
  table?: number,
): string[] {
  try {
    return readTable(text, SUBJECTS[key], shapes, table).map((cell) => {
      const fault = findFault(key, parseRational(cell.value));
      return fault ? refuse(cell, `${quote(cell.value)} ${fault}`) : cell.value;
    });
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(error.message, key) : error;
  }
}

/** Whether its magnitude lies from 1/limit to the limit. */
export function isWithin(value: Fraction, limit: bigint): boolean {
  return value.n * limit >= value.d && value.n <= limit * value.d;
}

/** A gain and a divisor reach this together, and every constant is then still a normal f32. */
export const LARGEST_FACTOR = 10n ** 21n;

function findFault(key: TableKey, value: Fraction | undefined): string | undefined {
  if (!value) return 'is not a number; remove it, or start a comment with #';
  if (key !== 'quant') {
    if (value.n === 0n || isWithin(value, LARGEST_FACTOR)) return undefined;
    return 'cannot be a weight; use 0, or a magnitude from 1e-21 to 1e21';
  }
  if (value.s > 0n && isWithin(value, 10n ** 9n)) return undefined;
  return 'cannot be a divisor; use a number from 1e-9 to 1e9';
}

export function tableReader(key: TableKey): Reader<TableSource> {
  const { noun } = SUBJECTS[key];
  return (value) => {
    const given = (Array.isArray(value) ? { [noun]: value } : value) as Record<string, unknown>;
    const file = typeof given?.file === 'string' ? given.file : undefined;
    if (typeof given?.text === 'string') return { file, text: given.text };
    const list = given?.[noun];
    if (!Array.isArray(list)) {
      throw new UsageError(`is not a list of ${noun}; pass one, or a file's content as { text }`);
    }
    const values = list.flat().map((entry: unknown, index) => {
      const number = parseRational(textOf(entry));
      const fault = findFault(key, number);
      if (fault) throw new UsageError(`has ${quote(entry)} at index ${index}, which ${fault}`);
      return number!;
    });
    return { file, values };
  };
}

/** The numbers of what is kept. The source may cover that, or the whole transform. */
export function resolveTable(
  key: TableKey,
  source: TableSource,
  table: number | undefined,
  sides: readonly number[],
  keep: readonly Span[],
): CoefficientTable {
  const { file } = source;
  const [whole, kept] = [sides, keep.map(lengthOf)].map((lengths) => ({
    count: product(lengths),
    columns: lengths.at(1),
  }));
  const shapes = kept.count < whole.count ? [whole, kept] : [whole];
  const all =
    'text' in source
      ? located(file ?? `--${key}`, () => numbersIn(key, source.text, shapes, table)).map((text) =>
          parseRational(text)!,
        )
      : tableOfList(key, source.values, shapes, table);
  const isKept = (_: Fraction, index: number): boolean =>
    (whole.columns ? [Math.floor(index / whole.columns), index % whole.columns] : [index]).every(
      (at, side) => at >= keep[side].first && at <= keep[side].last,
    );
  return { file, table, values: all.length < whole.count ? all : all.filter(isKept) };
}

/** A window's rising slope, or both of its slopes. */
export function resolveSlopes(source: TableSource, length: number): readonly Fraction[] {
  const shapes = [{ count: length }, { count: 2 * length }];
  if ('text' in source) {
    const texts = located(source.file ?? '--window', () =>
      numbersIn('window', source.text, shapes),
    );
    return texts.map((text) => parseRational(text)!);
  }
  if (shapes.some(({ count }) => count === source.values.length)) return source.values;
  throw new UsageError(
    `--window has ${source.values.length} values; give ${length} for its rising slope, or ${2 * length} for both`,
    'window',
  );
}

/** A list holds one table, or with `table` several back to back. */
function tableOfList(
  key: TableKey,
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
    `--${key} has ${list.length} ${SUBJECTS[key].noun}; give ${listOf(counts)}, one for each coefficient${which}`,
    key,
  );
}
