/** Explains --algorithm chirp, which has no tower of its own. */
import { convolutionSizeOf } from '../frozen/chirp-sizes.js';
import type { Spec } from '../spec/spec.js';
import { periodOf } from '../spec/transform-types.js';
import type { Notation } from './notation.js';
import type { Paragraphs } from './sections.js';

export function chirpSteps(math: Notation, { type }: Spec, n: number): Paragraphs {
  const M = convolutionSizeOf(n);
  const [k2, l2, t2, difference2] = ['k', 'l', 't', '(k - l)'].map((it) => math.power(it, 2));
  return [
    math.heading(`The ${n}-point ${type}, as a convolution`, 1),
    [
      `Bluestein's identity is ${math.inline(`2kl = ${k2} + ${l2} - ${difference2}`)}. So the matrix is a convolution with this chirp, between two diagonals:`,
    ],
    math.display(`h(t) = exp(-i ${math.pi} ${t2} / ${2 * periodOf(type, n)})`),
    [
      `1. Each input is multiplied by a complex constant, and placed from index ${M / 4} on among ${M} zeros.`,
      `2. The real parts and the imaginary parts each take a dct4 of ${M} points.`,
      "3. Each value is multiplied by the chirp's frequency response.",
      '4. The same two dct4s complete the convolution. They also add mirror images of the input, which the zeros keep out of reach.',
      '5. Each output is the real part of a product by a complex constant.',
    ],
    [`For the dct4, see dctgen explain --n ${M} --type dct4 --compact.`],
  ];
}
