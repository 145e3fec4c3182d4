/** Mathematics, written for a terminal or as LaTeX in Markdown. */
import Fraction from 'fraction.js';
import type { Constant } from '../algebra/constant.js';
import { markdownTable, type TableRows, textTable } from '../util/table.js';

export interface Notation {
  readonly pi: string;
  readonly theta: string;
  readonly phi: string;
  readonly rationals: string;
  readonly subset: string;
  readonly supset: string;
  readonly mapsTo: string;
  sqrt(inside: string): string;
  cos(angle: string): string;
  sigma(index: number): string;
  subscript(base: string, index: number | string): string;
  power(base: string, exponent: number): string;
  set(items: readonly string[]): string;
  inline(math: string): string;
  display(math: string): string[];
  heading(title: string, depth: 1 | 2): string[];
  table(rows: TableRows): string[];
  matrix(name: string, rows: readonly string[][]): string[];
}

const inScript = (text: string, glyphs: string): string =>
  text.replace(/[\dklmn+-]/g, (char) => glyphs['0123456789klmn+-'.indexOf(char)]);

export const TEXT: Notation = {
  pi: 'π',
  theta: 'θ',
  phi: 'φ',
  rationals: 'Q',
  subset: '⊂',
  supset: '⊃',
  mapsTo: '→',
  sqrt: (inside) => (/^\d+$/.test(inside) ? `√${inside}` : `√(${inside})`),
  cos: (angle) => `cos(${angle})`,
  sigma: (index) => TEXT.subscript('σ', index),
  subscript: (base, index) => base + inScript(String(index), '₀₁₂₃₄₅₆₇₈₉ₖₗₘₙ₊₋'),
  power: (base, exponent) => base + inScript(String(exponent), '⁰¹²³⁴⁵⁶⁷⁸⁹'),
  set: (items) => `{${items.join(', ')}}`,
  inline: (math) => math,
  display: (math) => [`    ${math}`],
  heading: (title, depth) => [title, (depth === 1 ? '=' : '-').repeat(title.length)],
  table: (rows) => textTable(rows).map((line) => `    ${line}`),
  matrix: (name, rows) => {
    const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
    const line = (row: string[]): string =>
      row.map((cell, j) => (cell === '0' ? '.' : cell).padStart(widths[j])).join('  ');
    return [`    ${name} =`, ...rows.map((row) => `      [ ${line(row)} ]`)];
  },
};

export const MARKDOWN: Notation = {
  pi: '\\pi',
  theta: '\\theta',
  phi: '\\varphi',
  rationals: '\\mathbb{Q}',
  subset: '\\subset',
  supset: '\\supset',
  mapsTo: '\\mapsto',
  sqrt: (inside) => `\\sqrt{${inside}}`,
  cos: (angle) => `\\cos(${angle})`,
  sigma: (index) => `\\sigma_{${index}}`,
  subscript: (base, index) => `${base}_{${index}}`,
  power: (base, exponent) => `${base}^{${exponent}}`,
  set: (items) => `\\lbrace ${items.join(', ')} \\rbrace`,
  inline: (math) => `$${math}$`,
  display: (math) => ['$$', math, '$$'],
  heading: (title, depth) => [`${'#'.repeat(depth)} ${title}`],
  table: markdownTable,
  matrix: (name, rows) =>
    MARKDOWN.display(
      `${name} = \\begin{bmatrix}\n${rows.map((row) => row.join(' & ')).join(' \\cr\n')}\n\\end{bmatrix}`,
    ),
};

/** The angle rπ. */
export function angle(math: Notation, { n, d }: Fraction): string {
  return n === 0n ? '0' : `${n === 1n ? '' : n}${math.pi}${d === 1n ? '' : `/${d}`}`;
}

/** 2cos rπ as nested square roots, by 2cos θ = ±√(2 + 2cos 2θ). Odd denominators have no such form. */
export function radical(math: Notation, r: Fraction): string {
  const half = r.mod(2).lte(1) ? r.mod(2) : r.mod(2).neg().add(2);
  if (half.gt('1/2')) return `-${radical(math, half.neg().add(1))}`;
  if (half.d <= 3n) return String([2, 0, 1][Number(half.d) - 1]);
  if (half.d % 2n === 1n) return `2${math.cos(angle(math, half))}`;
  const inner = radical(math, half.mul(2));
  if (/^-?\d$/.test(inner)) return math.sqrt(String(2 + Number(inner)));
  return math.sqrt(inner.startsWith('-') ? `2${inner}` : `2+${inner}`);
}

/** A matrix entry: a whole number, or ±2cos of an angle. */
export function matrixEntry(math: Notation, { rational, cosines, isNegative }: Constant): string {
  if (cosines.length === 0) return rational.toFraction();
  return `${isNegative ? '-' : ''}${radical(math, new Fraction(cosines[0].turn, cosines[0].over))}`;
}
