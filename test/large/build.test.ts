import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { Ajv } from 'ajv';
import { check } from 'prettier';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import wabt from 'wabt';
import { parseConfig } from '../../src/request/config.js';
import { resolveJob } from '../../src/request/job.js';
import { configSchema } from '../../src/request/schema.js';
import { decodeText } from '../../src/spec/text.js';
import { STRICT } from '../support/c.js';
import { randomValues, reference, relativeError, times } from '../support/reference.js';
import { storedReference } from '../support/stored.js';
import { attempt, BIN, dctgen, has, ROOT, run, scratch } from '../support/tools.js';

function project(config, others = {}) {
  const cwd = scratch();
  const write = (path, content) => {
    fs.mkdirSync(dirname(join(cwd, path)), { recursive: true });
    fs.writeFileSync(
      join(cwd, path),
      typeof content === 'string' ? content : JSON.stringify(content, null, 1),
    );
  };
  Object.entries({ 'dctgen.config.json': config, ...others }).forEach(([path, content]) =>
    write(path, content),
  );
  const read = (path) => fs.readFileSync(join(cwd, path), 'utf8');
  const snapshot = () =>
    fs
      .readdirSync(cwd, { recursive: true })
      .sort()
      .flatMap((path) => {
        const stats = fs.statSync(join(cwd, path));
        return stats.isFile() && !path.endsWith('.json') ? [[path, stats.mtimeMs, stats.size]] : [];
      });
  return {
    cwd,
    write,
    read,
    snapshot,
    build: (flags = '') => dctgen(`build ${flags}`.trim(), { cwd }),
  };
}

const TWO_FILES = {
  kernels: [
    { n: 4, out: 'gen/a.wgsl' },
    { n: 64, out: 'gen/b.c' },
  ],
};

test('the stored config of format 1 builds, from another folder', async () => {
  const cwd = scratch();
  fs.cpSync(join(ROOT, 'test/fixtures/config-1'), join(cwd, 'sub'), { recursive: true });
  expect(dctgen('build --config sub/dctgen.config.json', { cwd }).status).toBe(0);
  expect(fs.readdirSync(join(cwd, 'sub/gen')).sort()).toEqual([
    'fixed.v',
    'inline.h',
    'jpeg.c',
    'jpeg.h',
    'mfcc.ts',
    'plain.mjs',
    'shader.wgsl',
  ]);
  expect(fs.readFileSync(join(cwd, 'sub/gen/jpeg.h'), 'utf8')).toContain(
    '--norm ortho --inverse --quant tables/luma.txt',
  );
  const output = [0, 0];
  (await import(pathToFileURL(join(cwd, 'sub/gen/plain.mjs')).href)).dct2_2([3, 1], output);
  expect(output).toEqual([4, Math.SQRT2]);
});

test('the stored config of release 581dc58 makes its files, and right scripts', async () => {
  const cwd = scratch();
  fs.cpSync(join(ROOT, 'test/fixtures/config-1-581dc58'), cwd, { recursive: true });
  run(process.execPath, [BIN, 'build'], { cwd });
  const read = (file) => fs.readFileSync(join(cwd, 'gen', file), 'utf8');
  expect(fs.readdirSync(join(cwd, 'gen')).sort().join()).toBe(
    'aac.rs,audio.mjs,poisson.c,poisson.h',
  );
  expect(read('aac.rs')).toMatch(/--window kbd:4 --simd dispatch[^]*^pub fn aac_stream\(/m);
  expect(read('poisson.h').match(/^void \w+/gm)).toEqual([
    'void poisson_batch',
    'void poisson_columns',
  ]);

  const audio = await import(pathToFileURL(join(cwd, 'gen/audio.mjs')).href);
  const values = randomValues(64, 77).map((it) => Math.round(2000 * it));
  const expectNear = (name, sizes, expected, tolerance) => {
    const output = new Float64Array(expected.length);
    audio[name](...sizes, values, output);
    const errors = expected.map((it, i) => Math.abs(it - output[i]));
    expect(Math.max(...errors), name).toBeLessThan(tolerance);
  };
  const imdct = (n, gain) =>
    reference({ n, type: 'mdct', inverse: true, gain })(values.slice(0, n));
  const vorbis = (l) => Math.sin((Math.PI / 2) * Math.sin((Math.PI * (l + 0.5)) / 64) ** 2);
  expectNear(
    'vorbis',
    [32],
    imdct(32, 2 / 32).map((it, l) => it * vorbis(l)),
    1e-11,
  );
  expectNear('half', [18], imdct(18).slice(9, 27), 1e-11);
  const window = [0, 0, 0, 0, 2, 4, 6, 8, ...times(8, () => 8), 7, 5, 3, 1, 0, 0, 0, 0];
  const windowed = window.map((it, l) => (it / 8) * values[l]);
  expectNear('tabled', [], reference({ n: 12, type: 'mdct' })(windowed), 1e-11);
  expectNear('mfcc', [], reference({ n: 23, norm: 'ortho', keep: 13 })(values.slice(0, 23)), 0.51);
});

describe('the stored config of release 7dbe6ec', () => {
  let cwd;
  beforeAll(() => {
    cwd = fs.mkdtempSync(join(tmpdir(), 'dctgen-test-'));
    fs.cpSync(join(ROOT, 'test/fixtures/config-1-7dbe6ec'), cwd, { recursive: true });
    run(process.execPath, [BIN, 'build'], { cwd });
  });
  afterAll(() => fs.rmSync(cwd, { recursive: true }));

  test('makes its files, and right scripts and WebAssembly', async () => {
    const read = (file) => fs.readFileSync(join(cwd, 'gen', file));
    expect(fs.readdirSync(join(cwd, 'gen')).sort()).toEqual([
      'audio.mjs',
      'block.v',
      'chebyshev.wat',
      'jpeg.c',
      'jpeg.h',
      'poisson.wasm',
      'tile.wgsl',
    ]);
    expect(String(read('tile.wgsl'))).toContain('fn tile_image(');
    expect(String(read('block.v'))).toMatch(/--nested[^]*module block\b[^]*\[127:0\] in_data/);

    const norm = 'ortho';
    const valuesOf = (count) => randomValues(count, 77).map((it) => Math.round(200 * it));
    const audio = await import(pathToFileURL(join(cwd, 'gen/audio.mjs')).href);
    const inScript = (name) => (values) => {
      const { input, output } = audio[`${name}_buffers`]();
      input.set(values);
      audio[name](input, output);
      return output;
    };
    const inWasm = (bytes, name, Values) => (values) => {
      const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
      const array = new Values(exports.memory.buffer, exports.heap_base.value, values.length);
      array.set(values);
      exports[name](array.byteOffset, array.byteOffset);
      return array;
    };
    const assembled = (await wabt()).parseWat('k.wat', String(read('chebyshev.wat'))).toBinary({});
    for (const [options, inputs, transform, tolerance] of [
      [
        { n: 26, norm, keep: 13, weights: times(13, (i) => (i - 3) / 4) },
        26,
        inScript('mfcc'),
        1e-6,
      ],
      [{ n: 120, type: 'mdct', gain: '2/120' }, 240, inScript('mdct'), 1e-13],
      [
        { n: '7x15', type: 'dst1', norm },
        105,
        inWasm(read('poisson.wasm'), 'poisson', Float64Array),
        1e-13,
      ],
      [{ n: 9, type: 'dct1', norm }, 9, inWasm(assembled.buffer, 'chebyshev', Float32Array), 1e-6],
    ]) {
      const input = valuesOf(inputs);
      const error = relativeError(transform(input), reference(options)(input));
      expect(error, `n = ${options.n}`).toBeLessThan(tolerance);
    }
  });

  test.skipIf(!has('gcc'))('makes right C', () => {
    const pixels = randomValues(64, 77).map((it) => Math.floor(256 * (it + 0.5)));
    const coefficients = randomValues(64, 78).map((it) => Math.round(60 * it));
    const divisors = times(64, (i) => 1 + (i % 5));
    const main = `#include <stdio.h>
    #include "gen/jpeg.h"
    int main(void) {
      uint8_t pixels[] = {${pixels}}, decoded[64];
      int16_t coefficients[] = {${coefficients}}, encoded[64];
      uint16_t divisors[] = {${divisors}};
      float table[64];
      encode(pixels, encoded);
      decode_prepare(divisors, table);
      decode(coefficients, decoded, table);
      for (int i = 0; i < 128; i++) printf("%d ", i < 64 ? encoded[i] : decoded[i - 64]);
    }`;
    fs.writeFileSync(join(cwd, 'main.c'), main);
    run('gcc', ['main.c', 'gen/jpeg.c', '-o', 'main'], { cwd });
    const actual = run('./main', [], { cwd }).trim().split(' ');
    const jpeg = { n: '8x8', norm: 'ortho', level: 128 };
    const encode = storedReference(
      { ...jpeg, quant: times(64, (i) => 2 + i) },
      { inType: 'u8', outType: 'i16' },
    );
    const decode = storedReference(
      { ...jpeg, inverse: true, zigzag: true },
      { inType: 'i16', outType: 'u8' },
      divisors,
    );
    const errors = [...encode(pixels), ...decode(coefficients)].map((it, i) =>
      Math.abs(it - actual[i]),
    );
    expect(Math.max(...errors)).toBeLessThan(0.501);
  });
});

test.skipIf(!has('gcc', 'g++'))('kernels share a C file, whose header serves C++', () => {
  const kernels = [{}, { inverse: true, scaled: true }, { n: 64, precision: 'f64' }];
  const main =
    '#include "k.h"\n#include "k.h"\nint main() { float x[8] = {1, 2}; dct2_8(x, x); return x[0] != 3 || idct2_8_scale[0] != 0.125f; }\n';
  const { cwd, build } = project({ defaults: { n: 8, out: 'k.c' }, kernels }, { 'main.cpp': main });
  build();
  run('gcc', [...STRICT, '-c', 'k.c'], { cwd });
  run('g++', [...STRICT, 'main.cpp', 'k.o', '-o', 'main'], { cwd });
  expect(attempt('./main', [], { cwd }).status).toBe(0);
});

test('different C kernels with one name get a warning, and equal ones do not', () => {
  const stderrOf = (more) =>
    project({ defaults: { n: 8 }, kernels: [{ out: 'a.h' }, { out: 'b.c', ...more }] }).build()
      .stderr;
  expect(stderrOf({ norm: 'ortho' })).toMatch(/warning: a.h and b.c .* named dct2_8.*--name/);
  expect(stderrOf({})).not.toContain('warning');
});

test('a size given as a pair is a block, with a quantiser too', () => {
  const kernels = [{ n: [2, 4], quant: 'q.txt', out: 'k.c' }];
  const { build, read } = project({ kernels }, { 'q.txt': '2 2 3 4\n5 6 7 8' });
  build();
  expect(read('k.h')).toContain('dctgen --n 2x4 --quant q.txt');
});

test('two outputs that a link makes one file are refused', () => {
  const { cwd, build } = project(TWO_FILES, { 'gen/b.c': '' });
  fs.symlinkSync('b.c', join(cwd, 'gen/a.wgsl'));
  expect(build().stderr).toMatch(/a.wgsl and gen.b.c are one file/);
});

test("TypeScript follows the user's prettier config", async () => {
  const style = { semi: false, singleQuote: true, tabWidth: 4 };
  const { build, read, write } = project(
    { kernels: [{ n: 64, out: 'src/k.ts' }] },
    { '.prettierrc': style },
  );
  build();
  expect(await check(read('src/k.ts'), { ...style, parser: 'typescript' })).toBe(true);
  write('.prettierrc', { tabWidth: 'wide' });
  expect(build().stderr).toMatch(/^dctgen: cannot use the prettier config.*\n$/);
});

test('unchanged files are left alone, CRLF or not, and --check lists the stale ones', () => {
  const { build, read, write, snapshot } = project(TWO_FILES);
  expect(build('--check').stderr.match(/stale/g)).toHaveLength(3);
  expect(snapshot()).toEqual([]);
  build();
  write('gen/b.c', read('gen/b.c').replaceAll('\n', '\r\n'));
  const before = snapshot();
  expect([build().stderr, build('--check').status]).toEqual(['3 files are up to date\n', 0]);
  write('dctgen.config.json', { kernels: TWO_FILES.kernels.with(0, { n: 8, out: 'gen/a.wgsl' }) });
  expect(build('--check')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^dctgen: gen.a.wgsl is stale.*\n$/),
  });
  expect(snapshot()).toEqual(before);
  expect(build().stderr).toMatch(/^wrote gen.a.wgsl\n$/);
});

test.each([
  [{ n: 65537, out: 'c.c' }, 2, /json, line 8: --n 65537/],
  [
    { n: 8, out: 'c.c', nrom: 'ortho' },
    2,
    /dctgen.config.json, line 10: unknown key "nrom"; the nearest known key is "norm"/,
  ],
  [{ n: 8, out: 'c.ts', fma: true }, 2, /line 10: JavaScript has no fused/],
  [{ n: 8, out: 'c.c', precision: 'i32', inputBits: 31 }, 2, /line 11: 32 bits/],
  [{ n: 8 }, 2, /line 7: this kernel has no "out"/],
  [{ n: 8, out: 'c.c', maxMul: 11 }, 1, /dct2_8 .* 1 over --max-mul 11/],
  [{ n: 4, out: 'a.c', norm: 'ortho' }, 2, /dct2_4 clashes with dct2_4, the kernel on line 3/],
  [{ n: 8, out: './a.c', name: 'dct2_4_batch' }, 2, /clashes/],
  [{ n: 8, out: 'A.h' }, 2, /also written by the kernel on line 3/],
  [{ n: 8, out: 'b.h', headerOnly: false }, 2, /line 10: the source and its header would both be/],
  [{ n: 8, out: 'mine.c' }, 2, /mine.h was not written by dctgen/],
  [{ n: 8, out: 'mine.h/k.c' }, 2, /not a folder/],
])('one bad entry, %j, changes no file', (entry, status, message) => {
  const { build, snapshot } = project(
    { kernels: [{ n: 4, out: 'a.c' }, entry] },
    { 'mine.h': 'mine' },
  );
  const before = snapshot();
  const result = build();
  expect(result.stderr).toMatch(message);
  expect([result.status, result.stderr.split('\n').length, snapshot()]).toEqual([
    status,
    2,
    before,
  ]);
});

test.skipIf(process.platform === 'win32')(
  'a write that fails part of the way leaves every file as it was',
  () => {
    const { cwd, build, write, snapshot } = project(TWO_FILES);
    build();
    const before = snapshot();
    write('dctgen.config.json', { ...TWO_FILES, defaults: { norm: 'ortho' } });
    // Room for the first file, but not for the second.
    const result = attempt(
      'sh',
      ['-c', 'ulimit -f 16; exec "$0" "$1" build', process.execPath, BIN],
      { cwd },
    );
    expect(result.stderr).toMatch(/^dctgen: cannot write gen.b.c: .*\n$/);
    expect([result.status, snapshot()]).toEqual([2, before]);
  },
);

test('parallel runs all succeed, and leave whole files', async () => {
  const { cwd, build, snapshot } = project(TWO_FILES);
  await Promise.all(
    [1, 2, 3, 4].map(() => promisify(execFile)(process.execPath, [BIN, 'build'], { cwd })),
  );
  expect([build('--check').status, snapshot().length]).toEqual([0, 3]);
});

test.skipIf(!has('script') || process.platform !== 'linux')('progress shows on a terminal', () => {
  const env = { ...process.env, TERM: 'xterm', NODE: process.execPath, BIN };
  expect(
    run('script', ['-qec', '"$NODE" "$BIN" build', 'typescript'], {
      cwd: project(TWO_FILES).cwd,
      env,
    }),
  ).toContain('[2/2] dct2_64');
});

describe('a config', () => {
  const specOf = (bytes) => resolveJob(parseConfig(decodeText(bytes))[0].options).spec;

  test('is read as people save it', () => {
    const plain = specOf(
      Buffer.from('{"kernels":[{"n":16,"type":"dct4","norm":"ortho","inverse":true,"out":"k.c"}]}'),
    );
    const loose =
      '\ufeff// Audio\r\n{"defaults": {"keep": 3, "norm": "Ortho ",},\r\n"kernels": [ /* [ */ {"n": "16", "keep": null, "type": "DCT-IV", "inverse": "TRUE", "out": "k.C",},],}';
    for (const bytes of [
      Buffer.from(loose),
      Buffer.from(loose, 'utf16le'),
      Buffer.from(loose, 'utf16le').swap16(),
    ]) {
      expect({ ...specOf(bytes), options: plain.options }).toEqual(plain);
    }
  });

  test.each([
    ['', /line 1: value expected at the end/],
    ['{\n"kernels": [\n{"n": 8\n"out": "a.c"}]}', /line 4: comma expected/],
    ['[]', /must be an object/],
    ['{"kernel": []}', /nearest known key is "kernels"/],
    ['{"n": 8}', /move it into/],
    ['{"kernels": []}', /no kernels/],
    ['{"kernels": [{"n": 8,\n"n": 16}]}', /line 2: "n" is given twice/],
    ['{"kernels": [{"__proto__": null}]}', /unknown key/],
    ['{"kernels": [{"n": {}}]}', /not a size/],
    ['{"kernels": [{"norm": {"a": 1}}]}', /not known/],
    [
      '{"defaults": {"norm": "otrho"},\n"kernels": [{"norm": "plain"}]}',
      /line 1: .*did you mean ortho/,
    ],
    ['[},'.repeat(20_000), /line 1: value expected/],
    ['['.repeat(100_000), /nested far too deeply/],
    [`{"kernels": [${'{},'.repeat(257)}]}`, /256 kernels at most/],
  ])('case %# is refused with its cause', (text, message) => {
    expect(() => parseConfig(text)).toThrow(message);
  });

  test('over the limit on size is refused', () => {
    expect(project(' '.repeat(2 ** 20 + 1)).build().stderr).toContain('over the limit of 1 MiB');
  });

  test('that is right passes the schema, and a misspelt one does not', () => {
    const validate = new Ajv({ strict: false }).compile(configSchema());
    for (const example of ['mdct', 'phash', 'photo', 'web'].map(
      (it) => `examples/${it}/dctgen.config.json`,
    )) {
      expect(validate(JSON.parse(fs.readFileSync(join(ROOT, example), 'utf8'))), example).toBe(
        true,
      );
    }
    expect(
      [{ nrom: 'ortho' }, { norm: 'otrho' }].map((kernel) => validate({ kernels: [kernel] })),
    ).toEqual([false, false]);
  });
});

test.skipIf(!has('gcc'))('a kernel named k_image keeps its name beside a block k', async () => {
  const pair = (first, second = first) => [
    { n: '2x2', name: 'k', out: first },
    { n: 2, name: 'k_image', scaled: true, out: second },
  ];
  const { build, cwd } = project({ kernels: [...pair('a.c', 'b.c'), ...pair('k.mjs')] });
  expect(build().status).toBe(0);
  run('gcc', ['-shared', '-fPIC', 'a.c', 'b.c'], { cwd });
  const { k_image } = await import(pathToFileURL(join(cwd, 'k.mjs')).href);
  const output = new Float64Array(2);
  k_image(Float64Array.of(3, 1), output);
  expect([...output]).toEqual([4, 2]);

  const [block, other] = pair('k.c');
  const asked = project({ kernels: [{ ...block, inType: 'u8' }, other] });
  expect(asked.build().stderr).toContain('k_image clashes with k');
});
