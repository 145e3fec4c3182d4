// Every combination of options works, in the emitted code, or is refused with its reason.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hardInputs } from '../../src/audit/integer-checks.js';
import { verdictsOn } from '../../src/audit/judge-calls.js';
import { trialOf } from '../../src/audit/judge-stored.js';
import { runKernel } from '../../src/cli/run/runners.js';
import { toolchain } from '../../src/emit/c/runner.js';
import { generate, UsageError, verify } from '../../src/index.js';
import { runC, STRICT } from '../support/c.js';
import { runBatch } from '../support/gpu.js';
import { fileOf, kernelOf, scriptOf } from '../support/kernels.js';
import { randomOptions } from '../support/random-options.js';
import {
  ALGORITHMS,
  ALL_TYPES,
  checkerFor,
  inputsFor,
  NORMS,
  times,
} from '../support/reference.js';
import { rustAt } from '../support/rust.js';
import { has } from '../support/tools.js';

const sometimes = (arbitrary, inFive = 1) =>
  fc.oneof(
    { arbitrary: fc.constant(undefined), weight: 5 - inFive },
    { arbitrary, weight: inFive },
  );

const combinations = fc
  .record({
    sides: fc.constantFrom(
      [2],
      [4],
      [8],
      [16],
      [32],
      [64],
      [2, 2],
      [4, 8],
      [8, 4],
      [16, 8],
      [3],
      [5],
      [18],
      [37],
      [45],
      [72],
      [3, 5],
      [12, 9],
      [6, 35],
    ),
    type: fc.constantFrom(...ALL_TYPES, 'dct4'),
    norm: fc.constantFrom(...NORMS),
    algorithm: sometimes(fc.constantFrom(...ALGORITHMS), 2),
    inverse: fc.boolean(),
    scaled: fc.boolean(),
    fma: sometimes(fc.constant(true)),
    loops: sometimes(fc.constant(true)),
    gain: sometimes(fc.constantFrom(-1, 2, '1/3', 0.01), 2),
    skew: sometimes(fc.constantFrom('1/4', '2/3')),
    precision: sometimes(fc.constantFrom('f32', 'f64', 'i32'), 3),
    ends: sometimes(fc.array(fc.nat(63), { minLength: 4, maxLength: 4 }), 3),
    // One row, one column or one output.
    thin: fc.constantFrom([], [], [0], [1], [0, 1]),
    hasWeights: sometimes(fc.constant(true)),
    hasQuant: sometimes(fc.constant(true)),
  })
  .map(({ sides, ends, thin, hasQuant, hasWeights, skew, ...options }) => {
    const spans = sides.map((n, i) =>
      ends
        ? [ends[2 * i] % n, ends[2 * i + (thin.includes(i) ? 0 : 1)] % n].sort((a, b) => a - b)
        : [0, n - 1],
    );
    const kept = spans.reduce((total, [first, last]) => total * (last - first + 1), 1);
    return {
      ...options,
      n: sides.join('x'),
      skew: options.type.endsWith('4') ? skew : undefined,
      keep: ends && spans.map((span) => span.join('..')).join('x'),
      weights: hasWeights && times(kept, (i) => [2, -1, options.inverse ? 1 : 0, 0.3][i % 4]),
      quant: hasQuant && times(kept, (i) => 1 + (i % 5)),
    };
  });

// Few of those draws would be accepted with these flags, so the flags that they refuse are cleared.
const CLEARED = { algorithm: undefined, skew: undefined, loops: undefined, fma: undefined };
const narrowCombinations = fc
  .tuple(
    combinations,
    fc.constantFrom(
      { compact: true, precision: 'f32' },
      { compact: true, precision: 'q31', scaled: false, inputBits: 24 },
      { precision: 'q31', scaled: false, gain: '2/n' },
    ),
  )
  .map(([options, own]) => ({ ...options, ...CLEARED, ...own }));

const SEED = Number(process.env.SEED ?? 4);

/** The draws that `make` accepts, each with what it made. */
async function accepted(target, count, make = generate) {
  const draw = (arbitrary, numRuns) =>
    fc.sample(arbitrary, { seed: SEED + target.length, numRuns, unbiased: true });
  const all = [...draw(combinations, count), ...draw(narrowCombinations, Math.ceil(count / 8))];
  const results = [];
  for (const options of all) {
    try {
      results.push({ options, ...(await make({ ...options, target })) });
    } catch (error) {
      expect(error, JSON.stringify(options)).toBeInstanceOf(UsageError);
      expect(error.message).toMatch(/^.+; .+$/);
    }
  }
  expect(results.length).toBeGreaterThan(all.length / 3);
  expect(results.length).toBeLessThan(all.length);
  return results;
}

test('in JavaScript, and under verify', async () => {
  for (const { options, report, transform } of await accepted('js', 150, scriptOf)) {
    const input = inputsFor(report, 40);
    checkerFor(options, report, input)(transform(input));
    expect(verify({ ...options, target: 'js' }).ok, report.flags).toBe(true);
  }
});

test('in WebAssembly', async () => {
  for (const { options, report } of await accepted('wasm', 50)) {
    const fast = await scriptOf({ ...options, precision: report.precision, simd: 'wasm' });
    const { input, output } = fast.k_buffers(9);
    input.set(inputsFor(report, 9));
    expect(input.buffer).toBe(output.buffer);
    fast.k_batch(input, output);
    checkerFor(options, report, [...input])(output);
  }
});

test.skipIf(!has('clang'))('in C', async () => {
  const file = await fileOf(
    (await accepted('c', 50)).map(({ options }) => options),
    'c',
  );
  const inputs = file.kernels.map(({ report }) => inputsFor(report, 40));
  for (const bytes of [16, 64]) {
    runC(file, inputs, ['clang', `-DDCTGEN_VECTOR_BYTES=${bytes}`]).forEach((ways, i) => {
      const check = checkerFor(file.kernels[i].options, file.kernels[i].report, inputs[i]);
      for (const output of ways) check(output);
    });
  }
});

test('in WGSL', async () => {
  for (const { options, code, report } of await accepted('wgsl', 40)) {
    const input = inputsFor(report, 70);
    checkerFor(options, report, input)(await runBatch(code, report, input));
  }
});

// Families, windows, streams and columns have calls of their own, which the driver of `verify --run` makes.
const FEATURES = [
  { compact: true },
  { n: '6,18,60' },
  { n: '16..64', gain: '2/n' },
  { precision: 'q31' },
  { window: 'vorbis', overlap: 4 },
  { half: true },
  { window: 'kbd:4', entries: 'one,stream' },
  { entries: 'one,columns' },
];
const CLANG = { toolchain, command: ['clang'], flags: STRICT };
const RUNNERS = [
  { target: 'js', tool: 'node' },
  { target: 'wasm', tool: 'node' },
  { target: 'c', tool: 'clang', simd: 128, compiler: CLANG },
  { target: 'rust', tool: 'rustc', simd: 128, compiler: rustAt(16) },
];

for (const [i, { target, tool, simd, compiler }] of RUNNERS.entries()) {
  test.skipIf(!has(tool)).each(FEATURES)(`%j with random flags, in ${target}`, async (feature) => {
    const seed = SEED + i * FEATURES.length + FEATURES.indexOf(feature);
    const [options] = randomOptions(1, seed, { ...feature, target, simd });
    const kernel = kernelOf(options);
    const trial = trialOf(kernel, hardInputs(kernel).slice(-19));
    const result = await runKernel(kernel, trial, { compiler });
    expect(result.crash, JSON.stringify(options)).toBeUndefined();
    const failed = [...verdictsOn(kernel, trial, result)].filter(([, { ok }]) => !ok);
    expect(failed, JSON.stringify(options)).toEqual([]);
  });
}
