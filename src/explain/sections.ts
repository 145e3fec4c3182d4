/** The parts of the paper's derivation, each as paragraphs. Large sizes are summarised. */
import type Fraction from 'fraction.js';
import { isTypeOne } from '../spec/transform-types.js';
import type { Core } from '../transforms/factorization.js';
import { chunk } from '../util/arrays.js';
import {
  compose,
  type Derivation,
  generatorOf,
  type TowerLevel,
  modulusCoefficients,
  outputsOf,
  stepMatrices,
} from './derivation.js';
import { angle, matrixEntry, type Notation, radical } from './notation.js';

export type Paragraphs = string[][];

/** Lists and matrices longer than this are summarised. */
export const MOST_SHOWN = 8;
/** Radicals nest once for each halving, and past this denominator a cosine reads better. */
const DEEPEST_RADICAL = 64n;

function twoCos(math: Notation, r: Fraction): string {
  return r.d <= DEEPEST_RADICAL ? radical(math, r) : `2${math.cos(angle(math, r))}`;
}

export function factorOf(math: Notation, { type }: Core, degree: number, r: Fraction): string {
  if (r.equals(0)) {
    const ends = type === 'dst1' ? '' : `${type === 'dct1' ? math.power('x', 2) : 'x'} - 1`;
    const inner = `${math.subscript('U', degree - 1)}(x)`;
    return !ends ? inner : degree === 1 ? ends : `(${ends})${inner}`;
  }
  const chebyshev = degree === 1 ? '2x' : `2${math.subscript('T', degree)}(x)`;
  const value = twoCos(math, r);
  if (value === '0') return chebyshev;
  return value.startsWith('-') ? `${chebyshev} + ${value.slice(1)}` : `${chebyshev} - ${value}`;
}

function fieldOf(math: Notation, { generator }: TowerLevel): string {
  if (generator.d <= 3n) return math.rationals;
  return `${math.rationals}[${twoCos(math, generator).replace(/^-/, '')}]`;
}

/** The levels at which the field grows. */
function towerOf({ levels }: Derivation): TowerLevel[] {
  return levels.filter((level, i) => level.subgroup.length !== levels[i - 1]?.subgroup.length);
}

export function algebra(math: Notation, derivation: Derivation): Paragraphs {
  const { core, levels } = derivation;
  const [{ degree, skews }] = levels;
  const modulus = factorOf(math, core, degree, skews[0]);
  const terms = modulusCoefficients({ ...core, n: Math.min(core.n, 2 * MOST_SHOWN) })
    .map((coefficient, power) => ({ coefficient, power }))
    .filter(({ coefficient }) => coefficient !== 0n)
    .reverse()
    .map(
      ({ coefficient, power }) =>
        `${coefficient}${power > 1 ? math.power('x', power) : 'x'.repeat(power)}`,
    );
  const expansion = terms.join(' + ').replaceAll('+ -', '- ');
  const [v, x, y] = ['V', 'x', 'y'].map((it) => math.subscript(it, it === 'y' ? 'k' : 'l'));
  const zeros = core.type === 'dct2' ? `k${math.pi}/${degree}` : `(k + 1/2)${math.pi}/${degree}`;
  return [
    math.heading('The polynomial algebra', 2),
    [
      `The inputs ${math.inline(x)} are the coefficients of a polynomial in the Chebyshev basis ${math.inline(v)}, in`,
    ],
    math.display(`${fieldOf(math, levels[0])}[x] / (${modulus})`),
    core.n <= 2 * MOST_SHOWN && !core.skew ? math.display(`${modulus} = ${expansion}`) : [],
    [
      `Short of a scale, output ${math.inline(y)} is that polynomial's value at zero k of the modulus${core.skew ? '' : `, ${math.inline(math.cos(zeros))}`}.`,
      'Reducing it by one factor of the modulus after another finds all the values at once.',
    ],
  ];
}

export function tower(math: Notation, derivation: Derivation): Paragraphs {
  const fields = towerOf(derivation).map((level) => fieldOf(math, level));
  return [
    math.heading('The tower of fields', 2),
    [
      fields.length > 1
        ? `Each split of the modulus may need a new ${derivation.radices.every((p) => p === 2) ? 'square root' : 'cosine'}:`
        : 'The zeros need no new number:',
    ],
    math.display(fields.join(` ${math.subset} `)),
  ];
}

export function group(math: Notation, derivation: Derivation): Paragraphs {
  const levels = towerOf(derivation);
  const elements = levels[0].subgroup;
  const generator = generatorOf(derivation, elements);
  const sigma = (g: number): string => math.inline(math.sigma(g));
  const root = levels.at(-1)!.generator;
  const action = (g: number): string =>
    math.inline(`${twoCos(math, root)} ${math.mapsTo} ${twoCos(math, root.mul(g))}`);
  const members = (subgroup: readonly number[]): string => {
    if (subgroup.length <= MOST_SHOWN)
      return math.inline(math.set(subgroup.map((g) => math.sigma(g))));
    const base = generatorOf(derivation, subgroup);
    return base ? `powers of ${sigma(base)}` : 'not cyclic';
  };
  const products = (g: number): string[] => elements.map((h) => sigma(compose(derivation, g, h)));
  return [
    math.heading('The Galois group', 2),
    [
      `Each automorphism multiplies angles by its index, and indices that differ in sign or by ${derivation.modulus} are the same.`,
      generator
        ? `The group is cyclic of order ${elements.length}, with generator ${sigma(generator)}: ${action(generator)}.`
        : `The group has order ${elements.length}, and is not cyclic.`,
    ],
    elements.length <= MOST_SHOWN
      ? math.table([
          ['', ...elements.map(sigma)],
          ...elements.map((g) => [sigma(g), ...products(g)]),
        ])
      : [],
    ['Its chain of subgroups fixes the fields of the tower:'],
    math.table([
      ['order', 'subgroup', 'fixed field'],
      ...levels.map((level) => [
        level.subgroup.length,
        members(level.subgroup),
        math.inline(fieldOf(math, level)),
      ]),
    ]),
  ];
}

export function factors(math: Notation, { core, levels }: Derivation): Paragraphs {
  return [
    math.heading('The factors', 2),
    ...levels.flatMap((level) => {
      const { degree, skews } = level;
      const shown = skews.length <= MOST_SHOWN ? skews : skews.slice(0, 2);
      const rest =
        shown.length < skews.length
          ? `, ${skews.length} factors${isTypeOne(core.type) ? '' : ` of degree ${degree}`}, the first two being`
          : '';
      const written = shown.map((r) => factorOf(math, core, degree, r));
      const product = (some: string[]): string[] =>
        math.display(skews.length === 1 ? some[0] : some.map((it) => `(${it})`).join(' '));
      return [
        [`Over ${math.inline(fieldOf(math, level))}${rest}:`],
        chunk(written, 2).flatMap(product),
      ];
    }),
  ];
}

export function steps(math: Notation, derivation: Derivation): Paragraphs {
  const { core, levels } = derivation;
  const splits = levels.slice(0, -1);
  const name = (letter: string, step: number): string => math.subscript(letter, step + 1);
  const all = splits.map((_, step) => `${name('H', step)} ${name('C', step)}`).reverse();
  const scaleAt = (r: Fraction): string =>
    math.inline(r.equals(0) ? '1' : math.cos(angle(math, r.div(2))));
  const outputs = outputsOf(derivation).map(({ source, r }, k) => [k, source, scaleAt(r)]);
  const isSmall = core.n <= MOST_SHOWN;
  const splitOfU = `The factor with U splits with no constant, by the block ${math.inline('[I, 0; 0, J]')}.`;
  const summary = splits.map(({ degree, skews }, step) => {
    const products = (skews.filter((r) => !r.equals(0)).length * degree) / 2;
    return [step + 1, skews.length, degree, products, core.n + products];
  });
  return [
    math.heading('The sparse matrices', 2),
    math.display(`y = D P ${all.join(' ')} x`),
    [
      `In each step, C holds a block ${math.inline('[I, -J; 0, aI]')} for each factor, where J reverses and a is the constant of`,
      `the two factors that it splits into. H holds the butterflies ${math.inline('[I, I; I, -I]')}.`,
      ...(core.type === 'dct2' ? [splitOfU] : []),
    ],
    math.table([['step', 'blocks', 'block size', 'products', 'sums'], ...summary]),
    ...(isSmall ? splits : []).flatMap((level, step) =>
      stepMatrices(level).map((matrix, i) =>
        math.matrix(
          name('CH'[i], step),
          matrix.map((row) => row.map((it) => matrixEntry(math, it))),
        ),
      ),
    ),
    [
      `P puts the zeros in order, and D multiplies the value at each by the cosine of half its angle${isSmall ? ':' : '.'}`,
    ],
    isSmall ? math.table([['output', 'P takes value', 'D multiplies by'], ...outputs]) : [],
  ];
}
