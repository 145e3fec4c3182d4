import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { load } from '../support/kernels.js';
import { dot, randomValues, relativeError, times } from '../support/reference.js';
import { attempt, BIN, dctgen, has, run, scratch } from '../support/tools.js';

const rotation = { algorithm: 'rotation', loops: true };

test.skipIf(!has('gcc')).each(['--n 8192 --type dct3', '--n 512x16 --gain 3 --inverse'])(
  '%s needs no flag, and passes verify --run',
  (flags) => {
    const env = { ...process.env, CC: 'gcc', CFLAGS: '-O0' };
    const { status, stdout } = dctgen(`verify ${flags} --algorithm rotation --run`, { env });
    expect([status, stdout]).toEqual([0, expect.stringContaining('scalar loops: fingerprint')]);
  },
);

test.skipIf(!has('gcc') || process.arch !== 'x64').each([{}, { type: 'mdct', inverse: true }])(
  'n = 1024 with %j is small',
  async (options) => {
    const cwd = scratch();
    const { code } = await generate({ n: 1024, name: 'k', target: 'c', ...rotation, ...options });
    writeFileSync(join(cwd, 'k.c'), code);
    expect(code.length).toBeLessThan(250_000);
    run('gcc', ['-O2', '-DDCTGEN_VECTOR_BYTES=0', '-c', 'k.c'], { cwd });
    expect(Number(run('size', ['k.o'], { cwd }).match(/\d+/g)[3])).toBeLessThan(24_000);
    for (const flags of [[], ['-mavx512f', '-mfma']]) {
      run('gcc', ['-O2', ...flags, '-c', 'k.c'], { cwd });
      expect(Number(run('size', ['k.o'], { cwd }).match(/\d+/g)[3])).toBeLessThan(24_000);
    }
  },
);

test('n = 65536 gives its sums, and generates in a small heap', () => {
  const n = 65536;
  const flags = `--n ${n} --type dct4 --algorithm rotation --precision f32 --name k --target js`;
  const { stdout } = attempt(process.execPath, [
    '--max-old-space-size=700',
    BIN,
    ...flags.split(' '),
  ]);
  const [input, output] = [randomValues(n).map(Math.fround), new Float32Array(n)];
  load(stdout).k(input, output);
  const rows = times(40, (i) => 1680 * i + (i % 16));
  const entry = (k, l) => Math.cos((Math.PI * (((k + 0.5) * (l + 0.5)) % (2 * n))) / n);
  const expected = rows.map((k) =>
    dot(
      input,
      times(n, (l) => entry(k, l)),
    ),
  );
  expect(
    relativeError(
      rows.map((k) => output[k]),
      expected,
    ),
  ).toBeLessThan(2.5e-7);
});
