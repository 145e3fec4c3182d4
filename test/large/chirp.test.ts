// Sizes with a large prime factor, and very large blocks.
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { checkNumerically } from '../../src/audit/numeric.js';
import { define } from '../../src/audit/definition.js';
import { Factor } from '../../src/ir/factor.js';
import { mapSteps } from '../../src/ir/statements.js';
import { Constant } from '../../src/algebra/constant.js';
import { audit, explain, generate, verify } from '../../src/index.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { kernelOf, runGraph, scriptOf } from '../support/kernels.js';
import { ALL_TYPES, NORMS, randomValues, reference, relativeError } from '../support/reference.js';
import { statedStack } from '../support/stack.js';
import { dctgen, has } from '../support/tools.js';

test.each(ALL_TYPES)('a chirp gives the sums of a %s', (type) => {
  for (const [i, size] of [2, 3, 16, 31, 32, 33, 40, 41, 263].entries()) {
    const n = type === 'mdct' ? size + (size % 2) : size;
    const options = { n, type, norm: NORMS[i % 4], inverse: i % 3 === 0 };
    const kernel = kernelOf({ ...options, algorithm: 'chirp', precision: 'f64' });
    const input = randomValues(kernel.program.input.rows);
    expect(relativeError(runGraph(kernel, input), reference(options)(input)), `${n}`).toBeLessThan(
      2e-15,
    );
  }
});

test('every size has an algorithm, and only those that had none take the chirp', () => {
  const algorithmAt = (n, type = 'dct2') => resolveSpec({ n, type }).algorithm;
  expect([256, 257, 502, 65521, 65536].map((n) => algorithmAt(n))).toEqual([
    'galois',
    'chirp',
    'rotation',
    'chirp',
    'galois',
  ]);
  expect([algorithmAt(256, 'dst1'), algorithmAt(258, 'dct1'), algorithmAt(257, 'dct1')]).toEqual([
    'rotation',
    'chirp',
    'rotation',
  ]);
  expect(audit({ n: 8, algorithm: 'all' })).toHaveLength(3);
});

// scipy 1.18 has 1.8e-7 at these sizes.
test.each([257, 1013])("its error at %i is within 1.5 times scipy's", (n) => {
  expect(audit({ n })[0].rmsError).toBeLessThan(1.2 * 1.8e-7);
});

describe('verify', () => {
  test('says that it measured, and never that it proved', () => {
    const { stdout } = dctgen('verify --n 7 --algorithm chirp --simd off');
    expect(stdout).toContain('measured in f64, and no proof');
    expect(stdout).not.toContain('proved');
  });

  test.each([
    [257, 0],
    [4099, 0],
    [4099, -1],
  ])('finds one entry of a table that is a billionth off, at n = %i', (n, end) => {
    const { spec, program } = kernelOf({ n, precision: 'f64' });
    const spoilt = mapSteps([program.body.at(end || 1)], (step) => {
      const nodes = step.graph.nodes.map((it) => {
        if (!it.factor?.isTable) return it;
        const { constants } = it.factor;
        return {
          ...it,
          factor: Factor.ofProblems(
            constants.with(77, constants[77].times(Constant.of(new Fraction('1.000000001')))),
          ),
        };
      });
      return { ...step, graph: { ...step.graph, nodes } };
    });
    const body = program.body.with(end || 1, spoilt[0]);
    expect(checkNumerically(define(spec), { form: '', program: { ...program, body } }).ok).toBe(
      false,
    );
  });
});

const ONE_WIDTH = '--simd 128 --entries';
test
  .skipIf(!has('gcc', 'rustc'))
  .each([
    `--n 514 --type mdct --target rust ${ONE_WIDTH} one,columns`,
    '--n 74 --type mdct --inverse --window sine --algorithm chirp --target wasm',
    `--n 37 --keep 3..9 --inverse --algorithm chirp --loops ${ONE_WIDTH} all`,
    `--n 37 --keep 5 --in-type i16 --out-type i16 --runtime-quant --algorithm chirp ${ONE_WIDTH} all`,
    `--n 8,37,41,48 --gain 2/n --type dst3 --algorithm chirp --compact ${ONE_WIDTH} batch,columns`,
    `--n 37x6 --norm ortho --algorithm chirp ${ONE_WIDTH} one,strided`,
    `--n 5x37 --keep 4x9 --inverse --algorithm chirp --target rust ${ONE_WIDTH} one`,
    `--n 1056x5 --in-type u8 --level 128 ${ONE_WIDTH} one`,
    '--n 4x1056 --keep 2x1056 --target ts --simd wasm --entries one',
    '--n 37 --compact --target rust --simd 128',
    '--n 64,37,74 --compact --out-type i16 --simd 128 --entries batch',
  ])('the code of %s runs rightly', (flags) => {
  const env = { ...process.env, CC: 'gcc', CFLAGS: '-O1 -Wall -Wextra -Werror -fsanitize=address' };
  const { status, stdout, stderr } = dctgen(`verify ${flags} --run`, { env });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toMatch(/under .*test passed/);
});

test('a batch with a transform in each lane has the bits of single calls', async () => {
  const { k, k_batch } = await scriptOf({
    n: 127,
    compact: true,
    precision: 'f32',
    simd: 'wasm',
    name: 'k',
  });
  const input = Float32Array.from(randomValues(127 * 11));
  const [batch, singles] = [new Float32Array(input.length), new Float32Array(input.length)];
  k_batch(input, batch, 11);
  for (let at = 0; at < input.length; at += 127) k(input, singles, at, at);
  expect(batch).toEqual(singles);
});

describe('a very large block', () => {
  test('is right throughout, where its output holds the values between the sweeps', async () => {
    const options = { n: '1056x70', norm: 'ortho' };
    const { k } = await scriptOf({ ...options, name: 'k' });
    const values = Float64Array.from(randomValues(1056 * 70));
    const expected = reference(options)([...values]);
    k(values, values);
    expect(relativeError([...values], expected)).toBeLessThan(5e-15);
  });

  test('has a source and a stack that follow its sides', async () => {
    const { code, report } = await generate({
      n: '8192x7680',
      precision: 'f64',
      compact: true,
      target: 'c',
    });
    expect(code.length).toBeLessThan(600_000);
    expect(Math.max(...Object.values<number>(statedStack(code)))).toBeLessThan(660 * 1024);
    expect([report.isErrorEstimated, report.rmsError < 5e-16]).toEqual([true, true]);
  });

  test('is verified a side at a time', () => {
    const { ok, checks } = verify({ n: '256x1056', simd: 'off' });
    expect([ok, checks[0].form]).toEqual([true, 'one column alone, scalar loops']);
  });
});

test('explain names the convolution', () => {
  expect(explain({ n: 257 })).toContain('a dct4 of 640 points');
});

test.each([
  [{ n: 257, precision: 'q31' }, /prime factor 257.*use --precision f32/],
  [{ n: 8, algorithm: 'chirp', precision: 'i32' }, /drop --algorithm/],
  [{ n: 257, algorithm: 'rotation' }, /needs chirp and not rotation/],
  [{ n: 257, target: 'wgsl' }, /cannot write in wgsl/],
  [{ n: 65537 }, /largest size is 65536/],
  [{ n: '8193x8' }, /largest side is 8192/],
  [{ n: '1080x1920', precision: 'q31' }, /a side over 1025 does not work in q31/],
  [{ n: '1080x1920', inverse: true, outType: 'u8' }, /drop --out-type and convert afterwards/],
  [{ n: '1080x1920', keep: '540x960' }, /keep one side whole/],
  [{ n: '1080x1920', runtimeQuant: true }, /a table for each coefficient/],
])('%j is refused with what would work', (options, message) => {
  expect(() => resolveSpec(options)).toThrow(message);
});
