// At sizes that do not halve, the unrolled graph, the loops and every vector program must round alike.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { simulate } from '../../src/audit/error.js';
import { UsageError } from '../../src/index.js';
import { evaluate } from '../../src/ir/evaluate.js';
import { graphsOf } from '../../src/ir/statements.js';
import { BLOCK } from '../../src/layout/block.js';
import { variantsOf } from '../../src/forms/index.js';
import { LOOPED_BLOCK, LOOPED_PACKED } from '../../src/layout/looped/index.js';
import { MIXED_PACKED } from '../../src/layout/mixed/index.js';
import { PACKED } from '../../src/layout/packed.js';
import { F32, kernelOf } from '../support/kernels.js';
import {
  ALL_TYPES,
  NORMS,
  randomValues,
  reference,
  relativeError,
  times,
} from '../support/reference.js';

const rarely = (arbitrary) => fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, arbitrary);

const optionsWith = (sizes) =>
  fc
    .record({
      sides: sizes,
      type: fc.constantFrom(...ALL_TYPES),
      norm: fc.constantFrom(...NORMS),
      inverse: fc.boolean(),
      scaled: rarely(fc.constant(true)),
      fma: rarely(fc.constant(true)),
      algorithm: rarely(fc.constant('rotation')),
      palette: rarely(fc.constantFrom([1, -1, 2], [0, 1, -3, 0.5], [0, 1])),
      ends: rarely(fc.tuple(fc.nat(999), fc.nat(999))),
    })
    .map(({ sides, palette, ends, ...rest }) => {
      const spans = sides.map((n) => ends?.map((it) => it % n).sort((a, b) => a - b) ?? [0, n - 1]);
      const lengths = rest.type[3] === '3' ? sides : spans.map(([first, last]) => last - first + 1);
      const draws = randomValues(lengths[0] * (lengths[1] ?? 1), 12345);
      return {
        ...rest,
        n: sides.join('x'),
        keep: ends && spans.map((span) => span.join('..')).join('x'),
        weights: palette && draws.map((it) => palette[Math.floor((it + 0.5) * palette.length)]),
      };
    });

function unlessRefused(options) {
  try {
    return kernelOf(options);
  } catch (error) {
    expect(error, JSON.stringify(options)).toBeInstanceOf(UsageError);
    return undefined;
  }
}

const sized = (min, max) => fc.integer({ min, max });
const LAYOUTS = {
  unrolled: [PACKED, BLOCK, MIXED_PACKED],
  looped: [LOOPED_PACKED, LOOPED_BLOCK, MIXED_PACKED],
};

test.each([
  ['signals', fc.tuple(sized(2, 130)), 70],
  ['signals of three passes', fc.tuple(fc.constantFrom(527, 540, 546, 577, 624, 675)), 14],
  ['blocks', fc.tuple(sized(2, 13), fc.oneof(sized(2, 10), sized(33, 41))), 30],
  ['powers of two, with weights', fc.constantFrom([32], [64], [128], [8, 8], [4, 64]), 30],
])('%s', (_, sizes, runs) => {
  const numRuns = runs * Number(process.env.EFFORT ?? 1);
  const seed = Number(process.env.SEED ?? 13);
  let compared = 0;
  for (const options of fc.sample(optionsWith(sizes), { seed, numRuns, unbiased: true })) {
    const label = JSON.stringify({ ...options, weights: options.weights?.slice(0, 8).join() });
    const kernel = unlessRefused(options);
    // A large prime factor makes it compact, and so free of these layouts.
    if (!kernel || kernel.spec.compact) continue;
    const { rows, columns } = kernel.program.input;
    const input = randomValues(rows * columns, 777).map(Math.fround);
    const bitsOf = (it) => simulate(it, [input])[0].map((value) => value + 0);
    const expected = bitsOf(kernel);
    if (!options.scaled && expected.length > 3 && !options.inverse) {
      expect.soft(relativeError(expected, reference(options)(input)), label).toBeLessThan(2e-6);
    }

    const looped = unlessRefused({ ...options, algorithm: kernel.spec.algorithm, loops: true });
    if (looped)
      expect.soft(bitsOf(looped).join() === expected.join(), `loops: ${label}`).toBe(true);
    for (const it of options.fma
      ? []
      : looped?.form.kind === 'looped'
        ? [kernel, looped]
        : [kernel]) {
      expect.soft(evaluate(it.program, F32, input).join() === expected.join(), label).toBe(true);
      for (const width of [4, 8, 16]) {
        for (const layout of LAYOUTS[it.form.kind].filter((each) => each.applies(it, width))) {
          const actual = evaluate(layout.build(it, width).program, F32, input);
          expect.soft(actual.join() === expected.join(), `${width} lanes: ${label}`).toBe(true);
          compared++;
        }
      }
    }
  }
  expect(compared).toBeGreaterThan(numRuns / 3);
});

test.each([
  [{ n: 120, type: 'dct4' }, [4, 8, 8]],
  [{ n: 480, type: 'mdct', loops: true }, [4, 8, 16]],
  [{ n: 960, loops: true }, [4, 8, 16]],
])('one call of %o has %j lanes', (options, widths) => {
  const widest = ({ single }) => Math.max(...graphsOf(single.program).map(({ width }) => width));
  expect(variantsOf(kernelOf(options)).map(widest)).toEqual(widths);
});

test('a large block passes through its output, though no vector divides its sides', () => {
  const kernel = kernelOf({ n: '270x250', type: 'dct4' });
  const input = randomValues(270 * 250).map(Math.fround);
  const { program } = variantsOf(kernel)[1].single;
  expect(program.scratch.middle).toBeUndefined();
  expect(evaluate(program, F32, input).join() === simulate(kernel, [input]).join()).toBe(true);
});

test('scattered zeros among the weights do not unroll the loops', () => {
  const weights = times(1920, (k) => ((k * k) % 7 < 3 ? 0 : 1));
  expect(
    graphsOf(kernelOf({ n: 1920, type: 'dct4', loops: true, weights }).program).length,
  ).toBeLessThan(16);
});
