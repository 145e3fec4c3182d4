// --like, --optimize and a gain under a root.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { audit, generate, UsageError, verify } from '../../src/index.js';
import { resolveRequest } from '../../src/request/resolve.js';
import { flagsOf } from '../../src/spec/command.js';
import { entriesOf } from '../../src/spec/entries.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { scriptOf } from '../support/kernels.js';
import { randomOptions } from '../support/random-options.js';
import { dot, randomValues, relativeError, times } from '../support/reference.js';
import { dctgen, ROOT, run } from '../support/tools.js';

const RECORDED = JSON.parse(readFileSync(join(ROOT, 'test/fixtures/like/values.json'), 'utf8'));
const GOALS = ['speed', 'size', 'operations', 'multiplications'];

const expanded = (options) => flagsOf(resolveRequest(options));
const cosines = (input, weightOf) =>
  input.map(
    (_, k) =>
      weightOf(k) *
      dot(
        input,
        input.map((_, l) => Math.cos((Math.PI * k * (l + 0.5)) / input.length)),
      ),
  );

describe('--like', () => {
  test.each(RECORDED.cases)(
    '$like with $options gives what that library gave',
    async ({ like, options, input, output }) => {
      const { transform } = await scriptOf({ like, ...options });
      // torchaudio's matrix is f32.
      expect(relativeError(transform(input), output)).toBeLessThan(
        like === 'torchaudio' ? 3e-6 : 4e-15,
      );
    },
  );

  test('imagehash gives the hashes that it gave', async () => {
    const { transform } = await scriptOf({ like: 'imagehash' });
    for (const { pixels, hash } of RECORDED.hashes) {
      const lowest = transform([...Buffer.from(pixels, 'hex')]);
      const sorted = lowest.toSorted((a, b) => a - b);
      const bits = lowest.map((it) => Number(it > (sorted[31] + sorted[32]) / 2)).join('');
      expect(BigInt(`0b${bits}`)).toBe(BigInt(`0x${hash}`));
    }
  });

  test.each([
    ['matlab', 'its manual', (k) => Math.sqrt((k === 0 ? 1 : 2) / 20)],
    ['cmsis', 'dctMatrix in its mfcc.py', () => Math.sqrt(2 / 20)],
  ])('%s has the weights of %s', async (like, _, weightOf) => {
    const input = randomValues(20);
    const { transform } = await scriptOf({ like, n: 20 });
    expect(relativeError(transform(input), cosines(input, weightOf))).toBeLessThan(4e-15);
  });

  test('a flag that the user gave wins', () => {
    expect(expanded({ like: 'meyda', n: 40, norm: 'plain', simd: 'off' })).toMatch(
      /^--n 40 --keep 13 .*--simd off$/,
    );
    expect(expanded({ like: 'jpeg', quant: times(64, () => 2) })).not.toContain('--runtime-quant');
    expect(expanded({ like: 'jpeg', runtimeQuant: false })).not.toContain('--runtime-quant');
    expect(expanded({ like: 'vorbis', n: 256, algorithm: 'galois' })).toMatch(
      /^--n 256 --type mdct .*--window vorbis/,
    );
  });

  test("a codec's sizes are one family to audit and verify", () => {
    expect(audit({ like: 'mp3' }).map(({ n, sizes }) => [n, sizes])).toEqual([
      [6, [6, 18]],
      [18, [6, 18]],
    ]);
    expect(dctgen('verify --like mp3 --inverse')).toMatchObject({ status: 0, stderr: '' });
  });

  test.each([
    ['--like numpy --n 8', /use scipy, fftw, .* or mp3/],
    ['--like scipy', /--n is missing[^(]*$/],
    ['--like meyda --n 8', /--keep reaches past.*\(--like meyda sets --norm backward --keep 13\)/],
    ['--n 8 --optimize fast', /use speed, size, operations or multiplications/],
  ])('%s is refused', (flags, message) => {
    expect(dctgen(`${flags} --target c`)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});

describe('--optimize', () => {
  test.each([
    '--like jpeg --inverse --optimize size --target rust',
    '--like tensorflow --n 40 --keep 13 --target ts',
    '--like mp3 --target c',
  ])('the command that %s became makes the same file', (flags) => {
    const { stdout, stderr } = dctgen(flags);
    const [{ command }] = JSON.parse(dctgen(`audit ${flags} --json`).stdout).reverse();
    expect(command).not.toMatch(/--like|--optimize/);
    for (const text of [stdout, stderr]) expect(text).toContain(command);
    expect(run('sh', ['-c', command.replace('dctgen', 'node bin/dctgen.js')], { cwd: ROOT })).toBe(
      stdout,
    );
  });

  test.each(['c', 'ts', 'wgsl'])(
    'for %s it sets only the method, and works wherever some method does',
    (target) => {
      randomOptions(8, 33, { target }).forEach((options, i) => {
        const method = {
          algorithm: undefined,
          loops: undefined,
          compact: undefined,
          nested: undefined,
          simd: undefined,
        };
        const given = resolveSpec(options);
        const chosen = resolveRequest({ ...options, ...method, optimize: GOALS[i % 4] });
        expect({ ...chosen, ...method, options }).toEqual({ ...given, ...method, options });
        expect(entriesOf(chosen)).toEqual(entriesOf(given));
      });
    },
  );

  test('it passes over a method that is refused only once it is built', () => {
    const options = { n: '16x16', type: 'dst2', precision: 'i32' };
    expect(() => audit(options)).toThrow(UsageError);
    for (const optimize of GOALS)
      expect(audit({ ...options, optimize })[0]).not.toMatchObject({
        algorithm: 'galois',
        nested: false,
      });
  });

  test.each([
    [
      { n: 8, scaled: true, optimize: 'multiplications' },
      { mul: 5, add: 29 },
    ],
    [
      { n: '8x8', scaled: true, optimize: 'multiplications' },
      { mul: 54, nested: true },
    ],
    [
      { n: 64, optimize: 'operations' },
      { mul: 229, add: 456 },
    ],
    [
      { n: 256, optimize: 'operations' },
      { mul: 1203, add: 2504 },
    ],
    [
      { n: 64, algorithm: 'galois', optimize: 'operations' },
      { mul: 192, add: 513 },
    ],
  ])('%j has the published counts', (options, counts) => {
    expect(audit(options)[0]).toMatchObject(counts);
  });

  test('speed is small, accurate and dispatched at a large size', async () => {
    const { code, report } = await generate({
      n: 1024,
      type: 'mdct',
      optimize: 'speed',
      target: 'c',
    });
    expect(report.flags).toContain('--simd dispatch');
    expect(report.signalError).toBeLessThan(1e-5);
    expect(code.length).toBeLessThan(200_000);
  });

  test('every target takes every goal', () => {
    for (const target of ['c', 'rust', 'ts', 'js', 'wasm', 'wgsl', 'verilog'])
      for (const optimize of GOALS)
        expect(expanded({ n: 8, target, optimize })).toContain(`--target ${target}`);
  });
});

describe('a gain under a root', () => {
  test.each([
    ['sqrt(2/n)', Math.sqrt(2 / 12)],
    ['SQRT( 3 )', Math.sqrt(3)],
    ['√0.5', Math.SQRT1_2],
    ['sqrt(9/4)', 1.5],
    ['sqrt(1000003/n)', Math.sqrt(1000003 / 12)],
    ['sqrt(0.123456789012345678901234567)', Math.sqrt(0.12345678901234568)],
    ['sqrt(1e-12)', 1e-6],
  ])('%s is applied, undone and proved', async (gain, value) => {
    const input = randomValues(12);
    const [forward, inverse] = await Promise.all(
      [false, true].map((it) => scriptOf({ n: 12, gain, inverse: it })),
    );
    expect(
      relativeError(
        forward.transform(input),
        cosines(input, () => value),
      ),
    ).toBeLessThan(2e-15);
    expect(relativeError(inverse.transform(forward.transform(input)), input)).toBeLessThan(1e-15);
    expect(verify({ n: 12, gain, simd: 'off' }).ok).toBe(true);
  });

  test('follows the size in a family', async () => {
    const { k, code } = await scriptOf({ n: '6,16', gain: 'sqrt(2/n)' });
    expect(code).toContain('y[k] = sqrt(2/n) * sum(');
    for (const n of [6, 16]) {
      const [input, output] = [randomValues(n), new Array(n)];
      k(n, input, output);
      expect(
        relativeError(
          output,
          cosines(input, () => Math.sqrt(2 / n)),
        ),
      ).toBeLessThan(2e-15);
    }
  });

  test('merges with the norm', () => {
    expect(audit({ n: 8, norm: 'ortho', gain: 'sqrt(8)' })[0].mul).toBe(11);
  });

  test.each(['sqrt(-2)', 'sqrt(0)', 'sqrt()', 'sqrt(2)/n', '√2/n', 'sqrt(sqrt(2))', 'sqrt(2'])(
    '%s is refused',
    (gain) => {
      expect(() => audit({ n: 8, gain })).toThrow(UsageError);
    },
  );
});

test('--help is short, and says how to see the rest', () => {
  const [short, long] = ['--help', '--help-all'].map((it) => dctgen(it).stdout);
  expect(short.split('\n').length).toBeLessThanOrEqual(45);
  expect(short).toContain('--help-all');
  expect([short.includes('--zigzag'), long.includes('--zigzag')]).toEqual([false, true]);
  expect(dctgen('--n 8 --zigzga').stderr).toContain('--zigzag');
});

test.each([
  [{ n: 64, window: 'sine' }, '--n 64 --type mdct --window sine'],
  [{ n: 64, runtimeWindow: true }, '--n 64 --type mdct --runtime-window'],
  [{ n: 8, skew: '3/8' }, '--n 8 --type dct4 --skew 3/8'],
  [{ n: 8, inputBits: 'auto' }, '--n 8 --precision q31 --input-bits auto'],
  [{ n: '4x4', nested: true, loops: true }, '--n 4x4 --nested'],
])('dctgen settles %j by itself', (options, flags) => {
  expect(audit(options)[0].flags).toBe(flags);
});

test('an inverse from few coefficients takes chirp where the size has a large prime', () => {
  const options = { n: 289, inverse: true, keep: 20, simd: 'off' };
  expect(audit({ ...options, optimize: 'size' })[0].algorithm).toBe('chirp');
  expect(verify(options).ok).toBe(true);
});

test.each([
  [{ like: 'mp3', runtimeWindow: true }, '--runtime-window', '--window'],
  [{ like: 'mp3', inverse: true, half: true }, '--half', '--window'],
  [{ like: 'opus', n: 120, window: 'vorbis' }, '--window vorbis', '--runtime-window'],
  [{ like: 'jpeg', scaled: true }, '--scaled', '--runtime-quant'],
])("in %j, the user's flag replaces its rival in the preset", (options, kept, dropped) => {
  const [{ flags }] = audit(options);
  expect(flags).toContain(kept);
  expect(flags).not.toContain(dropped);
});
