// --entries and --simd 128|256|512: a file holds what was asked for, and that works.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate, verify } from '../../src/index.js';
import { STRICT } from '../support/c.js';
import { runStored } from '../support/gpu.js';
import { fileOf, load } from '../support/kernels.js';
import { SKIP_OWN_LIBRARY } from '../support/scripts.js';
import { callsOf, runCalls, runScriptCalls } from '../support/stored.js';
import { cpuHas, dctgen, has, ROOT, run, scratch } from '../support/tools.js';

const JPEG = { n: '8x8', norm: 'ortho', level: 128, runtimeQuant: true };
const DECODER = { ...JPEG, inverse: true, inType: 'i16', outType: 'u8' };
const ENCODER = { ...JPEG, inType: 'u8', outType: 'i16', zigzag: true };
const BLOCKS = [DECODER, ENCODER, { ...DECODER, n: '4x4', precision: 'i32' }, { n: '20x16' }];
const SIGNALS = [
  { n: 16, scaled: true },
  { n: 128, algorithm: 'rotation', loops: true },
];

const suffixOf = (entry) => (entry === 'one' ? '' : `_${entry}`);
const withEntry = (entry, more = {}) =>
  [...BLOCKS, ...(entry === 'image' ? [] : SIGNALS)].map((it) => ({
    precision: 'f32',
    ...it,
    entries: [entry],
    ...more,
  }));
const namesFor = (list, entry, more = []) =>
  list
    .flatMap((it, i) =>
      [suffixOf(entry), ...more, it.runtimeQuant && '_prepare', it.scaled && '_scale']
        .filter((suffix) => typeof suffix === 'string')
        .map((suffix) => `k${i}${suffix}`),
    )
    .sort();

/** The calls of one entry point, and what the whole module in JavaScript gives for them. */
async function knownCalls(entry) {
  const whole = await fileOf(withEntry(entry, { entries: undefined }), 'js');
  const calls = callsOf(whole).filter((it) => it.entry === entry);
  return { calls, expected: runScriptCalls(load(whole.code), calls) };
}

describe.skipIf(!has('gcc', 'clang'))('C', () => {
  test.each([
    ['one', 'off'],
    ['one', 'dispatch'],
    ['batch', 'auto'],
    ['strided', '128'],
    ['image', 'off'],
    ['image', 'dispatch'],
  ])('%s with --simd %s defines it alone, and nothing unused', async (entry, simd) => {
    const cwd = scratch();
    const list = withEntry(entry, { simd });
    const { code } = await fileOf(list, 'c');
    writeFileSync(join(cwd, 'k.c'), code);
    // Unlike gcc, clang names an inline function that nothing calls.
    for (const bytes of [[], ['-DDCTGEN_VECTOR_BYTES=0'], ['-mavx512f']])
      run('clang', [...STRICT, ...bytes, '-fsyntax-only', 'k.c'], { cwd });
    run('gcc', [...STRICT, '-c', 'k.c'], { cwd });
    const defined = run('nm', ['-g', '--defined-only', '-j', 'k.o'], { cwd });
    expect(defined.trim().split('\n').sort()).toEqual(namesFor(list, entry));

    for (const options of list) {
      const own = (await generate({ ...options, target: 'c' })).code;
      const uses = own.replace(/^\s*# *define \w+/gm, '');
      const macros = [...own.matchAll(/^\s*# *define (\w+)/gm)].map(([, name]) => name);
      const unused = macros.filter((it) => !new RegExp(`\\b${it}\\b`).test(uses));
      // This one is for a dispatching file that is included later.
      expect(unused.filter((it) => it !== 'DCTGEN_CHOSE_BYTES')).toEqual([]);
    }
  });

  test.each(['batch', 'image'])('%s alone gives the bits of the whole file', async (entry) => {
    const { calls, expected } = await knownCalls(entry);
    const file = await fileOf(withEntry(entry, { simd: 'dispatch' }), 'c', { headerOnly: true });
    expect(runCalls(file, calls, ['gcc', '-ffp-contract=off'])).toEqual(expected);
  });

  test.each([
    ['128', 'sse2', 'xmm'],
    ['256', 'avx2', 'ymm'],
    ['512', 'avx512f', 'zmm'],
  ])('--simd %s has that width, and scalar code for less', async (simd, feature, register) => {
    const cwd = scratch();
    const { code } = await generate({ n: '16x16', simd, entries: 'one', target: 'c' });
    writeFileSync(join(cwd, 'k.c'), code);
    const widestWith = (...flags) => {
      const options = ['-O1', '-mprefer-vector-width=128', '-S', '-o-', ...flags, 'k.c'];
      const text = run('gcc', options, { cwd });
      return ['zmm', 'ymm', 'xmm'].find((it) => new RegExp(`addps.*${it}`).test(text));
    };
    if (process.arch === 'x64') {
      expect(widestWith('-mavx512f')).toBe(register);
      expect(widestWith()).toBe(simd === '128' ? 'xmm' : undefined);
    }
    const { calls, expected } = await knownCalls('image');
    const file = await fileOf(withEntry('image', { simd }), 'c');
    const flags = cpuHas(feature) ? [`-m${feature}`] : [];
    expect(runCalls(file, calls, ['gcc', '-ffp-contract=off', ...flags])).toEqual(expected);
  });
});

describe.each(['one', 'batch', 'image'])('%s alone', (entry) => {
  test.each(['auto', 'wasm'])('in TypeScript with --simd %s', async (simd) => {
    const cwd = scratch();
    const list = withEntry(entry, { simd });
    writeFileSync(join(cwd, 'k.ts'), (await fileOf(list, 'ts')).code);
    const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict', '--noUnusedLocals'];
    expect(run(process.execPath, [...tsc, SKIP_OWN_LIBRARY, 'k.ts'], { cwd })).toBe('');
    const module = load((await fileOf(list, 'js')).code);
    const more = simd === 'wasm' ? ['_buffers'] : [];
    expect(Object.keys(module).sort()).toEqual(namesFor(list, entry, more));
    if (entry === 'one') return;
    const { calls, expected } = await knownCalls(entry);
    expect(runScriptCalls(module, calls)).toEqual(expected);
  });

  test('in bare WebAssembly', async () => {
    const list = withEntry(entry);
    const module = new WebAssembly.Module((await fileOf(list, 'wasm')).binary);
    const names = WebAssembly.Module.exports(module).map(({ name }) => name);
    expect(names.sort()).toEqual(['heap_base', ...namesFor(list, entry), 'memory']);
  });

  test('in WGSL', async () => {
    const options = { ...BLOCKS[2], name: 'k2', entries: [entry] };
    const { code } = await generate({ ...options, target: 'wgsl' });
    expect(code.match(/fn k2(_batch|_image)?\(/g)).toEqual([`fn k2${suffixOf(entry)}(`]);
    if (entry === 'one') return expect(code).not.toMatch(/@binding\([01]\)|var<workgroup>/);
    const { calls, expected } = await knownCalls(entry);
    const at = calls.findIndex((it) => it.kernel.spec.name === 'k2' && it.outputs > 16);
    expect(await runStored(code, calls[at])).toEqual(expected[at]);
  });

  test('is verified', () => {
    expect(withEntry(entry).map((it) => verify(it).ok)).not.toContain(false);
  });
});

test
  .skipIf(!has('gcc'))
  .each([
    'verify --n 16 --entries strided --run',
    'verify --n 8x8 --entries image --simd 128 --run',
    'verify --n 8x8 --entries one --target ts --simd wasm --precision f32 --run',
    'verify --n 16 --entries one --target ts --simd wasm --run',
    'verify --n 8x8 --entries image --target wasm --run',
    'tune --n 4 --entries one --simd 128',
    'tune --n 4x4 --entries image --algorithm galois --simd off',
    'audit --n 16 --entries one --simd 256',
  ])('dctgen %s', (line) => {
  const { status, stderr } = dctgen(line);
  expect(status, stderr).toBe(0);
});
