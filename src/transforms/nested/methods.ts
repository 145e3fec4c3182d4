/** The ways to compute a strand. Each is a dct4, or a dct3 made of dct4s. */
import type { Algorithm } from '../../spec/algorithms.js';
import { combinations, tabulate } from '../../util/arrays.js';
import { bySize, dct3From, rescale, type Scalable } from '../dct3.js';
import { galois } from '../galois.js';
import { TANGENT_DCT4 } from '../tangent.js';
import { unrolled, zerosOf } from '../tower.js';
import type { Strand } from './block.js';

const galoisScale = bySize((n) => zerosOf({ type: 'dct4', n }).map((r) => galois.scale(r)));

const GALOIS_DCT4: Scalable = {
  freeScale: galoisScale,
  build: (builder, x, s) => {
    const outputs = unrolled(galois)(builder, { type: 'dct4', n: x.length }, ([l]) => x[l]);
    const y = outputs.map(({ edge }) => edge);
    return rescale(builder, y, galoisScale(x.length), s);
  },
};

/** Every choice of galois or tangent for each size of dct4. The first method uses the given algorithm alone. */
export function methodsOf({ type, x }: Strand, algorithm: Algorithm): Scalable[] {
  const either = algorithm === 'galois' ? [GALOIS_DCT4, TANGENT_DCT4] : [TANGENT_DCT4, GALOIS_DCT4];
  if (type === 'dct4') return either;
  // For one point the two algorithms are the same.
  const choices = tabulate(Math.log2(x.length), (level) => either.slice(0, level === 0 ? 1 : 2));
  return combinations(choices).map((byLevel) =>
    dct3From({
      freeScale: (n) => byLevel[Math.log2(n)].freeScale(n),
      build: (builder, y, s) => byLevel[Math.log2(y.length)].build(builder, y, s),
    }),
  );
}
