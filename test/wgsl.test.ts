import { expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { packedGraph } from '../src/layout/packed.js';
import { threadsFor } from '../src/layout/workgroup.js';
import { splitAtGathers } from '../src/passes/split-at-gathers.js';
import { resolveSpec } from '../src/spec/spec.js';
import { combinations } from '../src/util/arrays.js';
import { runBatch, runPasted } from './support/gpu.js';
import { fileOf } from './support/kernels.js';
import { checkerFor, inputsFor, TYPES } from './support/reference.js';
import { excessesOf } from './support/wgsl-limits.js';

async function prepare(options, count) {
  const { code, report } = await generate({ ...options, target: 'wgsl' });
  const input = inputsFor(report, count(report.transformsPerWorkgroup));
  return { code, report, input, check: checkerFor(options, report, input) };
}

test.each([
  { n: 2 },
  { n: 16, fma: true, algorithm: 'tangent' },
  { n: 32, keep: 13, norm: 'ortho' },
  { n: 16, type: 'mdct', inverse: true, scaled: true },
  { n: 128, algorithm: 'tangent' },
  { n: 64 },
  { n: 64, algorithm: 'rotation' },
  { n: 256, algorithm: 'rotation', inverse: true },
  { n: 128, type: 'dst3', fma: true },
  { n: 256, type: 'mdct' },
  { n: 256, type: 'mdct', inverse: true },
  { n: 64, inverse: true },
  { n: 64, type: 'dst4', inverse: true, scaled: true },
  { n: '8x8', norm: 'ortho', scaled: true },
  { n: '4x16', inverse: true },
  { n: '32x32', keep: '1..5x8' },
  { n: '16x16', keep: '3x5', inverse: true },
  { n: '2x256', keep: '2x200', inverse: true },
])('the entry point of %j computes a ragged batch', async (options) => {
  const { code, report, input, check } = await prepare(
    options,
    (perWorkgroup) => 2 * perWorkgroup + 1,
  );
  check(await runBatch(code, report, input));
});

test.each([
  { n: 16 },
  { n: 64, type: 'mdct' },
  { n: '8x8' },
  { n: '8x16', keep: '8x5' },
  { n: '16x8', inverse: true },
])("the function of %j works in a user's shader", async (options) => {
  const { code, report, input, check } = await prepare(options, () => 1);
  check(await runPasted(code, report.name, input, report.outputs, ['f32']));
});

test.each([{ n: 8 }, { n: 64 }])('any dispatch of %j covers the batch', async (options) => {
  const { code, report, input, check } = await prepare(
    options,
    (perWorkgroup) => 11 * perWorkgroup - 1,
  );
  for (const shape of [[1], [3, 2], [2, 2, 3], [40]])
    check(await runBatch(code, report, input, shape), String(shape));
});

test('a batch needs more than 65,535 workgroups', async () => {
  const { code, report } = await generate({ n: 2, scaled: true, target: 'wgsl' });
  const input = Float32Array.from(
    { length: 2 * 65600 * report.transformsPerWorkgroup },
    (_, i) => i % 1021,
  );
  const output = await runBatch(code, report, input, [32800, 2]);
  const isRight = (value, i) =>
    value === (i % 2 ? input[i - 1] - input[i] : input[i] + input[i + 1]);
  expect(output.findIndex((value, i) => !isRight(value, i))).toBe(-1);
});

test.each([64, 128, 256, 512])('what the threads of a packed n = %i share fits the tile', (n) => {
  const all = combinations([TYPES, [false, true], ['galois', 'rotation'], [false, true]]);
  for (const [type, inverse, algorithm, fma] of all) {
    const spec = resolveSpec({ n, type, inverse, algorithm, fma });
    const width = threadsFor(spec);
    const shared = splitAtGathers(packedGraph(spec, width)).map((phase) => phase.shared);
    expect(Math.max(...shared) * width, `${type} ${inverse} ${algorithm}`).toBe(n);
  }
});

test.each([
  [{ n: '32x64', scaled: true }, false],
  [{ n: '32x32' }, true],
  [{ n: '64x64', keep: '8x8' }, true],
  [{ n: 1024, type: 'mdct', algorithm: 'tangent' }, true],
  [{ n: 64, type: 'dct4', precision: 'exact' }, false],
  [{ n: 64, precision: 'exact', inverse: true }, true],
])('%j fits the limits, and says if it has no function to paste', async (options, fits) => {
  const { code } = await generate({ ...options, name: 'k', target: 'wgsl' });
  expect(excessesOf(code)).toEqual([]);
  expect([code.includes('fn k('), code.includes('k is left out')]).toEqual([fits, !fits]);
});

test('the measure of the limits sees each excess', () => {
  const code = `const a = array<f32, 2048>(${'1.0, '.repeat(2048)});
var<private> flat = array<i32, 1025>(${'1, '.repeat(1025)});
var<private> rows = array(${`array<f32, 2>(1.0, 1.0,),`.repeat(512)});
var<workgroup> b: array<f32, 65536>;
@compute @workgroup_size(256)
fn c() { var d: array<f32, 2048>; for (var i = 0u; ; ) {} }`;
  expect(excessesOf(code).map(([, used]) => used)).toEqual([8196, 8196, 262144, 2048, 65536, 256]);
});

const namesOf = (code: string, keyword: string) =>
  code.match(new RegExp(`(?<=^${keyword} )\\w+(?= = array)`, 'gm')) ?? [];

test.each([
  [{ n: 1024, algorithm: 'rotation', loops: true }, []],
  [{ n: 256 }, []],
  [{ n: 16, precision: 'exact' }, []],
  [{ n: '8x8', zigzag: true, runtimeQuant: true }, []],
  [{ n: '8x8', zigzag: true, scaled: true }, ['k_scale']],
])('the tables of %j are private variables, but for %j', async (options, constants) => {
  const { code } = await generate({ ...options, name: 'k', target: 'wgsl' });
  expect(namesOf(code, 'var<private>')).not.toEqual([]);
  expect([namesOf(code, 'const'), excessesOf(code)]).toEqual([constants, []]);
});

test("a file's kernels share the room for private variables, longest table first", async () => {
  const looped = { n: 1024, algorithm: 'rotation', loops: true };
  const { code } = await fileOf([looped, looped, { n: '16x16', zigzag: true }], 'wgsl');
  expect(namesOf(code, 'var<private>')).toContain('k2_order');
  expect(namesOf(code, 'const')).not.toEqual([]);
  expect(excessesOf(code)).toEqual([]);
});

test('a long scale table is read through a function, and a longer one is refused', async () => {
  const options = { n: '64x64', keep: '50x50', scaled: true, name: 'k', target: 'wgsl' };
  const { code, report } = await generate(options);
  const pick =
    'fn pick(x: array<i32, 2>) -> array<f32, 2> { return array(k_scale_at(u32(x[0])), k_scale_at(u32(x[1]))); }';
  expect(await runPasted(`${code}\n${pick}`, 'pick', [1023, 2499], 2, ['i32', 'f32'])).toEqual(
    [1023, 2499].map((i) => Math.fround(report.scale[i])),
  );
  for (const more of [{ keep: '255x255' }, { keep: '2x2', type: 'dct3' }])
    await expect(generate({ ...options, n: '256x256', ...more })).rejects.toThrow('scale table');
});

test('kernels share a file', async () => {
  const { code, kernels } = await fileOf([{ n: '16x16' }, { n: 64, type: 'dct4' }], 'wgsl');
  for (const { options, report } of kernels) {
    const input = inputsFor(report, 3);
    checkerFor(options, report, input)(await runBatch(code, report, input));
  }
});

test('every target has the same literals', async () => {
  const literals = async (target) => {
    const { code } = await generate({ n: 16, type: 'dct4', precision: 'f32', simd: 'off', target });
    return [...code.matchAll(/(K\w+)(?:: f32)? = (?:Math.fround\()?([\d.]+)/g)].map((it) =>
      it.slice(1),
    );
  };
  expect(await literals('wgsl')).toHaveLength(31);
  expect(await literals('wgsl')).toEqual(await literals('c'));
  expect(await literals('wgsl')).toEqual(await literals('ts'));
});
