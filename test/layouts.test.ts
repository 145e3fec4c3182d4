import fc from 'fast-check';
import { expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { evaluate } from '../src/ir/evaluate.js';
import { graphsOf } from '../src/ir/statements.js';
import { exchangesOf } from '../src/ir/tiles.js';
import { variantsOf } from '../src/forms/index.js';
import { PACKED } from '../src/layout/packed.js';
import { F32, kernelOf } from './support/kernels.js';
import { times } from './support/reference.js';

const { fround } = Math;

test('a pruned transform rounds alike in scalar code and in lanes', () => {
  const options = fc.record({
    n: fc.constantFrom(32, 64),
    type: fc.constantFrom('dct2', 'dct4', 'dst2', 'mdct'),
    algorithm: fc.constantFrom('galois', 'rotation'),
    inverse: fc.boolean(),
    keep: fc.tuple(fc.nat(7), fc.integer({ min: 14, max: 30 })).map((it) => it.join('..')),
  });
  fc.assert(
    fc.property(options, fc.constantFrom(4, 8), (options, width) => {
      const kernel = kernelOf(options);
      const input = times(kernel.program.input.rows, (i) => fround(Math.sin(i * i + 1)));
      expect(PACKED.applies(kernel, width)).toBe(true);
      expect(evaluate(PACKED.build(kernel, width).program, F32, input)).toEqual(
        evaluate(kernel.program, F32, input),
      );
    }),
    { seed: 12, numRuns: 60 },
  );
});

test.each([
  [4, 4, 4],
  [8, 8, 4],
  [16, 16, 4],
  [4, 16, 4],
  [8, 16, 4],
  [4, 4, 2],
  [8, 8, 2],
])(
  'exchanges transpose tiles of %i in %i lanes, with %i lanes to 128 bits',
  (side, width, lanesPer128) => {
    const rows = times(side, (row) => times(width, (lane) => [row, lane]));
    for (const { distance, low, high } of exchangesOf(side, width, lanesPer128)) {
      for (const row of times(side, (i) => i).filter((i) => !(i & distance))) {
        const both = [...rows[row], ...rows[row + distance]];
        [rows[row], rows[row + distance]] = [low.map((i) => both[i]), high.map((i) => both[i])];
      }
    }
    expect(rows).toEqual(
      times(side, (row) => times(width, (lane) => [lane % side, lane - (lane % side) + row])),
    );
  },
);

test.each([
  [{ n: 32 }, 'single'],
  [{ n: 128, keep: 20 }, 'single'],
  [{ n: 128, keep: 20, inverse: true }, 'single'],
  [{ n: 32, keep: 13 }, 'round'],
  [{ n: '4x4' }, 'round'],
  [{ n: '8x8', scaled: true }, 'round'],
])('%o has a %s in vectors at every size', (options, form) => {
  const variants = variantsOf(kernelOf(options));
  expect(variants.filter((it) => it[form] ?? (form === 'round' && it.single))).toHaveLength(3);
  if (form === 'round') expect(graphsOf(variants[2].round.parts[0].program)[0].width).toBe(16);
});

test('a short strided call is not worth a copy', () => {
  const copies = (n) => variantsOf(kernelOf({ n })).map(({ stridesSingle }) => stridesSingle);
  expect([copies(16), copies(256)]).toEqual([
    [false, false, false],
    [true, true, true],
  ]);
});

test('n = 16 is short, and its scalar kernel follows the declarations', async () => {
  const { code } = await generate({ n: 16, target: 'c' });
  expect(code.split('\n').length).toBeLessThanOrEqual(600);
  expect(code).toMatch(
    /^.*\n\n\/\/ dctgen --n 16[^#]*#include(?:.*\n){30,36}static inline .* dct2_16_scalar\(/,
  );
});
