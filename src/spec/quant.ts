/** Quantisers: one divisor for each coefficient, from a list or from the text of a file. */
import type Fraction from 'fraction.js';
import { product } from '../util/arrays.js';
import { readTable } from './tables/read.js';
import type { TableShape } from './tables/readings.js';
import { refuse } from './tables/tokens.js';
import { listOf, located, quote, UsageError } from './usage-error.js';
import { lengthOf, parseRational, type Span, textOf } from './values.js';

export interface Quantiser {
  readonly divisors: readonly Fraction[];
  /** The file that they came from and which of its tables, for the command in the header. */
  readonly file?: string;
  readonly table?: number;
}

/** The option as it is given. Text is read once the kernel's shape is known. */
export type QuantSource = { readonly file?: string } & (
  { readonly divisors: readonly Fraction[] } | { readonly text: string }
);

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
  return divisorsIn(
    text,
    counts?.map((count) => ({ count })),
    table,
  );
}

function divisorsIn(text: string, shapes?: readonly TableShape[], table?: number): string[] {
  return readTable(text, shapes, table).map((cell) => {
    const fault = findFault(parseRational(cell.value));
    return fault ? refuse(cell, `${quote(cell.value)} ${fault}`) : cell.value;
  });
}

function findFault(divisor: Fraction | undefined): string | undefined {
  if (!divisor) return 'is not a number; remove it, or start a comment with #';
  if (divisor.mul(1e9).gte(1) && divisor.lte(1e9)) return undefined;
  return 'cannot be a divisor; use a number from 1e-9 to 1e9';
}

export function readQuantSource(value: unknown): QuantSource {
  const given = (Array.isArray(value) ? { divisors: value } : value) as Record<string, unknown>;
  const file = typeof given?.file === 'string' ? given.file : undefined;
  if (typeof given?.text === 'string') return { file, text: given.text };
  if (!Array.isArray(given?.divisors)) {
    throw new UsageError("is not a list of divisors; pass one, or a file's content as { text }");
  }
  const divisors = given.divisors.flat().map((entry: unknown, index) => {
    const divisor = parseRational(textOf(entry));
    const fault = findFault(divisor);
    if (fault) throw new UsageError(`has ${quote(entry)} at index ${index}, which ${fault}`);
    return divisor!;
  });
  return { file, divisors };
}

/** The divisors of what is kept. The source may cover that, or the whole transform. */
export function resolveQuantiser(
  source: QuantSource,
  table: number | undefined,
  sides: readonly number[],
  keep: readonly Span[],
): Quantiser {
  const { file } = source;
  const [whole, kept] = [sides, keep.map(lengthOf)].map((lengths) => ({
    count: product(lengths),
    columns: lengths.at(1),
  }));
  const shapes = kept.count < whole.count ? [whole, kept] : [whole];
  const all =
    'text' in source
      ? located(file ?? '--quant', () => divisorsIn(source.text, shapes, table)).map((text) =>
          parseRational(text)!,
        )
      : tableOfList(source.divisors, shapes, table);
  const isKept = (_: Fraction, index: number): boolean =>
    (whole.columns ? [Math.floor(index / whole.columns), index % whole.columns] : [index]).every(
      (at, side) => at >= keep[side].first && at <= keep[side].last,
    );
  return { file, table, divisors: all.length < whole.count ? all : all.filter(isKept) };
}

/** A list holds one table, or with `table` several back to back. */
function tableOfList(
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
    `--quant has ${list.length} divisors; give ${listOf(counts)}, one for each coefficient${which}`,
    'quant',
  );
}
