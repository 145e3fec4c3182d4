// Compilers and processors beyond this machine's own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { C_TYPES, runC, STRICT } from '../support/c.js';
import { ARRAYS, fileOf, scriptOf } from '../support/kernels.js';
import { inputsFor, randomValues, times } from '../support/reference.js';
import { attempt, cpuHas, has, run, scratch } from '../support/tools.js';

async function compiled(options, command) {
  const { code } = await generate({ ...options, target: 'c' });
  const [compiler, ...flags] = command.split(' ');
  return run(
    compiler,
    [...STRICT, '-O2', '-ffreestanding', '-S', '-xc', ...flags, '-', '-o', '-'],
    { input: code },
  );
}

async function expectBitsOfScript(command, emulator) {
  const list = [{ n: 16 }, { n: 64, type: 'dct4' }, { n: '8x8', precision: 'f64' }].map((it) => ({
    precision: 'f32',
    ...it,
  }));
  const file = await fileOf(list, 'c');
  const inputs = file.kernels.map(({ report }) => inputsFor(report, 9));
  const results = runC(
    file,
    inputs,
    `${command} -O1 -static -ffp-contract=off`.split(' '),
    emulator,
  );
  for (const [i, options] of list.entries()) {
    const expected = (await scriptOf(options)).transform(inputs[i]);
    for (const output of results[i]) expect(output).toEqual(expected);
  }
}

test.skipIf(!has('i686-linux-gnu-gcc', 'qemu-i386')).each(['-std=c99 -mavx2', '-msse2'])(
  '32-bit x86 with %s gives the same bits',
  (flags) => expectBitsOfScript(`i686-linux-gnu-gcc ${flags}`, ['qemu-i386', '-cpu', 'max']),
);

test.skipIf(!has('gcc') || !cpuHas('fma'))(
  '-flto gives the same bits if callers too have -ffp-contract=off',
  () => expectBitsOfScript('gcc -flto -mavx2 -mfma', []),
);

test.skipIf(!has('i686-linux-gnu-gcc')).each([
  ['auto', '-mavx2 -mfma'],
  ['dispatch', '-msse2'],
])('32-bit x86 fuses with --simd %s', async (simd, flags) => {
  const cwd = scratch();
  const list = ['f32', 'f64'].map((precision) => ({ n: 8, fma: true, simd, precision }));
  writeFileSync(join(cwd, 'k.c'), (await fileOf(list, 'c')).code);
  const args = [...`${flags} -std=c99 -O1 -S k.c -o -`.split(' '), ...STRICT];
  expect(run('i686-linux-gnu-gcc', args, { cwd })).toMatch(/vfn?madd\w+pd.*%ymm/);
});

test.skipIf(!has('arm-linux-gnueabihf-gcc', 'qemu-arm'))('ARMv7 runs on NEON', async () => {
  const gcc = 'arm-linux-gnueabihf-gcc -mfpu=neon-vfpv4';
  expect(await compiled({ n: 16 }, gcc)).toMatch(/vadd.f32\s+q/);
  expect(await compiled({ n: 16, fma: true }, `${gcc} -std=c99`)).toMatch(/vfma.f32\s+q/);
  await expectBitsOfScript(gcc, ['qemu-arm']);
});

describe.skipIf(!has('clang'))('clang', () => {
  const M4 = 'thumbv7em-none-eabihf -mcpu=cortex-m4';
  test.each([
    [M4, 'f32', /vfma.f32/],
    [`${M4} -xc++`, 'f32', /vfma.f32/],
    ['aarch64-none-elf', 'f32', /fmadd\s+s/],
    ['riscv32 -march=rv32imafc', 'f32', /fmadd.s/],
    ['riscv64 -march=rv64gc', 'f64', /fmadd.d/],
    ['x86_64-pc-windows-msvc -mfma', 'f32', /vfmadd\d+ss/],
    ['aarch64-pc-windows-msvc', 'f64', /fmadd\s+d/],
  ])('fuses for %s', async (target, precision, instruction) => {
    const options = { n: 8, fma: true, simd: 'off', precision };
    expect(await compiled(options, `clang -ffp-contract=off --target=${target}`)).toMatch(
      instruction,
    );
  });

  test.each([M4, 'riscv32 -march=rv32imafc'])('calls no libm for doubles on %s', async (target) => {
    const options = { n: 8, fma: true, precision: 'f64' };
    expect(await compiled(options, `clang --target=${target}`)).not.toMatch(/\bfma\b/);
  });

  test.each([
    ['wasm32 -msimd128', /f32x4.add/],
    ['armv7a-linux-gnueabihf -mfpu=neon', /vadd.f32\s+q/],
    ['x86_64-pc-windows-msvc -mavx2', /vaddps.*ymm/],
  ])('uses vectors for %s', async (target, instruction) => {
    expect(await compiled({ n: 16 }, `clang --target=${target}`)).toMatch(instruction);
  });
});

test.skipIf(!has('gcc') || process.arch !== 'x64')('gcc on Windows stops at 16 bytes', async () => {
  expect(await compiled({ n: 16 }, 'gcc -mavx2')).toMatch(/vaddps.*ymm/);
  expect(await compiled({ n: 16 }, 'gcc -mavx2 -D_WIN32')).not.toMatch(/vaddps.*ymm/);
});

test.skipIf(!has('gcc'))('different kernels with one name do not compile together', async () => {
  const cwd = scratch();
  const together = async (...all) => {
    const files = await Promise.all(all.map((it) => generate({ n: 2, target: 'c', ...it })));
    writeFileSync(join(cwd, 'k.c'), files.map(({ code, header }) => header ?? code).join(''));
    return attempt('gcc', [...STRICT, '-c', 'k.c'], { cwd }).stderr;
  };
  const inline = { headerOnly: true };
  for (const pair of [
    [inline, { ...inline, norm: 'ortho' }],
    [{}, { algorithm: 'tangent' }],
    [{ quant: [1, 2] }, { ...inline, quant: [1, 3] }],
  ]) {
    expect(await together(...pair)).toMatch(/two different kernels are named dct2_2; .*--name/);
  }
  expect(await together(inline, { ...inline, simd: 'off' })).toBe('');
});

const PORTED = [
  { n: 16, simd: 'dispatch' },
  {
    n: '8x8',
    norm: 'ortho',
    inverse: true,
    inType: 'i16',
    outType: 'u8',
    level: 128,
    runtimeQuant: true,
  },
  { n: '8x8', norm: 'ortho', inType: 'u8', outType: 'i16', level: 128, runtimeQuant: true },
  { n: 8, precision: 'q31', inputBits: 24 },
  {
    n: 64,
    type: 'mdct',
    inverse: true,
    window: 'sine',
    precision: 'q31',
    inType: 'i16',
    outType: 'i16',
  },
];

/**
 * A program with no C library, which compares batches with what JavaScript gives. Its status is 0, or the
 * number of the first kernel that differs.
 */
async function selfCheckingProgram() {
  const { code, kernels } = await fileOf(
    PORTED.map((it) => ({ ...it, entries: 'batch' })),
    'c',
  );
  const blocks = [];
  for (const [i, { options, report, kernel }] of kernels.entries()) {
    const { inType, outType } = kernel.spec;
    const script = await scriptOf({ ...options, simd: 'auto', precision: report.precision });
    const input = ARRAYS[inType].from(randomValues(5 * report.inputs), (it) =>
      Math.round(200 * it),
    );
    const [output, table] = [new ARRAYS[outType](5 * report.outputs), new Float32Array(64)];
    script.k_prepare?.(
      times(64, () => 2),
      table,
    );
    script.k_batch(input, output, 5, table);
    blocks.push(`{
      static const ${C_TYPES[inType]} in[] = {${input}};
      static const ${C_TYPES[outType]} expected[] = {${output}};
      static const float table[] = {${table}};
      static ${C_TYPES[outType]} out[${output.length}];
      k${i}_batch(in, out, 5${options.runtimeQuant ? ', table' : ''});
      for (int i = 0; i < ${output.length}; i++) if (out[i] != expected[i]) return ${i + 1};
    }`);
  }
  return `${code}\nint main(void) { ${blocks.join('\n')} return 0; }\n`;
}

test.skipIf(!has('clang', 'aarch64-linux-gnu-gcc', 'arm-linux-gnueabihf-gcc', 'qemu-arm')).each([
  ['aarch64_be', 'aarch64-linux-gnu-ld', [], 'bl main; mov x8, 93; svc 0'],
  [
    'armeb',
    'arm-linux-gnueabihf-ld --be8',
    ['-march=armv7-a', '-mfpu=neon', '-mfloat-abi=hard'],
    'bl main; mov r7, 1; svc 0',
  ],
])('big-endian %s gives the same bits under clang', async (processor, linker, flags, start) => {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'k.c'),
    `${await selfCheckingProgram()}__asm__(".text; .global _start; _start: ${start}");`,
  );
  const build = `--target=${processor}-linux-gnu -O1 -ffreestanding -fno-unwind-tables -ffp-contract=off -c k.c`;
  run('clang', [...build.split(' '), ...flags], { cwd });
  const [program, ...more] = linker.split(' ');
  run(program, [...more, '-EB', 'k.o'], { cwd });
  expect(attempt(`qemu-${processor}`, ['a.out'], { cwd }).status).toBe(0);
});

test.skipIf(!has('emcc')).each(['-msse2', '-msse4.1'])(
  'Emscripten with -msimd128 %s gives the same bits',
  async (flag) => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'k.c'), await selfCheckingProgram());
    run(
      'emcc',
      ['-msimd128', flag, '-O1', '-sSINGLE_FILE', '-sEXIT_RUNTIME', 'k.c', '-o', 'k.js'],
      { cwd },
    );
    expect(attempt(process.execPath, ['k.js'], { cwd }).status).toBe(0);
  },
);
