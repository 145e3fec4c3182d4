// The C of random kernels builds without a warning under the flags that codecs use, and fuses nothing unasked.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { macrosIn } from '../release/observe.js';
import { STRICT } from '../support/c.js';
import { fileOf } from '../support/kernels.js';
import { randomOptions } from '../support/random-options.js';
import { has, ROOT, run, scratch } from '../support/tools.js';

const PICKY = [...STRICT, '-Wshadow', '-Wconversion', '-Wsign-conversion'];
const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true, simd: 'dispatch' };
const KERNELS = [
  { n: 64, compact: true, inType: 'i16' },
  { n: '2,4', entries: 'strided', simd: 'off' },
  { n: 120, type: 'mdct', window: 'vorbis', overlap: 40 },
  { n: 12, type: 'dst1', inverse: true, simd: 'off' },
  { n: '32..256', type: 'mdct', inverse: true, gain: '2/n', window: 'vorbis', simd: 'dispatch' },
  { n: '34,64', type: 'mdct', inverse: true, window: 'sine', precision: 'q31', outType: 'i16' },
  { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' },
  { ...JPEG, inType: 'u8', outType: 'i16' },
  { n: 8 },
  ...randomOptions(40, 1, { target: 'c' }),
];

const compile = (code, compiler, ...flags) =>
  run(compiler, [...PICKY, ...flags, '-'], { input: code });

describe.skipIf(process.arch !== 'x64' || !has('gcc', 'g++', 'clang'))('random kernels', () => {
  let code;
  beforeAll(async () => {
    ({ code } = await fileOf(KERNELS, 'c'));
  });

  test.each([
    'gcc -xc -std=c99',
    'gcc -xc -mavx2',
    'g++ -xc++',
    'g++ -xc++ -march=x86-64-v4',
    'clang -xc -march=x86-64-v4',
    'clang -xc++',
    'clang -xc -ffreestanding --target=aarch64-none-elf',
  ])('have no warning from %s', (command) => {
    expect(compile(code, ...command.split(' '), '-fsyntax-only')).toBe('');
  });

  test('have none from the optimiser, and no fused instruction under -ffp-contract=off', async () => {
    const flags = '-O2 -march=x86-64-v3 -ffp-contract=off -S -o - -xc'.split(' ');
    for (const options of KERNELS.slice(0, 24).filter(({ fma }) => !fma)) {
      const { code, report } = await generate({ ...options, target: 'c' });
      expect(compile(code, 'gcc', ...flags).match(/vfn?m(add|sub)\w+/g), report.flags).toBeNull();
    }
  });

  // Files of several releases may meet in one translation unit, where C lets only the same text be defined again.
  test('change no macro that release 581dc58 defined', () => {
    const released = JSON.parse(
      readFileSync(join(ROOT, 'test/fixtures/headers/581dc58-macros.json'), 'utf8'),
    );
    const shared = Object.entries(macrosIn(code)).filter(([name]) => released[name]);
    expect(shared.length).toBeGreaterThan(30);
    for (const [name, texts] of shared)
      expect(released[name], name).toEqual(expect.arrayContaining(texts));
  });
});

test.skipIf(!has('clang'))('with nothing to do, a call may have null pointers', async () => {
  const cwd = scratch();
  const list = [{ n: 8, entries: 'all' }, { n: '16,32', entries: 'all' }, { n: '8x8' }];
  const main = `int main(void) {
    k0_batch(NULL, NULL, 0), k0_columns(NULL, 256, NULL, 256, 0), k0_columns(NULL, 3, NULL, 3, 0);
    k2_image(NULL, NULL, 0, 8, 8), k2_image(NULL, NULL, 8, 0, 8);
    return k1_batch(16, NULL, NULL, 0) || k1_columns(32, NULL, 256, NULL, 256, 0);
  }`;
  writeFileSync(join(cwd, 'k.c'), (await fileOf(list, 'c')).code + main);
  run('clang', ['-fsanitize=undefined', '-fsanitize-trap=undefined', 'k.c'], { cwd });
  expect(run('./a.out', [], { cwd })).toBe('');
});
