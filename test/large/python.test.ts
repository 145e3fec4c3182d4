import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { generate, UsageError } from '../../src/index.js';
import { PHOTO } from '../support/media.js';
import { DEBIAN_PYTHON, DEBIAN_WHEELS, PYTHON } from '../support/optional-tools.js';
import { BIN, dctgen, has, ROOT, run, scratch } from '../support/tools.js';

const TESTS = join(ROOT, 'test/python');
const python = (program, args, cwd, ...path) =>
  run(program, args, {
    cwd,
    env: { ...process.env, PYTHONPATH: path.join(delimiter), PYTHONDONTWRITEBYTECODE: '1' },
  });

describe.skipIf(!has('gcc', 'debian-python', 'conda-python'))('a built package', () => {
  let cwd, site, wheel;
  afterAll(() => rmSync(cwd, { recursive: true, force: true }));

  // The wheel is built from the sdist, in a venv that has no numpy.
  beforeAll(() => {
    cwd = mkdtempSync(join(tmpdir(), 'dctgen-test-'));
    site = join(cwd, 'site');
    cpSync(join(TESTS, 'dctgen.config.json'), join(cwd, 'dctgen.config.json'));
    run(process.execPath, [BIN, 'build'], { cwd });
    python(PYTHON, ['-m', 'build', '--sdist', '--no-isolation', '-o', '.', 'kernels'], cwd);
    python(DEBIAN_PYTHON, ['-m', 'venv', 'venv'], cwd);
    const pip = (...args) =>
      run(join(cwd, 'venv/bin/pip'), ['--isolated', ...args, '--no-deps', '--no-index'], {
        cwd,
        env: { ...process.env, CFLAGS: '-Wall -Wextra -Werror' },
      });
    pip('wheel', '--find-links', DEBIAN_WHEELS, 'kernels-1.0.tar.gz');
    wheel = readdirSync(cwd).find((it) => it.endsWith('.whl'));
    pip('install', '--target', site, wheel);
  }, 400_000);

  test('is one wheel for every later Python, with its types', () => {
    expect(wheel).toMatch(/^kernels-1\.0-cp311-abi3-/);
    expect(readdirSync(join(site, 'kernels'))).toEqual(
      expect.arrayContaining(['py.typed', '_native.pyi', '_native.abi3.so']),
    );
  });

  const PYTEST = ['-m', 'pytest', '-q', '-x', '--tb=short', '-p', 'no:cacheprovider'];
  test.each([
    [1, DEBIAN_PYTHON],
    [2, PYTHON],
  ])('passes its tests with numpy %i', (major, program) => {
    const probe = 'import sys, numpy, kernels; print(numpy.__version__, "scipy" in sys.modules)';
    expect(python(program, ['-c', probe], cwd, site)).toMatch(new RegExp(`^${major}\\..* False`));
    expect(python(program, [...PYTEST, TESTS], cwd, site)).toMatch(/\d{3} passed/);
  });

  test("passes scipy's own tests as its backend", () => {
    const modules = ['scipy.fft.tests.test_real_transforms'];
    const args = [...PYTEST, '-p', 'under_backend', '--pyargs', ...modules];
    const [, served] = /served (\d+) of/.exec(python(DEBIAN_PYTHON, args, cwd, site, TESTS));
    expect(Number(served)).toBeGreaterThan(1000);
  });

  test('passes ruff and mypy', () => {
    python(PYTHON, ['-m', 'ruff', 'check', '--config', join(ROOT, 'ruff.toml'), 'kernels'], cwd);
    const checked = python(
      PYTHON,
      ['-m', 'mypy', '--config-file', join(ROOT, 'mypy.ini'), 'kernels/src', 'kernels/setup.py'],
      cwd,
    );
    expect(checked).toMatch(/^Success: no issues found in 7 /m);
  });
});

test.skipIf(!has('gcc', 'conda-python'))("the example's hashes are scipy's", () => {
  const cwd = scratch();
  cpSync(join(ROOT, 'examples/python'), cwd, { recursive: true });
  run(process.execPath, [BIN, 'build'], { cwd });
  const installing = '-m pip install --no-deps --no-build-isolation --target site gen/phash';
  python(PYTHON, installing.split(' '), cwd);
  expect(python(PYTHON, ['hashes.py', PHOTO], cwd, 'site')).toMatch(/^(\d{4,}) of \1 hashes/);
});

describe('the folder', () => {
  const FLAGS = '--n 4 --simd off --target python';

  test("is written, checked and written again, and the user's files stay", () => {
    const cwd = scratch();
    const status = (more = '') => dctgen(`${FLAGS} --out gen/fast/${more}`, { cwd }).status;
    expect([status(' --check'), existsSync(join(cwd, 'gen'))]).toEqual([1, false]);
    expect([status(), status(' --check')]).toEqual([0, 0]);
    writeFileSync(join(cwd, 'gen/fast/README.md'), 'mine');
    expect([status(' --norm ortho --check'), status(' --norm ortho')]).toEqual([1, 0]);
    expect(readFileSync(join(cwd, 'gen/fast/README.md'), 'utf8')).toBe('mine');
  });

  test('is left untouched if it has a file of the same name that dctgen did not write', () => {
    const cwd = scratch();
    mkdirSync(join(cwd, 'fast'));
    writeFileSync(join(cwd, 'fast/pyproject.toml'), '[project]');
    const { stderr } = dctgen(`${FLAGS} --out fast`, { cwd });
    expect(stderr).toMatch(/pyproject.toml was not written by dctgen/);
    expect(readdirSync(join(cwd, 'fast'))).toEqual(['pyproject.toml']);
  });

  test.each([
    ['', /is a folder; add its name/],
    ['--out my-kernels', /"my-kernels" is not a letter followed by/],
    ['--out kernels.py', /is not a letter followed by/],
    ['--out lambda', /is a keyword/],
    ['--out json', /is a standard module/],
    ['--out NumPy', /would hide numpy/],
    ['--out k --precision q31', /computes in floats/],
    ['--out k --scaled', /drop --scaled/],
    ['--out k --entries batch', /drop --entries/],
    ['--out k --name scipy_backend', /is reserved/],
  ])('is refused in one line with %s', (flags, message) => {
    const cwd = scratch();
    const { status, stderr } = dctgen(`${FLAGS} ${flags}`.trim(), { cwd });
    expect([status, stderr.trim().split('\n'), readdirSync(cwd)]).toEqual([
      2,
      [expect.stringMatching(message)],
      [],
    ]);
  });

  test.each([
    '--n 128',
    '--n 128 --optimize multiplications',
    '--n 4 --precision f32 --simd auto',
    '--n 4 --in-type f32',
  ])('is made again by the command printed for %s', (flags) => {
    const cwd = scratch();
    const { stderr } = dctgen(`${flags} --target python --out k`, { cwd });
    const [, command] = /the same as dctgen (.*)/.exec(stderr);
    expect(dctgen(`${command} --out k --check`, { cwd }).status).toBe(0);
  });
});

describe('the library', () => {
  const module = async (options) =>
    (await generate({ target: 'python', simd: 'off', ...options })).code;

  test('gives every file, and refuses a name that cannot be imported', async () => {
    const { files, code } = await generate({ n: 2, target: 'python', packageName: 'fast' });
    expect(files['src/fast/__init__.py']).toBe(code);
    await expect(module({ n: 2, packageName: 'a"b' })).rejects.toThrow(UsageError);
  });

  test('has an inverse wherever --inverse is accepted', async () => {
    expect(await module({ n: 64, keep: 9, compact: true, name: 'k' })).toContain('def k_inverse(');
    expect(await module({ n: 2, weights: [1, 0], name: 'k' })).not.toContain('k_inverse');
  });

  test.skipIf(!has('debian-python'))("keeps a table's file name as text", async () => {
    const weights = { file: '"""\\N{\nimport os # */', weights: [1, 2] };
    const count = 'import ast, sys; print(len(ast.parse(sys.stdin.read()).body))';
    const statements = async (it) =>
      run(DEBIAN_PYTHON, ['-c', count], { input: await module({ n: 2, weights: it }) });
    expect(await statements(weights)).toBe(await statements([1, 2]));
  });
});

test('a large package gets no advice to give the --optimize that it has', () => {
  const { stderr } = dctgen('--like scipy --n 40 --norm ortho --target python --out k', {
    cwd: scratch(),
  });
  expect(stderr).not.toContain('--optimize');
});
