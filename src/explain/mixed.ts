/** The parts of the derivation that differ for type 1, and for sizes that are no power of two. */
import { primeFactors } from '../algebra/integers.js';
import { isTypeOne } from '../spec/transform-types.js';
import type { Derivation } from './derivation.js';
import type { Notation } from './notation.js';
import { factorOf, type Paragraphs } from './sections.js';

export function mixedAlgebra(math: Notation, { core, levels: [top] }: Derivation): Paragraphs {
  const n = top.degree;
  const [basis, zeros] = {
    dct1: ['T', `k${math.pi}/${n}`],
    dst1: ['U', `(k + 1)${math.pi}/${n}`],
    dct2: ['T', `(k + 1/2)${math.pi}/${n}`],
    dct4: ['V', `(k + 1/2)${math.pi}/${n}`],
  }[core.type];
  const [x, chebyshev] = ['x', basis].map((it) => math.inline(math.subscript(it, 'l')));
  return [
    math.heading('The polynomial algebra', 2),
    core.type === 'dct2'
      ? [
          'At this size the dct2 is built as a dct3, whose sub-problems are all alike, and then transposed.',
        ]
      : [],
    [
      `The inputs ${x} are the coefficients of a polynomial in the Chebyshev basis ${chebyshev}, in`,
    ],
    math.display(`${math.rationals}[x] / (${factorOf(math, core, n, top.skews[0])})`),
    [
      `Short of a scale, output k is that polynomial's value at ${math.inline(math.cos(zeros))}, a zero of the modulus.`,
      'Reducing it by one factor of the modulus after another finds all the values at once.',
    ],
  ];
}

export function mixedSteps(math: Notation, { core, radices, levels }: Derivation): Paragraphs {
  const chebyshev = (degree: string): string => `2${math.subscript('T', degree)}(x)`;
  const twoCos = (angle: string): string => `2${math.cos(angle)}`;
  const rows = radices.map((p, i) => {
    const { degree, skews } = levels[i];
    const primes = primeFactors(p);
    const kind = p % 2 === 1 ? 'odd' : primes.at(-1) === 2 ? 'halving' : 'mixed';
    const description = primes.length > 1 ? `${kind}: ${primes.join(' x ')}` : kind;
    return [i + 1, skews.length, degree, p, description];
  });
  return [
    math.heading('The steps', 2),
    ['A step need not halve. For n = pm, and q from -p/2 up to but not including p/2,'],
    math.display(`${chebyshev('n')} - ${twoCos(`r${math.pi}`)}`),
    ['is the product of the p factors'],
    math.display(`${chebyshev('m')} - ${twoCos(`(r + 2q)${math.pi}/p`)}`),
    [
      'In the rotation basis, a coefficient of a cosine and one of a sine make a complex number.',
      `A step takes p of those that lie m apart, rotates number t by ${math.inline(`tr${math.pi}/p`)}, and does a DFT of p points.`,
      'So every step is orthogonal. An odd DFT first adds and subtracts its terms t and -t, which halves its products.',
      ...(isTypeOne(core.type)
        ? [
            'The factor with U splits into a smaller one of its own kind, and p - 1 of those above with r = k/p.',
          ]
        : []),
    ],
    rows.length > 0 ? math.table([['step', 'problems', 'n', 'p', 'kind'], ...rows]) : [],
  ];
}
