import { spawn } from 'node:child_process';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { withProgress } from '../src/cli/terminal.js';
import { generate, UsageError } from '../src/index.js';
import { resolveJob } from '../src/request/job.js';
import { resolveSpec } from '../src/spec/spec.js';
import { attempt, BIN, dctgen, ROOT, scratch } from './support/tools.js';

describe('the main command', () => {
  test('prints what the library returns, and one line of counts', async () => {
    const { status, stdout, stderr } = dctgen('--n 16 --target c');
    expect([status, stderr]).toEqual([0, 'dct2_16: 32 multiplications, 81 additions\n']);
    expect(stdout).toBe((await generate({ n: 16, target: 'c' })).code);
  });

  test.each([
    '--n 8x16 --type DST-III --norm ortho --inverse --gain -1/3 --scaled --keep 2..5x3 --fma --name my_dct --target wgsl',
    '--n 16 --type 4 --skew 0.375 --precision i32 --input-bits 9 --simd off --gain 1e-1 --target c',
    '--n 4 --algorithm tangent --precision f32 --target ts',
    '--n 64 --algorithm rotation --loops --target c',
  ])("the header's command makes %s again, byte for byte", (flags) => {
    const { stdout } = dctgen(flags);
    expect(stdout).toMatch(/^\/\/ @generated.*DO NOT EDIT/);
    expect(
      dctgen(/^\/\/ dctgen (.*)/m.exec(stdout)[1], { env: { TZ: 'Asia/Tokyo', LANG: 'tr_TR' } })
        .stdout,
    ).toBe(stdout);
  });

  test('--out implies the target, and --check compares without writing', () => {
    const cwd = scratch();
    expect(dctgen('--n 8 --out k.wgsl --check', { cwd }).status).toBe(1);
    expect(fs.readdirSync(cwd)).toEqual([]);
    expect(dctgen('--n 8 --out k.wgsl', { cwd }).stdout).toBe('');
    expect(dctgen('--n 8 --out k.wgsl --check', { cwd }).status).toBe(0);
    expect(dctgen('--n 4 --out k.wgsl --check', { cwd }).stderr).toContain('k.wgsl is stale');
    expect(fs.readFileSync(join(cwd, 'k.wgsl'), 'utf8')).toContain('fn dct2_8(');
  });

  test("--out keeps a link and a file's mode, and replaces a stranger's file only with --force", () => {
    const cwd = scratch();
    fs.writeFileSync(join(cwd, 'real.c'), 'mine', { mode: 0o640 });
    fs.symlinkSync('real.c', join(cwd, 'link.c'));
    expect(dctgen('--n 8 --out link.c', { cwd }).stderr).toMatch(/not written by dctgen.*--force/);
    expect(dctgen('--n 8 --out link.c --force', { cwd }).status).toBe(0);
    expect(fs.lstatSync(join(cwd, 'link.c')).isSymbolicLink()).toBe(true);
    expect(fs.statSync(join(cwd, 'real.c')).mode & 0o777).toBe(0o640);
    expect(fs.readFileSync(join(cwd, 'real.c'), 'utf8')).toContain('void dct2_8(');
  });

  test('--out - is stdout, a dangling link is followed, and .cjs is CommonJS', () => {
    const cwd = scratch();
    expect(dctgen('--n 8 --target c --out -', { cwd }).stdout).toContain('void dct2_8(');
    expect(dctgen('graph --n 2 --out -', { cwd }).stdout).toContain('<svg');
    fs.symlinkSync('real.cjs', join(cwd, 'link.cjs'));
    dctgen('--n 2 --scaled --out link.cjs', { cwd });
    expect(fs.readdirSync(cwd)).toEqual(['link.cjs', 'real.cjs']);
    const module = createRequire(import.meta.url)(join(cwd, 'real.cjs'));
    expect(Object.keys(module)).toEqual(['dct2_2_scale', 'dct2_2', 'dct2_2_batch']);
    expect(fs.readFileSync(join(cwd, 'real.cjs'), 'utf8')).not.toMatch(/^export /m);
  });

  test.skipIf(process.platform === 'win32')('a read-only file may be up to date', () => {
    const cwd = scratch();
    dctgen('--n 8 --out k.c', { cwd });
    // Root may write anywhere, so the command gives up its rights once it has loaded.
    const script = `const { main } = await import(${JSON.stringify(join(ROOT, 'dist/bin/main.js'))});
process.argv.splice(1, 0, 'dctgen');
process.execArgv = [];
const running = main();
if (process.getuid() === 0) process.setuid(65534);
await running;`;
    const again = (n) =>
      attempt(
        process.execPath,
        ['--input-type=module', '-e', script, '--', '--n', n, '--out', 'k.c'],
        { cwd },
      );
    fs.chmodSync(join(cwd, 'k.c'), 0o444);
    fs.chmodSync(cwd, 0o555);
    const results = [again('8'), again('4')];
    fs.chmodSync(cwd, 0o700);
    expect(results.map(({ status }) => status)).toEqual([0, 2]);
    expect(results[1].stderr).toContain('permission denied');
  });

  test('a closed pipe ends it quietly', async () => {
    const child = spawn(process.execPath, [BIN, '--n', '256', '--target', 'c']);
    let stderr = '';
    child.stderr.on('data', (text) => (stderr += text));
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await new Promise((resolve) => child.on('close', resolve))).toBe(0);
    expect(stderr).toBe('dct2_256: 1024 multiplications, 2817 additions\n');
  });

  test.each(['', 'audit ', 'verify ', 'explain ', 'graph ', 'tune ', 'build '])(
    '%s--help has examples',
    (command) => {
      const { status, stdout } = dctgen(`${command}--help`);
      expect(status).toBe(0);
      expect(stdout).toContain(`Examples:\n  dctgen ${command}`.trimEnd());
    },
  );
});

test.each([
  ['--n 257 --type mdct --out k.c', /nearest sizes are 256 and 258/],
  ['--n 0 --out k.c', /smallest size is 2/],
  ['--n 1e9 --out k.c', /largest size is 65536/],
  ['--n 8 --target wgls', /did you mean wgsl/],
  ['--n 8 --target ts --out k.c', /contradicts/],
  ['--n 8 --name 3d --out k.c', /identifier/],
  ['--n 8 --name float --out k.c', /reserved in c/],
  ['--n 4096 --out missing/k.c', /cannot write missing\/k.c.*create the folder/],
  ['--n 8 --out k.c/k.c', /not a folder/],
  ['--n 8 --target c --out .', /it is a folder/],
  ['--n 8 --quant none.txt --out k.c', /cannot read none.txt/],
  ['--n 8 --quant= --out k.c', /names no file/],
  ['--n 64 --inverse --keep 4 --precision q31 --out k.c', /^(?!.*compact).*q31/],
  ['--n 65536,65520,65340,65280,65000,64800,64512,64000,63504 --out k.c', /may add up to 524288/],
  ['--n 8 --target c --check', /add --out/],
  ['--n 8 --target ts --header', /--header/],
  ['--n 8 --out k.c --scald', /--scaled/],
  ['--out k.c --n', /argument missing/],
  ['--n 8 --target c --out --header', /--out has no value before "--header"/],
  ['--n 8 --type dst7 --out k.c', /dst7 is not known; use dct2/],
  ['--n 8 --precision f16 --out k.c', /f16 is not known; use f32/],
  ['audit --n 8x8,4x4 --type mdct', /--n 8x8: an mdct is 1-D only/],
  ['audit --n 257,263 --type mdct', /nearest sizes/],
  ['--n 8', /--target is missing/],
  ['audti --n 8', /audit/],
  ['--n 8 audit', /after the command/],
  ['audit --n 8 --json --format csv', /contradicts/],
  ['graph --n 128', /limit is 64/],
  ['build', /cannot read dctgen.config.json/],
])('%s gets one line and exit 2, and touches nothing', (flags, message) => {
  const cwd = scratch();
  const old = '// @generated by dctgen. DO NOT EDIT.';
  fs.writeFileSync(join(cwd, 'k.c'), old);
  const { status, stdout, stderr } = dctgen(flags, { cwd });
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^dctgen: .*; .*\n$/);
  expect(stderr).toMatch(message);
  expect([fs.readdirSync(cwd), fs.readFileSync(join(cwd, 'k.c'), 'utf8')]).toEqual([['k.c'], old]);
});

describe('options', () => {
  test.each([
    [{ n: '16384x8' }, /largest side is 8192/],
    [{ n: '8x8x8' }, /not a size/],
    [{ n: '' }, /not a size/],
    [{ type: 'idct' }, /--type dct2 --inverse/],
    [{ type: 'constructor' }, /not known/],
    [{ type: 5 }, /not known/],
    [{ gain: 0 }, /out of range/],
    [{ gain: '1/0' }, /not a number/],
    [{ gain: '1e999' }, /out of range/],
    [{ type: 'dct2', skew: '3/8' }, /applies to dct4/],
    [{ type: 'dct4', skew: 1 }, /between 0 and 1/],
    [{ type: 'dct4', skew: '1/3', norm: 'ortho' }, /not orthogonal/],
    [{ keep: 9 }, /within 0..7/],
    [{ keep: 0 }, /keeps nothing/],
    [{ keep: '4x4' }, /2-D but --n is 1-D/],
    [{ fma: true, target: 'ts' }, /no fused multiply-add/],
    [{ precision: 'f64', target: 'wgsl' }, /no f64/],
    [{ inputBits: 8 }, /--precision i32/],
    [{ name: 'a\nb' }, /identifier/],
    [{ name: 'k(){} //' }, /identifier/],
    [{ name: 'cosf' }, /reserved/],
    [{ name: 'class' }, /reserved/],
    [{ name: 'input', target: 'ts' }, /reserved/],
    [{ name: 'filter', target: 'wgsl' }, /reserved/],
    [{ name: 'wire', target: 'verilog' }, /reserved/],
    [{ nrom: 'ortho' }, /nearest known key is "norm"/],
    [{ out: 'k.c' }, /unknown key/],
  ])('%j is refused', async (options, message) => {
    const error = await generate({ n: 8, target: 'c', ...options }).catch((it) => it);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('\n');
  });

  test('are read as people write them', () => {
    const types = [2, 'II', 'DCT-IV', 'redft10', 'FFTW_RODFT01', 'dst type 4', 'MDCT', 'dct'];
    expect(types.map((type) => resolveSpec({ n: 8, type }).type).join()).toBe(
      'dct2,dct2,dct4,dct2,dst3,dst4,mdct,dct2',
    );
    expect(['8X16', '8 × 16', [8, 16]].map((n) => resolveSpec({ n }).name)).toEqual(
      new Array(3).fill('dct2_8x16'),
    );
    const targets = ['a.H', 'a.mts', 'a.mjs', 'a.v'].map((out) => resolveJob({ n: 8, out }).target);
    expect(targets).toEqual(['c', 'ts', 'js', 'verilog']);
  });
});

test.each([
  [
    { type: 'dct3', norm: 'backward' },
    'y[l] = sum(w[k] * x[k] * cos(pi k (l + 1/2) / 8), k = 0..7)',
    'w[0] = 1, and otherwise w[k] = 2',
    'scipy.fft.dct(x, type=3, norm="backward")',
  ],
  [
    { type: 'dst2', inverse: true },
    'sin(pi (k + 1) (l + 1/2) / 8)',
    'w[7] = 1/8, and otherwise w[k] = 1/4',
    'scipy.fft.idst(x, type=2) * 2',
  ],
  [
    { n: '4x4', gain: 3 },
    'row:\n//     y[k] = 3 * sum(x[l]',
    'column:\n//     y[k] = sum(x[l]',
    'scipy.fft.dctn(x, type=2) * 0.75',
    'Operations:',
  ],
  [{ n: '8,16', type: 'mdct', inverse: true, gain: '2/n' }, 'y[l] = sum(x[k] * cos('],
  [{ n: '8,16', norm: 'ortho', type: 'dct4', gain: '2/n' }, 'y[k] = 2/n * sqrt(2/n) * sum('],
  [{ n: '8,16', inverse: true, gain: 3 }, 'w[0] = 1/(3n), and otherwise w[k] = 2/(3n)'],
])('the header of %j says what it computes', async (options, ...parts) => {
  const { code } = await generate({ n: 8, target: 'c', ...options });
  for (const part of parts) expect(code).toContain(part);
});

test('a log gets a line of progress only from a long command', async () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const clock = vi.spyOn(performance, 'now').mockReturnValue(0);
  onTestFinished(() => void vi.restoreAllMocks());
  await withProgress(
    [0, 4000, 12_000],
    (it) => `--n ${it}`,
    (elapsed, announce) => {
      clock.mockReturnValue(elapsed);
      announce('checking');
    },
  );
  expect(write.mock.calls).toEqual([['[3/3] --n 12000 checking\n']]);
});

test('a gain that replaces that of --like is pointed out, with the gain that would scale it', () => {
  const stderrOf = (gain) => dctgen(`--like tensorflow --n 8 --gain ${gain} --target c`).stderr;
  expect(stderrOf('1/4')).toContain('give --gain "sqrt(0.125/n)"');
  expect(stderrOf('sqrt(0.125/n)')).not.toContain('replaces');
});
