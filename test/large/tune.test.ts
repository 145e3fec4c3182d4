import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dctgen, has, scratch } from '../support/tools.js';

const withFlags = (CFLAGS) => ({ env: { ...process.env, CC: 'gcc', CFLAGS } });

test.skipIf(!has('gcc'))("it ranks every variant, and the winner's flags work", () => {
  const { status, stdout, stderr } = dctgen(
    'tune --n 8 --json',
    withFlags('-O1 -DDCTGEN_VECTOR_BYTES=16'),
  );
  const ranking = JSON.parse(stdout);
  // On a busy machine it logs its progress.
  expect([status, stderr.replace(/^\[\d+\/12\].*\n/gm, '')]).toEqual([0, '']);
  expect(new Set(ranking.map((it) => `${it.algorithm} ${it.fma} ${it.vectorBytes}`)).size).toBe(12);
  expect(ranking.map(({ batch }) => batch)).toEqual(
    ranking.map(({ batch }) => batch).sort((a, b) => a - b),
  );
  expect(ranking.every(({ rmsError }) => rmsError > 0 && rmsError < 2e-7)).toBe(true);
  expect(dctgen(ranking[0].flags).status).toBe(0);
});

test.skipIf(!has('gcc'))('a variant that computes the wrong thing is not ranked', () => {
  const cwd = scratch();
  writeFileSync(join(cwd, 'bad.h'), '#define DCTGEN_FMA_f32(a, b, c) (c)\n');
  const { status, stdout, stderr } = dctgen('tune --n 8 --algorithm galois --simd off', {
    cwd,
    ...withFlags('-include bad.h'),
  });
  expect(status).toBe(1);
  expect(stdout).toContain('Fastest: dctgen --n 8 --simd off --target c\n');
  expect(stderr).toMatch(/--fma .* is not ranked: its results are wrong/);
});

test.skipIf(!has('gcc'))('a long transform is also tried with --loops', () => {
  const { stdout } = dctgen(
    'tune --n 64 --algorithm rotation --fma --simd off --json',
    withFlags('-O0'),
  );
  expect(
    JSON.parse(stdout)
      .map(({ loops }) => loops)
      .sort(),
  ).toEqual([false, true]);
});

test.skipIf(!has('gcc'))(
  'a block is also tried with --nested, here one that C cuts into parts',
  () => {
    const { status, stdout } = dctgen(
      'tune --n 16x16 --algorithm galois --fma --simd off --json',
      withFlags('-O0'),
    );
    const flags = JSON.parse(stdout).map((it) => [it.nested, it.flags.includes('--nested')]);
    expect([status, flags.sort()]).toEqual([
      0,
      [
        [false, false],
        [true, true],
      ],
    ]);
  },
);

test('Node times TypeScript with and without WebAssembly, and the bare module', () => {
  const { stdout } = dctgen('tune --n 8 --target ts');
  expect(stdout.match(/^ +\d +\w+ +no +no +scalar/gm)).toHaveLength(3);
  expect(stdout.match(/^ +\d +\w+ +no +no +128-bit/gm)).toHaveLength(3);
  expect(JSON.parse(dctgen('tune --n 6 --target wasm --json').stdout)).toMatchObject([
    { flags: '--n 6 --target wasm', vectorBytes: 16, batch: expect.any(Number) },
  ]);
});

test.skipIf(!has('gcc')).each(['--precision q31', '--compact'])(
  'with %s, --loops makes no second variant',
  (flag) => {
    const { stdout } = dctgen(`tune --n 64 ${flag} --simd off --json`, withFlags('-O0'));
    expect(JSON.parse(stdout)).toHaveLength(1);
  },
);

test('where no variant can be made, it gives the reason for the plainest', () => {
  expect(dctgen('tune --n 64 --precision i32 --input-bits 30 --target js').stderr).toMatch(
    /32 bits cannot hold/,
  );
});
