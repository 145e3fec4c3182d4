import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Fraction from 'fraction.js';
import { describe, expect, test } from 'vitest';
import { Constant } from '../../src/algebra/constant.js';
import { describeCheck } from '../../src/audit/check.js';
import { define } from '../../src/audit/definition.js';
import { checkClaims, verifyKernel } from '../../src/audit/verify.js';
import { verify } from '../../src/index.js';
import { Factor } from '../../src/ir/factor.js';
import { portOf, straightLine } from '../../src/ir/program.js';
import { graphsOf, inSequence } from '../../src/ir/statements.js';
import { variantsOf } from '../../src/forms/index.js';
import { kernelOf, runGraph } from '../support/kernels.js';
import { ALGORITHMS, NORMS, times, TYPES } from '../support/reference.js';
import { ROOT } from '../support/tools.js';

const methodsOf = ({ checks }) =>
  checks.map(({ form, method, ok }) => `${form}: ${ok ? method : 'wrong'}`);

test.each(TYPES)('%s is proved in every norm, direction and algorithm', (type) => {
  for (const norm of NORMS) {
    for (const algorithm of ALGORITHMS) {
      for (const inverse of [false, true])
        expect(verify({ n: 8, type, norm, algorithm, inverse }).ok).toBe(true);
    }
  }
});

test('the vector forms are proved too, up to 128 points', () => {
  const proved = (options) =>
    methodsOf(verify(options))
      .filter((it) => !it.endsWith('code: test'))
      .join(', ')
      .replaceAll(': proof', '');
  expect(proved({ n: 128, inverse: true })).toBe(
    'scalar, 16-byte vectors, 32-byte vectors, 64-byte vectors',
  );
  expect(proved({ n: '8x8', norm: 'ortho', algorithm: 'tangent', fma: true })).toBe(
    'scalar, 16-byte vectors, 32-byte vectors, 32-byte batch, 64-byte batch',
  );
  expect(proved({ n: 32, type: 'dct4', skew: '2/3', inverse: true, keep: '3..20' })).toBe(
    'scalar, 16-byte vectors, 16-byte batch, 32-byte vectors, 32-byte batch, 64-byte batch',
  );
  expect(methodsOf(verify({ n: 64, target: 'wgsl' }))).toEqual([
    'scalar: proof',
    '8 threads: proof',
  ]);
});

test.each([
  { n: 1024, type: 'mdct', inverse: true },
  { n: 256, precision: 'f64', scaled: true },
  { n: '16x64', keep: '9x20' },
])('%j gets a fingerprint, which is not called a proof', (options) => {
  for (const check of verify(options).checks) {
    const method = check.form.endsWith(' code') ? 'test' : 'fingerprint';
    expect(check).toMatchObject({ method, ok: true });
    expect(describeCheck(check)).not.toMatch(/pro(of|ved)/);
  }
});

test('the definition imports no factorization', () => {
  const source = readFileSync(join(ROOT, 'src/audit/definition.ts'), 'utf8');
  expect(source.match(/from '\.\.\/(\w+)/g).map((it) => it.slice(9))).toSatisfy((folders) =>
    folders.every((folder) => ['algebra', 'spec', 'util'].includes(folder)),
  );
});

describe.each(['proof', 'fingerprint'])('a %s catches and locates', (method) => {
  const kernel = kernelOf({ n: 16, type: 'dct4', precision: 'f64' });
  const [graph] = graphsOf(kernel.program);
  const check = (program) =>
    checkClaims(define(kernel.spec), [{ form: 'mutant', program }], method)[0];
  const withNode = (id, change) => ({
    ...graph,
    nodes: graph.nodes.with(id, { ...graph.nodes[id], ...change }),
  });
  const product = graph.nodes.findIndex(
    ({ factor }) => factor?.at(0).toString() === '2cos(3pi/16)',
  );
  const withConstant = (constant) => withNode(product, { factor: Factor.of(constant) });

  /** Where a mutant's matrix differs, by running both in floating point. */
  function differences(mutant) {
    const columns = (it) =>
      times(16, (l) =>
        runGraph(
          { ...kernel, program: straightLine(it) },
          times(16, (i) => Number(i === l)),
        ),
      );
    const [sound, mutated] = [columns(graph), columns(mutant)];
    const wrongInput = (k) =>
      sound.findIndex((column, l) => Math.abs(column[k] - mutated[l][k]) > 1e-9);
    const wrongOutputs = times(16, (k) => k).filter((k) => wrongInput(k) >= 0);
    return {
      ok: false,
      wrongOutputs,
      firstFault: { output: wrongOutputs[0], input: wrongInput(wrongOutputs[0]) },
    };
  }

  test('nothing in the sound graph', () => expect(check(kernel.program).ok).toBe(true));

  test('a flipped sign, in any sum', () => {
    graph.nodes.forEach(({ op, args }, id) => {
      if (op !== 'add' || id % 3 !== 0) return;
      const mutant = withNode(id, { args: [args[0], ~args[1]] });
      expect(check(straightLine(mutant))).toMatchObject(differences(mutant));
    });
  });

  test('two swapped outputs', () => {
    const outputs = graph.outputs.with(3, graph.outputs[9]).with(9, graph.outputs[3]);
    const result = check(straightLine({ ...graph, outputs }));
    expect(result.wrongOutputs).toEqual([3, 9]);
    expect(describeCheck(result)).toBe('FAILED; output 3 is wrong for input 0; so are outputs 9');
  });

  test("a constant's Galois conjugate", () => {
    const mutant = withConstant(Constant.twoCos(new Fraction(5, 16)));
    expect(check(straightLine(mutant))).toMatchObject(differences(mutant));
  });

  test('a constant changed by 1e-20, which floating point cannot see', () => {
    const constant = graph.nodes[product].factor.at(0);
    const nudged = constant.times(Constant.of(new Fraction(10n ** 20n + 1n, 10n ** 20n)));
    expect(nudged.double).toBe(constant.double);
    expect(check(straightLine(withConstant(nudged)))).toMatchObject(
      differences(withConstant(constant.times(Constant.TWO))),
    );
  });

  test('lanes that trade transforms', () => {
    const batch = inSequence(variantsOf(kernel)[0].round.parts.map((it) => it.program));
    const [step] = batch.body.at(-1);
    const to = portOf(
      'output',
      step.to.places.map(({ offset }) => offset ^ 16),
    );
    expect(check(batch).ok).toBe(true);
    expect(
      check({ ...batch, body: batch.body.with(-1, [{ ...step, to }]) }).wrongOutputs,
    ).toHaveLength(32);
  });
});

test('integer kernels are checked, and a broken one fails', () => {
  expect(methodsOf(verify({ n: 8, precision: 'exact', inverse: true }))).toEqual([
    'coordinates: proof',
    'inverse: proof',
    'scalar code: test',
  ]);
  const fixed = kernelOf({ n: 8, precision: 'i32', simd: 'off' });
  expect(methodsOf(verifyKernel(fixed))).toEqual([
    'real graph: proof',
    'i32 scalar: test',
    'scalar code: test',
  ]);
  for (const facts of [{ errorBound: 0.4 }, { inputMin: -8192, inputMax: 8191 }]) {
    const arithmetic = { ...fixed.arithmetic, facts: { ...fixed.arithmetic.facts, ...facts } };
    expect(verifyKernel({ ...fixed, arithmetic }).ok).toBe(false);
  }
  const inverse = kernelOf({ n: 8, precision: 'exact', inverse: true });
  const [graph] = graphsOf(inverse.program);
  expect(
    verifyKernel({
      ...inverse,
      program: straightLine({ ...graph, outputs: graph.outputs.toReversed() }),
    }).ok,
  ).toBe(false);
});

test('a few kept outputs that are all small by chance fail no sound kernel', () => {
  const weights = Array.from({ length: 26 }, (_, i) => 1 + (i % 3) * 10);
  const options = { n: 26, type: 'mdct', norm: 'forward', keep: '1..3', fma: true, simd: 'off' };
  expect(verify({ ...options, weights, runtimeQuant: true }).ok).toBe(true);
});
