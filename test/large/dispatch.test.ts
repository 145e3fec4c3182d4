import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { runC, STRICT, WAYS } from '../support/c.js';
import { fileOf } from '../support/kernels.js';
import { checkerFor, inputsFor } from '../support/reference.js';
import { cpuHas, has, run, scratch } from '../support/tools.js';

const KERNELS = [
  { n: 8, fma: true },
  { n: 32, keep: 13, precision: 'f64' },
  { n: '8x8', norm: 'ortho', scaled: true },
  { n: 4, precision: 'i32' },
  { n: 256, type: 'mdct', algorithm: 'rotation', loops: true },
].map((options) => ({ ...options, simd: 'dispatch' }));

async function check(list, command, emulator?, fileOptions = {}) {
  const file = await fileOf(list, 'c', fileOptions);
  const inputs = file.kernels.map(({ report }) => inputsFor(report, 19));
  runC(file, inputs, command, emulator).forEach((ways, i) => {
    const checker = checkerFor(file.kernels[i].options, file.kernels[i].report, inputs[i]);
    ways.forEach((output, way) => checker(output, WAYS[way]));
  });
}

const qemu = (cpu) => ['qemu-x86_64', '-cpu', cpu];
const HOST = cpuHas('avx512vl') ? 'avx512' : cpuHas('avx2') ? 'avx2' : 'sse2';

describe.skipIf(process.arch !== 'x64' || !has('gcc', 'clang', 'qemu-x86_64'))('on x86', () => {
  test('gcc, on this processor', () => check(KERNELS, ['gcc', '-std=c99', '-O1']));
  test('gcc, without AVX', () => check(KERNELS, ['gcc', '-O0'], qemu('Nehalem')));
  test('clang, with AVX2, in a header', () =>
    check(KERNELS, ['clang', '-O1'], qemu('Haswell'), { headerOnly: true }));
  test('C++', () => check(KERNELS.slice(0, 3), ['g++', '-xc++', '-std=c++11', '-O0']));

  test.each(['gcc', 'clang'])('%s picks the widest code that can run', async (compiler) => {
    const cwd = scratch();
    const { code } = await generate({ n: 16, name: 'k', simd: 'dispatch', target: 'c' });
    const named = code.replace(/void k_(sse2|avx2|avx512|plain)\(.*\{/g, '$& puts("$1");');
    const main = 'int main(void) { float x[16] = {0}; k(x, x); return 0; }';
    writeFileSync(join(cwd, 'k.c'), `#include <stdio.h>\n${named}${main}\n`);
    const picked = ([program, ...args]) => run(program, args, { cwd }).trim();

    run(compiler, [...STRICT, 'k.c'], { cwd });
    const cpus = ['Nehalem', 'SandyBridge', 'Haswell,-fma', 'Haswell,-xsave', 'Haswell'];
    expect(cpus.map((cpu) => picked([...qemu(cpu), './a.out']))).toEqual([
      'sse2',
      'sse2',
      'sse2',
      'sse2',
      'avx2',
    ]);
    expect(picked(['./a.out'])).toBe(HOST);
    for (const [bytes, name] of [
      [0, 'plain'],
      [16, 'sse2'],
      [64, 'avx512'],
    ]) {
      run(compiler, [...STRICT, '-Wno-psabi', `-DDCTGEN_VECTOR_BYTES=${bytes}`, 'k.c'], { cwd });
      expect(picked([...qemu('Nehalem'), './a.out'])).toBe(name);
    }
  });

  test('--fma fuses in ISO C too, and nothing is written but the output', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'k.c'), (await fileOf([KERNELS[0]], 'c')).code);
    const assembly = run('gcc', ['-std=c99', '-O1', '-S', 'k.c', '-o', '-'], { cwd });
    expect(assembly).toMatch(/vfn?madd\w+ps.*%ymm/);
    expect(assembly).toMatch(/vfn?madd\w+ps.*%zmm/);
    expect(assembly).not.toMatch(/\.(comm|bss|data)\b/);
  });
});

test.skipIf(!has('aarch64-linux-gnu-gcc', 'qemu-aarch64'))('elsewhere it acts as auto', () =>
  check(KERNELS.slice(0, 3), ['aarch64-linux-gnu-gcc', '-O1', '-static'], ['qemu-aarch64']),
);

test('other targets refuse it', async () => {
  await expect(generate({ n: 8, simd: 'dispatch', target: 'ts' })).rejects.toThrow('is for C');
});
