import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { simulate } from '../../src/audit/error.js';
import { verifyKernel } from '../../src/audit/verify.js';
import { audit, generate, UsageError, verify } from '../../src/index.js';
import { countOperations } from '../../src/ir/counts.js';
import { mapPorts } from '../../src/ir/statements.js';
import { runC, SANITIZE } from '../support/c.js';
import { runBatch, runPasted } from '../support/gpu.js';
import { fileOf, kernelOf, runGraph, scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor, randomValues, times, TYPES } from '../support/reference.js';
import { has } from '../support/tools.js';

const loops = true;
const rotation = { algorithm: 'rotation', loops };

test('the bits and counts equal the unrolled kernel, or the flags are refused', () => {
  const rarely = (arbitrary) =>
    fc.oneof({ arbitrary: fc.constant(undefined), weight: 3 }, arbitrary);
  const all = fc.record({
    sides: fc.constantFrom([64], [64], [128], [256], [64, 2], [4, 64]),
    type: fc.constantFrom(...TYPES),
    algorithm: fc.constantFrom('galois', 'rotation'),
    norm: fc.constantFrom('plain', 'ortho', 'backward'),
    inverse: fc.boolean(),
    scaled: rarely(fc.constant(true)),
    fma: rarely(fc.constant(true)),
    skew: rarely(fc.constant('2/3')),
    hasQuant: rarely(fc.constant(true)),
    ends: rarely(fc.tuple(fc.nat(255), fc.nat(255))),
  });
  const seed = Number(process.env.SEED ?? 11);
  let compared = 0;
  for (const { sides, ends, skew, hasQuant, ...rest } of fc.sample(all, {
    seed,
    numRuns: 160,
    unbiased: true,
  })) {
    const options = {
      ...rest,
      n: sides.join('x'),
      skew: rest.type === 'dct4' ? skew : undefined,
      quant: hasQuant && times(sides[0] * (sides[1] ?? 1), (i) => 1 + (i % 3)),
      keep:
        ends &&
        sides
          .map((n) =>
            ends
              .map((it) => it % n)
              .sort((a, b) => a - b)
              .join('..'),
          )
          .join('x'),
    };
    let looped;
    try {
      looped = kernelOf({ ...options, loops });
    } catch (error) {
      expect(error, JSON.stringify(options)).toBeInstanceOf(UsageError);
      continue;
    }
    const { rows, columns } = looped.program.input;
    const input = [randomValues(rows * columns).map(Math.fround)];
    const [ours, theirs] = [looped, kernelOf(options)].map((kernel) => ({
      ...countOperations(kernel.program),
      neg: 'may differ',
      bits: simulate(kernel, input),
      scale: kernel.scale?.table.map(({ key }) => key),
    }));
    expect(ours, JSON.stringify(options)).toEqual(theirs);
    compared++;
  }
  expect(compared).toBeGreaterThan(90);
});

// Between them: every pass and vector size, the dct2's lane, carried signs, ragged and tiled blocks.
const KERNELS = [
  { n: 512, algorithm: 'rotation' },
  { n: 512, type: 'mdct', inverse: true, algorithm: 'rotation' },
  { n: 128, type: 'dst3', algorithm: 'rotation', precision: 'f64' },
  { n: 64, type: 'dst2', scaled: true },
  { n: 128, keep: '3..20' },
  { n: 64, keep: '1..2', inverse: true, algorithm: 'rotation' },
  { n: '64x16', keep: '37x9', norm: 'ortho' },
  { n: '8x64', inverse: true, algorithm: 'rotation' },
];

describe('the emitted code gives the bits of the unrolled kernel', async () => {
  const list = KERNELS.map((it) => ({ precision: 'f32', ...it, loops }));
  const file = await fileOf(list, 'c');
  const inputs = file.kernels.map(({ report }) => inputsFor(report, 2));
  const expected = list.map((it, i) => runGraph(kernelOf({ ...it, loops: false }), inputs[i]));

  test.skipIf(!has('gcc', 'clang')).each([
    ['clang', 0, ['-std=c99']],
    ['gcc', 16, SANITIZE],
    ['gcc', 32, ['-O1']],
    ['clang', 64, []],
  ])('in C, from %s with %i-byte vectors', (compiler, bytes, flags) => {
    const command = [compiler, '-ffp-contract=off', `-DDCTGEN_VECTOR_BYTES=${bytes}`, ...flags];
    runC(file, inputs, command).forEach((ways, i) => {
      for (const output of ways) expect(output, file.kernels[i].report.flags).toEqual(expected[i]);
    });
  });

  test('in JavaScript', async () => {
    for (const [i, options] of list.entries())
      expect((await scriptOf(options)).transform(inputs[i])).toEqual(expected[i]);
  });
});

test.each([
  { n: 64, type: 'mdct', inverse: true, ...rotation },
  { n: 128, keep: '3..20', loops },
  { n: '64x4', norm: 'ortho', ...rotation },
])('WGSL runs %j', async (options) => {
  const { code, report } = await generate({ ...options, target: 'wgsl' });
  const input = inputsFor(report, report.transformsPerWorkgroup + 1);
  checkerFor(options, report, input)(await runBatch(code, report, input));
  if (options.n !== 64) return;
  const one = input.slice(0, report.inputs);
  checkerFor(
    options,
    report,
    one,
  )(await runPasted(code, report.name, one, report.outputs, ['f32']));
});

test('verify checks the looped programs themselves', () => {
  const { ok, checks } = verify({ n: 128, ...rotation });
  expect([ok, ...checks.map(({ form, method }) => `${form}: ${method}`)]).toEqual([
    true,
    'scalar loops: proof',
    '16-byte vectors: proof',
    '32-byte vectors: proof',
    '64-byte vectors: proof',
    ...['scalar', '16-byte', '32-byte', '64-byte'].map((it) => `${it} code: test`),
  ]);
  const kernel = kernelOf({ n: 256, simd: 'off', ...rotation });
  const spoil = (move) => ({
    ...move,
    lookup: move.lookup?.with(1, move.lookup[2]).with(2, move.lookup[1]),
  });
  const body = mapPorts(kernel.program.body, (port) => ({
    ...port,
    places: port.places.map((it) =>
      port.buffer === 'output' ? { ...it, moves: it.moves.map(spoil) } : it,
    ),
  }));
  expect(verifyKernel({ ...kernel, program: { ...kernel.program, body } }).ok).toBe(false);
});

test("a long block's tables grow with its sides", () => {
  const [{ constants }] = audit({ n: '512x64', norm: 'ortho' });
  expect(constants).toBeLessThan(2 * (512 + 64));
});

test.each([
  [{ n: 131072 }, /largest size is 65536/],
  [{ n: '16384x2' }, /largest side is 8192/],
  [{ n: 8192, loops: false }, /too large to unroll/],
  [{ n: 8192, target: 'wgsl' }, /WGSL's memory/],
  [{ n: 8192, algorithm: 'tangent' }, /use --algorithm galois or rotation, or an --n up to 4096/],
  [{ n: 64, loops, precision: 'i32' }, /or drop --loops/],
  [{ n: 64, loops, inverse: true, keep: 5, algorithm: 'galois' }, /use --algorithm rotation/],
  [{ n: '512x512', scaled: true }, /holds 65536 at most/],
  [{ n: '512x512', keep: '500x500' }, /on the stack/],
])('%j is refused', async (options, message) => {
  await expect(generate({ target: 'c', ...options })).rejects.toThrow(message);
});

test.each([
  { inverse: true, keep: 5 },
  { type: 'dct3', fma: true },
  { type: 'dct3', weights: Array.from({ length: 64 }, (_, k) => k % 3) },
])('case %# of loops from coefficients takes the algorithm that can run it', async (more) => {
  const options = { n: 64, loops, target: 'c', ...more };
  const { code } = await generate({ ...options, algorithm: 'rotation' });
  expect((await generate(options)).code).toBe(code);
});
