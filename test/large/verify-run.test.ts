import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cpuHas, dctgen, has, scratch } from '../support/tools.js';

describe('--run', () => {
  const env = (more) => ({ env: { ...process.env, CC: 'gcc', ...more } });

  test.skipIf(!has('gcc')).each(['--precision i32', '--in-type i16'])(
    'with %s, an input that the caller scales by 0 is passed as 0',
    (flags) => {
      const cwd = scratch();
      writeFileSync(join(cwd, 'w.txt'), '1 0 2 1');
      const command = `verify --n 4 --type dct3 --scaled --weights w.txt --simd off --run ${flags}`;
      expect(dctgen(command, { cwd, ...env() })).toMatchObject({ status: 0, stderr: '' });
    },
  );

  test.skipIf(!has('gcc'))("builds C with the user's compiler and flags", () => {
    const { status, stdout } = dctgen(
      'verify --n 8,4x4 --precision f32,i32 --run',
      env({ CFLAGS: '-O1 "-DNOTE=a b"' }),
    );
    expect(status).toBe(0);
    // Three entry points each, and k_image for the two blocks.
    expect(stdout.match(/in scalar code under gcc -O1 -DNOTE=a b: test passed/g)).toHaveLength(14);
    const sizes = [
      'scalar',
      '16 bytes',
      cpuHas('avx2') && '32 bytes',
      cpuHas('avx512f') && '64 bytes',
    ];
    expect(stdout).toContain(`vector sizes run: ${sizes.filter(Boolean).join(', ')}`);
  });

  test.skipIf(!has('gcc'))('fails when those flags break the kernel', () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'bad.h'), '#define DCTGEN_FMA_f32(a, b, c) ((a) * (b) - (c))\n');
    const { status, stdout } = dctgen('verify --n 8 --fma --run', {
      cwd,
      ...env({ CFLAGS: '-include bad.h' }),
    });
    expect(status).toBe(1);
    expect(stdout).toMatch(
      /scalar: proved[^]*dct2_8 in scalar code under gcc -include bad.h: FAILED/,
    );
    expect(dctgen('verify --n 8 --run', env({ CFLAGS: '--bogus' })).stderr).toMatch(
      /^dctgen: .*check CC and CFLAGS\n$/,
    );
  });

  test('runs TypeScript', () => {
    const [{ ok, checks }] = JSON.parse(
      dctgen('verify --n 16 --target ts --run --json', { cwd: scratch() }).stdout,
    );
    expect([ok, checks.map(({ method }) => method)]).toEqual([
      true,
      ['proof', 'test', 'test', 'test'],
    ]);
  });

  test('says when there is no compiler', () => {
    const { status, stderr } = dctgen('verify --n 8 --run', env({ CC: 'no-such-compiler' }));
    expect(status).toBe(2);
    expect(stderr).toMatch(/^dctgen: cannot run the C compiler "no-such-compiler"; install.*\n$/);
  });
});

test.skipIf(!has('gcc'))('a compiler for another machine is blamed, and not the kernel', () => {
  // An object file is no more able to run than a foreign program is.
  const env = { ...process.env, CC: 'gcc -r' };
  expect(dctgen('verify --n 4 --run', { env })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/cannot run; set CC to a native compiler\n$/),
  });
});
