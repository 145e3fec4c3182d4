import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toolchain } from '../../src/emit/c/runner.js';
import { vectorSupport } from '../../src/cli/run/compiler.js';
import { generate } from '../../src/index.js';
import { runC, STRICT, WAYS } from '../support/c.js';
import { fileOf } from '../support/kernels.js';
import { checkerFor, inputsFor } from '../support/reference.js';
import { cpuHas, has, ROOT, run, scratch } from '../support/tools.js';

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

/** clang warns of a header's unused functions when it is pasted and not included. */
const PASTED = '-Wno-unused-function';

const MAIN = 'int main(void) { float x[16] = {0}; k(x, x); return 0; }';

/** A kernel `k` that prints which of its versions runs. */
async function telling(options: object = {}): Promise<string> {
  const { code } = await generate({ n: 16, name: 'k', simd: 'dispatch', target: 'c', ...options });
  const named = code.replace(/void k_(sse2|avx2|avx512|plain)\(.*\{/g, '$& puts("$1");');
  return `#include <stdio.h>\n${named}`;
}

/** Gives a function that runs the program, through an emulator if there is one. */
function built(source: string, command: string): (emulator?: string[]) => string {
  const cwd = scratch();
  const [compiler, ...flags] = command.split(' ');
  writeFileSync(join(cwd, 'k.c'), `${source}\n`);
  run(compiler, [...STRICT, 'k.c', ...flags], { cwd });
  return (emulator = []) => {
    const [program, ...args] = [...emulator, './a.out'];
    return run(program, args, { cwd }).trim();
  };
}

async function header(name: string, options: object = {}): Promise<string> {
  const common = { n: 8, simd: 'dispatch', target: 'c', headerOnly: true };
  return (await generate({ ...common, name, ...options })).code;
}

/** As release 7dbe6ec wrote it. Such headers are still in users' projects. */
const releasedHeader = (kind: string) =>
  readFileSync(join(ROOT, `test/fixtures/headers/7dbe6ec-${kind}.h`), 'utf8');

function assemblyOf(source: string, flags: string): string {
  const args = [
    ...STRICT,
    ...flags.split(' '),
    '-ffreestanding',
    '-O1',
    '-S',
    '-xc',
    '-',
    '-o',
    '-',
  ];
  return run('clang', args, { input: source });
}

describe.skipIf(process.arch !== 'x64' || !has('gcc', 'clang', 'qemu-x86_64'))('on x86', () => {
  test('gcc, on this processor', () => check(KERNELS, ['gcc', '-std=c99', '-O1']));
  test('gcc, without AVX', () => check(KERNELS, ['gcc', '-O0'], qemu('Nehalem')));
  test('clang, with AVX2, in a header', () =>
    check(KERNELS, ['clang', '-O1'], qemu('Haswell'), { headerOnly: true }));
  test('C++', () => check(KERNELS.slice(0, 3), ['g++', '-xc++', '-std=c++11', '-O0']));

  test.each([
    'gcc',
    'clang',
    'gcc -O2 -std=c99 -masm=intel -fPIC -nodefaultlibs -lc',
    'clang -O2 -std=c99 -masm=intel -fPIC -nodefaultlibs -lc',
    'g++ -O2 -std=c++11 -Wshadow',
  ])('%s picks the widest code that can run', async (command) => {
    const picked = built((await telling()) + MAIN, command);
    const expected = {
      Nehalem: 'sse2',
      SandyBridge: 'sse2',
      'Haswell,-fma': 'sse2',
      'Haswell,-xsave': 'sse2', // AVX2, but xgetbv would fault.
      'Haswell,-avx': 'sse2', // AVX2, but its registers are not saved.
      'Haswell,level=6': 'sse2',
      Haswell: 'avx2',
      Dhyana: 'avx2',
      'Haswell,vendor=CentaurHauls': 'avx2',
    };
    const found = Object.keys(expected).map((cpu) => [cpu, picked(qemu(cpu))]);
    expect(Object.fromEntries(found)).toEqual(expected);
    expect(picked()).toBe(HOST);
  });

  test.each(['gcc', 'clang'])('%s obeys DCTGEN_VECTOR_BYTES', async (compiler) => {
    const source = (await telling()) + MAIN;
    for (const [bytes, name] of Object.entries({ 0: 'plain', 16: 'sse2', 64: 'avx512' })) {
      const picked = built(source, `${compiler} -Wno-psabi -DDCTGEN_VECTOR_BYTES=${bytes}`);
      expect(picked(qemu('Nehalem'))).toBe(name);
    }
  });

  test.skipIf(!has('i686-linux-gnu-gcc', 'qemu-i386'))('32-bit PIC picks too', async () => {
    const picked = built((await telling()) + MAIN, 'i686-linux-gnu-gcc -O2 -msse2 -fPIC -static');
    const found = ['n270', 'max'].map((cpu) => picked(['qemu-i386', '-cpu', cpu]));
    expect(found).toEqual(['sse2', 'avx2']);
  });

  test('the processor is asked once, for all entry points', async () => {
    const counted = (await telling()).replace('DCTGEN_CPUID(0);', '$& puts("asked");');
    const main = MAIN.replace('k(x, x);', '$& k_batch(x, x, 0); $&');
    expect(built(counted + main, 'gcc -O1')().split('\n')).toEqual(['asked', HOST, HOST]);
  });

  test('threads may make the first call together', async () => {
    const main = `#include <pthread.h>
static pthread_barrier_t start;
static void *work(void *x) { pthread_barrier_wait(&start); k(x, x); k_batch(x, x, 1); return x; }
int main(void) {
  static float x[8][8];
  pthread_t threads[8];
  pthread_barrier_init(&start, NULL, 8);
  for (int i = 0; i < 8; i++) pthread_create(threads + i, NULL, work, x[i]);
  for (int i = 0; i < 8; i++) pthread_join(threads[i], NULL);
}`;
    expect(built((await header('k')) + main, 'gcc -O1 -pthread -fsanitize=thread')()).toBe('');
  });

  test.each(['gcc', 'clang'])('%s takes a released header before or after', async (compiler) => {
    const parts = [
      releasedHeader('dispatch'),
      releasedHeader('bytes'),
      await header('fresh', { n: '4x4', inType: 'u8', outType: 'i16', fma: true }),
      await header('other'),
      await telling({ headerOnly: true }),
    ];
    const main = MAIN.replace('k(x, x);', 'old(x, x); other(x, x); $&');
    for (const order of [parts, parts.toReversed()]) {
      expect(built(order.join('') + main, `${compiler} ${PASTED}`)(qemu('Dhyana'))).toBe('avx2');
    }
  });

  test('the probe of verify and tune needs no runtime library', async () => {
    const flags = ['-nodefaultlibs', '-Wl,--no-as-needed', '-lc', ...STRICT];
    const widest = { sse2: 16, avx2: 32, avx512: 64 }[HOST];
    expect(await vectorSupport({ toolchain, command: ['gcc'], flags })).toEqual({
      chosen: 16,
      widest,
      isX86: true,
    });
  });

  test('--fma fuses in ISO C too', async () => {
    const { code } = await fileOf([KERNELS[0]], 'c');
    const assembly = run('gcc', ['-std=c99', '-O1', '-S', '-xc', '-', '-o', '-'], { input: code });
    expect(assembly).toMatch(/vfn?madd\w+ps.*%ymm/);
    expect(assembly).toMatch(/vfn?madd\w+ps.*%zmm/);
  });

  test('without --fma, every processor gives the same bits', async () => {
    const file = await fileOf([{ n: 16, simd: 'dispatch' }], 'c');
    const inputs = [inputsFor(file.kernels[0].report, 19)];
    const [first, ...others] = [[], qemu('Haswell'), qemu('Nehalem')].map((emulator) =>
      runC(file, inputs, ['gcc', '-O1', '-ffp-contract=off'], emulator),
    );
    expect(others).toEqual([first, first]);
  });
});

describe.skipIf(!has('clang'))('clang on Windows', () => {
  const TARGETS = ['x86_64-pc-windows-msvc', 'i686-pc-windows-msvc -msse2', 'x86_64-w64-mingw32'];
  const expectWide = (assembly: string, instruction: string): void => {
    expect(assembly).toMatch(new RegExp(`${instruction}.*ymm`));
    expect(assembly).toMatch(new RegExp(`${instruction}.*zmm`));
    expect(assembly).toContain('xgetbv');
    expect(assembly).not.toContain('__cpu_model');
  };

  describe.each([
    [false, 'vaddps'],
    [true, 'vfn?madd\\d+ps'],
  ])('with fma %s', (fma, instruction) => {
    test.each(TARGETS)('%s has wide code', async (target) => {
      const { code } = await generate({ n: 8, fma, simd: 'dispatch', target: 'c' });
      expectWide(assemblyOf(code, `--target=${target}`), instruction);
    });

    test('clang-cl has wide code', async () => {
      const cwd = scratch();
      const { code } = await generate({ n: 8, fma, simd: 'dispatch', target: 'c' });
      writeFileSync(join(cwd, 'k.c'), code);
      const flags = '/O2 /W4 /WX /c /Fak.s /clang:-ffreestanding k.c'.split(' ');
      run('clang', ['--driver-mode=cl', `--target=${TARGETS[0]}`, ...flags], { cwd });
      expectWide(readFileSync(join(cwd, 'k.s'), 'utf8'), instruction);
    });
  });

  test('a released header with --fma may follow one without', async () => {
    const use = 'void use(float *x, size_t count) { old_batch(x, x, count); }\n';
    const source = (await header('k')) + releasedHeader('dispatch') + use;
    expectWide(assemblyOf(source, `--target=${TARGETS[0]} ${PASTED}`), 'vfn?madd\\d+ps');
  });
});

test.skipIf(!has('aarch64-linux-gnu-gcc', 'qemu-aarch64'))('elsewhere it acts as auto', () =>
  check(KERNELS.slice(0, 3), ['aarch64-linux-gnu-gcc', '-O1', '-static'], ['qemu-aarch64']),
);

test('other targets refuse it', async () => {
  await expect(generate({ n: 8, simd: 'dispatch', target: 'ts' })).rejects.toThrow(
    'use --target c, rust or python',
  );
});
