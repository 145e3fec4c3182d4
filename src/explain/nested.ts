/** How --nested makes one transform of a block. */
import Fraction from 'fraction.js';
import { Builder } from '../ir/builder.js';
import type { Spec } from '../spec/spec.js';
import { traitsOf } from '../spec/transform-types.js';
import { type Strand, strandsOf } from '../transforms/nested/block.js';
import { chunk, groupBy, product, range, tabulate } from '../util/arrays.js';
import { upToSign } from './derivation.js';
import { angle, type Notation, radical } from './notation.js';
import { MOST_SHOWN, type Paragraphs } from './sections.js';

export function nestedSteps(math: Notation, spec: Spec): Paragraphs {
  const [rows, columns] = spec.sides;
  const builder = new Builder(product(spec.sides));
  const strands = strandsOf(builder, spec, chunk(builder.allInputs(), columns));
  const [theta, phi] = [math.theta, math.phi].map((it) => math.inline(it));
  const [down, across] = spec.sides.map((n) => Math.min(n, MOST_SHOWN));
  const relations = tabulate(rows, () => new Array<string>(columns));
  for (const strand of strands)
    for (const { row, column } of strand.outputs) relations[row][column] = relation(math, strand);
  const kinds = groupBy(strands, ({ type, x }) =>
    x.length > 1 ? `${x.length}-point ${type}` : 'one point',
  );
  return [
    math.heading('The block as one transform', 1),
    [
      `Each coefficient is the value of a polynomial at two angles: ${theta} down the block, and ${phi} across it.`,
      ...(traitsOf(spec).core === 'dct4'
        ? []
        : ['Butterflies along both axes leave sub-blocks, each a dct4 by a dct4.']),
      'The zeros along the longer side are Galois conjugates, so each zero along the other is a polynomial in any one of them:',
    ],
    math.display(
      `2${math.cos(`m${math.theta}`)} = 2${math.subscript('T', 'm')}(${math.cos(math.theta)})`,
    ),
    [
      'Multiplying by that only moves and adds coefficients, so the second axis needs no product.',
      'Coefficients of a sub-block that share a multiple are the outputs of one 1-D transform. An odd multiple is an automorphism.',
    ],
    math.heading('The conjugate for each frequency', 2),
    [
      `For ${down < rows || across < columns ? 'the first coefficients' : 'each coefficient'}, by row and column. The angles agree up to their sign and whole turns.`,
      ...(strands.every(({ follower }) => follower)
        ? []
        : ['A dash marks a sub-block with a side of 1, which is a 1-D transform already.']),
    ],
    math.table([
      ['', ...range(across)],
      ...tabulate(down, (row) => [row, ...relations[row].slice(0, across)]),
    ]),
    ...example(math, strands),
    math.heading('The 1-D transforms', 2),
    [
      'These hold every product. Each takes the galois or the tangent recursion where that saves operations.',
    ],
    math.table([
      ['transform', 'how many'],
      ...[...kinds].map(([kind, { length }]) => [kind, length]),
    ]),
  ];
}

function multipleOf({ follower, x }: Strand): number {
  return upToSign(follower!.multiple, 4 * x.length);
}

/** The leading angle, and the one that follows it. */
function anglesOf(math: Notation, { follower }: Strand): [string, string] {
  return follower?.axis === 'down' ? [math.phi, math.theta] : [math.theta, math.phi];
}

function relation(math: Notation, strand: Strand): string {
  if (!strand.follower) return '-';
  const multiple = multipleOf(strand);
  const [leading, following] = anglesOf(math, strand);
  return math.inline(`${following} = ${multiple === 1 ? '' : multiple}${leading}`);
}

/** Shows what the first automorphism other than the identity does to the first zero. */
function example(math: Notation, strands: readonly Strand[]): Paragraphs {
  const strand = strands.find((it) => it.type === 'dct3' && it.follower && multipleOf(it) > 1);
  if (!strand) return [];
  const multiple = multipleOf(strand);
  const [{ row, column }] = strand.outputs;
  const first = new Fraction(1, 2 * strand.x.length);
  const zero = radical(math, first);
  return [
    [
      `At row ${row} and column ${column}, for example, ${math.inline(`${math.theta} = ${angle(math, first)}`)}, and:`,
    ],
    math.display(
      `2${math.cos(math.phi)} = ${math.sigma(multiple)}(${zero}) = ${radical(math, first.mul(multiple))}`,
    ),
  ];
}
