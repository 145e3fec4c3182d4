/** The steps of the algorithms that are not the paper's own. */
import { Constant } from '../algebra/constant.js';
import type { Derivation } from './derivation.js';
import { angle, type Notation } from './notation.js';
import { MOST_SHOWN, type Paragraphs } from './sections.js';

export function tangentSteps(math: Notation): Paragraphs {
  return [
    math.heading('The steps', 2),
    [
      "The tangent algorithm evaluates the same polynomial without the paper's factors. It splits a dct4 into two half-size dct3s and a rotation, and writes the rotation with a tangent.",
    ],
  ];
}

export function rotationSteps(math: Notation, { core, levels }: Derivation): Paragraphs {
  const [u, w, x] = ['u', 'w', 'x'].map((it) => (index: string) => math.subscript(it, index));
  const splits = levels.slice(0, -1).flatMap(({ degree, skews }) =>
    skews.slice(0, MOST_SHOWN / 2).map((r) => {
      const halfTurns = r.div(degree > 2 ? 2 : 4);
      const rotation = [
        math.inline(angle(math, halfTurns)),
        ...[Constant.cos(halfTurns), Constant.sin(halfTurns)].map(({ double }) =>
          double.toFixed(6),
        ),
      ];
      return [degree, r.toFraction(), ...(r.equals(0) ? ['butterflies', '', ''] : rotation)];
    }),
  );
  return [
    math.heading('The rotations', 2),
    [
      'The rotation algorithm follows these factors in an orthogonal basis. The first half of the coefficients',
      'stand for cosines, and the second half, from its end, for sines. So no step makes an error grow.',
      `To split a factor of degree n = 2m, with c and s the cosine and sine of ${math.inline(`r${math.pi}/2`)}, for each l below n/4:`,
    ],
    [
      `g = c ${x('m-1-l')} + s ${x('m+l')}`,
      `h = s ${x('m-1-l')} - c ${x('m+l')}`,
      `${u('l')} = ${x('l')} + g`,
      `${w('l')} = ${x('l')} - g`,
      `${u('m-1-l')} = h + ${x('n-1-l')}`,
      `${w('m-1-l')} = h - ${x('n-1-l')}`,
    ].flatMap((equation) => math.display(equation)),
    [
      `Then u has r/2, and w has 1 - r/2. A factor of degree 2 is one rotation by ${math.inline(`r${math.pi}/4`)}, whose cosine is the scale.`,
      ...(core.n > MOST_SHOWN ? ['The first rotations of each level:'] : []),
    ],
    math.table([['degree', 'r', 'angle', 'c', 's'], ...splits]),
  ];
}
