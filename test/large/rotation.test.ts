import { describe, expect, test } from 'vitest';
import { audit, explain, generate, verify } from '../../src/index.js';
import { scriptOf } from '../support/kernels.js';
import { dot, reference, times } from '../support/reference.js';
import { dctgen } from '../support/tools.js';

const algorithm = 'rotation';

test('its counts, unfused and fused', () => {
  const counts = (options) =>
    audit({ algorithm, ...options }).map((it) => `${it.mul}/${it.add + it.fma}`);
  expect(counts({ n: [8, 16, 1024] })).toEqual(['15/26', '43/74', '8707/13826']);
  // One instruction for each addition.
  expect(counts({ n: [16, 64], scaled: true, fma: true })).toEqual(['0/74', '0/482']);
});

test("its RMS error is within 1.25 times FFTW 3.3.10's", () => {
  // In units of 2⁻²⁴, for uniform input, from plans made with FFTW_ESTIMATE.
  const fftw = {
    dct2: { 2: 0.55, 8: 1.03, 32: 1.33, 128: 1.64, 1024: 2.17, 8192: 2.45 },
    dct3: { 4: 0.98, 64: 1.71, 2048: 2.33 },
    dct4: { 4: 1.05, 16: 1.43, 256: 1.93, 4096: 2.48 },
  };
  for (const [type, errors] of Object.entries(fftw)) {
    for (const [n, error] of Object.entries(errors)) {
      const [{ rmsError }] = audit({ n, type, algorithm, norm: 'backward', loops: true });
      expect((rmsError * 2 ** 24) / error, `${type} ${n}`).toBeLessThan(1.25);
    }
  }
});

describe.each([false, true])('with loops: %s', (loops) => {
  const f32 = { algorithm, loops, precision: 'f32' };

  test('the lowest coefficient of an inverse mdct comes back right', async () => {
    const { transform } = await scriptOf({
      ...f32,
      n: 1024,
      type: 'mdct',
      inverse: true,
      gain: '2/1024',
    });
    expect(Math.abs(transform(times(1024, (k) => Number(k === 0)))[439] - 0.11098449)).toBeLessThan(
      1e-7,
    );
  });

  test('so does the dst2 of a ramp', async () => {
    const { transform } = await scriptOf({ ...f32, n: 512, type: 'dst2', norm: 'backward' });
    expect(Math.abs(transform(times(512, (l) => l))[510] - 511.0024)).toBeLessThan(2e-3);
  });
});

test('its vector forms are proved, where the last level needs a shuffle too', () => {
  for (const options of [{ n: 64 }, { n: 64, type: 'dst3' }, { n: 128, type: 'mdct' }]) {
    const { ok, checks } = verify({ ...options, algorithm });
    expect([ok, ...new Set(checks.map(({ method }) => method))]).toEqual([true, 'proof', 'test']);
    expect(checks.map(({ form }) => form)).toEqual(
      expect.arrayContaining(['16-byte vectors', '32-byte vectors']),
    );
  }
});

test('explain shows its angles', () => {
  expect(explain({ n: 4, type: 'dct4', algorithm })).toMatch(/2 +3\/4 +3π\/16 +0.831470 +0.555570/);
});

describe('the error on plain signals', () => {
  test('is at least what the emitted code shows on a ramp, and far above the random one', async () => {
    const options = { n: 512, type: 'dct4', precision: 'f32' };
    const { transform, report, code } = await scriptOf(options);
    const ramp = times(512, (l) => (l + 1) / 512);
    const [actual, expected] = [transform(ramp), reference(options)(ramp)];
    const seen =
      Math.max(...expected.map((it, k) => Math.abs(actual[k] - it))) /
      Math.sqrt(dot(expected, expected) / 512);
    expect(report.signalError).toBeGreaterThan(6 * report.worstError);
    expect(report.signalError).toBeGreaterThan(0.9 * seen);
    expect(audit({ ...options, algorithm })[0].signalError).toBeLessThan(report.signalError / 100);
    expect(code).toContain(
      `and ${report.signalError.toExponential(1)} on impulses, ramps and tones`,
    );
  });

  test('keeps its meaning where pruning leaves nothing of a signal', async () => {
    const { report } = await generate({ n: 32, keep: '30..30', algorithm, target: 'c' });
    expect(report.signalError).toBeLessThan(1e-6);
  });

  test('earns one line that names rotation, and a large file one that names --loops', () => {
    const advice = (flags) => dctgen(`${flags} --target c`).stderr.split('\n').slice(1, -1);
    expect(advice('--n 1024 --loops')).toEqual([expect.stringContaining('--algorithm rotation')]);
    expect(advice('--n 1024 --loops --type mdct --inverse')).toHaveLength(1);
    expect(advice('--n 512 --algorithm rotation')).toEqual([
      expect.stringMatching(/MB; --optimize speed, or --loops/),
    ]);
    expect(advice('--n 1024 --algorithm rotation --loops')).toEqual([]);
  });
});
