// Compact kernels and families, in every build.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { audit, generate, verify } from '../../src/index.js';
import { readSizes } from '../../src/spec/family.js';
import { TYPES } from '../../src/spec/transform-types.js';
import { SANITIZE } from '../support/c.js';
import { expectFamily, inputsAt, runFamily } from '../support/family.js';
import { fileOf, load } from '../support/kernels.js';
import { times } from '../support/reference.js';
import { typeErrorsIn } from '../support/scripts.js';
import { callsOf, runCalls, runScriptCalls, truthOfCall } from '../support/stored.js';
import { cpuHas, dctgen, has, run, scratch } from '../support/tools.js';

const AVX = ['avx512f', 'avx2'].filter(cpuHas).map((it) => `-m${it}`);
const UNFUSED = '-ffp-contract=off';

describe.each([
  { n: '2,6,20,88,120,512', type: 'mdct', gain: '2/n' },
  { n: '4,34,64,960', type: 'mdct', inverse: true },
  { n: '3,7,35,251,256,429', type: 'dst4', norm: 'ortho' },
  { n: '2,13,48,77,512', type: 'dct2', norm: 'ortho' },
  { n: '5,32,110,512', type: 'dst2', inverse: true, norm: 'backward' },
  { n: '2,3,33,100,513', type: 'dct1', norm: 'ortho', inverse: true },
  { n: '2,31,64,512', type: 'dst1', norm: 'forward' },
])('the family %j', async (given) => {
  const options = { ...given, name: 'k', precision: 'f32' };
  const calls = readSizes(given.n).family.map((n) => [n, inputsAt(given, n)]);
  const inScript = async (simd) => {
    const { k } = load((await generate({ ...options, simd, target: 'js' })).code);
    return calls.map(([n, input]) => {
      const output = new Float32Array(2 * n);
      k(n, input, output);
      return Array.from(output, (it) => it + 0);
    });
  };
  const expected = await inScript('auto');

  test('computes its definition, with the same bits in WebAssembly', async () => {
    expectFamily(given, (n) => expected[calls.findIndex(([own]) => own === n)]);
    expect(await inScript('wasm')).toEqual(expected);
  });

  test.skipIf(!has('gcc', 'clang')).each([
    ['off', ['gcc', '-std=c99', '-O1']],
    ['auto', ['gcc', '-std=c99', '-DDCTGEN_VECTOR_BYTES=0']],
    ['auto', ['gcc', ...AVX, ...SANITIZE]],
    ['dispatch', ['clang', '-xc++', '-O1']],
  ])('and in C with --simd %s, from %j', async (simd, command) => {
    const file = await generate({ ...options, simd, target: 'c' });
    expect(runFamily(file, calls, [...command, UNFUSED])).toEqual(expected);
  });

  test.skipIf(!has('aarch64-linux-gnu-gcc', 'qemu-aarch64'))('and with NEON', async () => {
    const file = await generate({ ...options, target: 'c', headerOnly: true });
    expect(
      runFamily(file, calls, ['aarch64-linux-gnu-gcc', UNFUSED, '-static'], ['qemu-aarch64']),
    ).toEqual(expected);
  });
});

/** Seeded random flags for one size. */
function kernels(count) {
  const rarely = (...values) => fc.constantFrom(undefined, undefined, undefined, ...values);
  const options = fc
    .record({
      n: fc.constantFrom(5, 26, 34, 64, 96, 187, '2x3', '8x8', '5x12', '34x6', '9x40', '66x65'),
      type: fc.constantFrom(...TYPES),
      norm: fc.constantFrom('ortho', 'ortho', 'forward'),
      precision: fc.constantFrom('f32', 'f32', 'f64'),
      inverse: fc.boolean(),
      gain: rarely(-0.75),
      level: rarely(128),
      inType: rarely('u8', 'i16'),
      outType: rarely('u8', 'i16', 'f64'),
      zigzag: rarely(true),
      runtimeQuant: rarely(true),
      hasWeights: rarely(true),
      kept: rarely(2, 4),
    })
    .map(({ kept, hasWeights, ...it }) => {
      const sides = String(it.n).split('x').map(Number);
      const spans = sides.map((side) => Math.min(side, kept ?? side));
      const coefficients = (it.type.endsWith('3') ? sides : spans).reduce((a, b) => a * b);
      const weights = hasWeights && times(coefficients, (i) => [1, -2, 0.5][i % 3]);
      return {
        ...it,
        compact: true,
        keep: kept && spans.join('x') !== String(it.n) ? spans.join('x') : undefined,
        weights,
      };
    });
  const works = (it) => audit({ ...it, onSkip: () => undefined }).length > 0;
  const [seed, numRuns] = [process.env.SEED ?? 1, process.env.FUZZ ?? count].map(Number);
  return fc.sample(options.filter(works), { seed, numRuns, unbiased: true });
}

describe('random flags', async () => {
  const list = kernels(30);
  const script = await fileOf(list, 'js');
  const calls = callsOf(script).filter(({ isHostile }) => !isHostile);
  const expected = runScriptCalls(load(script.code), calls);
  const expectBits = (results) =>
    results.forEach((it, i) =>
      expect(it.join() === expected[i].join(), calls[i].report.flags).toBe(true),
    );

  test('JavaScript computes the truth', () => {
    for (const [i, call] of calls.entries()) {
      const truth = truthOfCall(call);
      const peak = truth.reduce((most, it) => Math.max(most, Math.abs(it)), 300);
      const worst = truth.reduce(
        (most, it, at) => Math.max(most, Math.abs(expected[i][at] - it)),
        0,
      );
      expect(worst, call.report.flags).toBeLessThan(
        (call.kernel.spec.outType.startsWith('f') ? 0 : 0.5) + 2e-6 * peak,
      );
    }
  });

  test('WebAssembly gives those bits', async () => {
    const { code } = await fileOf(
      list.map((it) => ({ ...it, simd: 'wasm' })),
      'js',
    );
    expectBits(runScriptCalls(load(code), calls));
  });

  test.skipIf(!has('gcc', 'clang')).each([
    ['auto', ['gcc', '-std=c99', '-DDCTGEN_VECTOR_BYTES=0']],
    ['auto', ['gcc', ...AVX, ...SANITIZE]],
    ['dispatch', ['clang', '-xc++']],
  ])('so does C with --simd %s, from %j', async (simd, command) => {
    expectBits(
      runCalls(
        await fileOf(
          list.map((it) => ({ ...it, simd })),
          'c',
        ),
        calls,
        [...command, UNFUSED],
      ),
    );
  });

  test('verify passes them, scaled too', () => {
    for (const options of list) {
      const own = { ...options, scaled: !options.runtimeQuant && options.norm === 'forward' };
      expect(
        verify(own).checks.filter(({ ok }) => !ok),
        JSON.stringify(own),
      ).toEqual([]);
    }
  });

  test('TypeScript passes a strict tsc', async () => {
    const families = ['auto', 'wasm'].map((simd) => ({
      n: '22,64',
      type: 'mdct',
      entries: 'one,batch',
      simd,
    }));
    expect(typeErrorsIn((await fileOf([...families, ...list], 'ts')).code)).toBe('');
  });
});

test
  .skipIf(!has('gcc'))
  .each([
    'verify --n 24,64 --compact --entries one,batch,strided --simd dispatch --run',
    'verify --n 24,64 --compact --type mdct --in-type i16 --entries one,batch --target ts --simd wasm --run',
    'verify --n 24,64 --compact --type dct3 --entries one,batch --target wasm --run',
    'verify --n 260x6 --type dct1 --precision f64 --entries one --run',
    'tune --n 32,64 --simd 128',
  ])('dctgen %s', (line) => {
  const { status, stderr } = dctgen(line);
  expect(status, stderr).toBe(0);
});

test.each([
  ['512x512', 'dct1'],
  ['1025x1025', 'dst1'],
])('a solver may have a %s %s', async (n, type) => {
  const { report } = await generate({ n, type, precision: 'f64', entries: 'one', target: 'c' });
  expect(report.rmsError).toBeLessThan(5e-16);
});

test.skipIf(!has('arm-linux-gnueabihf-gcc')).each([
  [{ n: '20,40,60,80,120,160,180,240,320,360,480', type: 'mdct', inverse: true }, 15_000],
  [{ n: 26, norm: 'ortho', keep: 13, compact: true, entries: 'one' }, 2000],
])('%j fits %i bytes of a Cortex-M4', async (options, most) => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'k.c'), (await generate({ ...options, target: 'c' })).code);
  const flags = ['-Os', '-mthumb', '-mcpu=cortex-m4', '-mfpu=fpv4-sp-d16', '-fno-pic'];
  run('arm-linux-gnueabihf-gcc', [...flags, '-c', 'k.c'], { cwd });
  const [code, data, zeroed] = run('arm-linux-gnueabihf-size', ['k.o'], { cwd })
    .match(/\d+/g)
    .map(Number);
  expect(code).toBeLessThan(most);
  expect([data, zeroed]).toEqual([0, 0]);
});

// Each leaves its first pass as many places as some vector has lanes, of which one is taken by itself.
test.each([42, 60, 120])('a compact dct3 of %i reads nothing beyond its input', (n) => {
  const { checks } = verify({ n, type: 'dct3', compact: true, entries: 'one' });
  expect(checks.filter(({ ok }) => !ok)).toEqual([]);
});
