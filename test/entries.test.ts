import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { dctgen, scratch } from './support/tools.js';

test("the paper's kernel alone is under 200 lines, and begins with what it computes", async () => {
  const { code } = await generate({ n: 16, entries: 'one', simd: 'off', target: 'c' });
  expect(code.split('\n').length).toBeLessThan(200);
  expect(code).not.toMatch(/pragma|_batch|_strided|VECTOR_BYTES/);
});

test('the formula and the declarations come before any pragma', async () => {
  const { code } = await generate({ n: 16, target: 'c' });
  const places = ['y[k] =', 'void dct2_16_strided(', '#pragma'].map((it) => code.indexOf(it));
  expect(places[0]).toBeGreaterThan(0);
  expect(places).toEqual(places.toSorted((a, b) => a - b));
});

test('a config, a list and a flag ask alike', async () => {
  const cwd = scratch();
  const kernels = [{ n: 8, entries: ['batch', 'one'], simd: 256, out: 'k.c' }];
  writeFileSync(join(cwd, 'dctgen.config.json'), JSON.stringify({ kernels }));
  expect(dctgen('build', { cwd }).status).toBe(0);
  const { stdout } = dctgen('--n 8 --entries one,batch --simd 256 --target c');
  expect(readFileSync(join(cwd, 'k.c'), 'utf8')).toBe(stdout);
  expect(stdout).toContain('--entries one,batch');
});

test.each([
  [{ entries: 'btach' }, /batch/],
  [{ entries: [] }, /names no function/],
  [{ entries: 'image' }, /only a block/],
  [{ entries: 'strided', target: 'ts' }, /use --target c or rust/],
  [{ entries: 'one', target: 'verilog' }, /ports/],
  [{ simd: '256', target: 'ts' }, /--simd wasm/],
  [{ simd: '512', target: 'wasm' }, /use --target c or rust/],
])('%j is refused', async (options, reason) => {
  await expect(generate({ n: 8, target: 'c', ...options })).rejects.toThrow(reason);
});

test('--simd wasm advises f32 for narrow values', () => {
  const line = '--n 4x4 --inverse --out-type u8 --simd wasm --target js';
  expect(dctgen(line).stderr).toContain('--precision f32');
  expect(dctgen(`${line} --precision f32`).stderr).not.toContain('twice');
});

test.each([
  ['--n 8 --entries one --entries columns', 'one,columns'],
  ['--n 8,16 --type mdct --window sine --entries all', 'one,batch,strided,columns,stream'],
  ['--n 4x4 --entries all', 'one,batch,strided,image'],
])('%s has the entries %s', (flags, entries) => {
  expect(dctgen(`${flags} --target c`).stdout).toContain(` --entries ${entries} `);
});
