import { expect, test } from 'vitest';
import { toolchain } from '../../src/emit/c/runner.js';
import { hardInputs } from '../../src/audit/integer-checks.js';
import { verdictsOn } from '../../src/audit/judge-calls.js';
import { trialOf } from '../../src/audit/judge-stored.js';
import { outputsOf } from '../../src/audit/calls.js';
import { runKernel } from '../../src/cli/run/runners.js';
import { generate, verify } from '../../src/index.js';
import { kernelOf, load } from '../support/kernels.js';
import { rustAt } from '../support/rust.js';
import { cpuHas, has } from '../support/tools.js';

const KERNELS = [
  { n: 16 },
  { n: 12, type: 'dct3', keep: '2..6', precision: 'f64' },
  { n: 8, weights: [1, 0, 2, 0, 0, 1, 1, 1] },
  { n: 8, precision: 'i32', inType: 'i16', outType: 'i16', runtimeQuant: true },
  { n: 128, type: 'dct4', algorithm: 'rotation', loops: true },
  { n: 256 },
  { n: '24,68', type: 'dst2' },
  { n: 48, type: 'mdct', inverse: true, window: 'sine', overlap: 16, outType: 'i16' },
];

const cc = (command, ...flags) => ({
  toolchain,
  command: [command],
  flags: ['-O1', '-Wall', '-Wextra', '-Werror', '-ffp-contract=off', ...flags],
});
const WAYS = [
  ['c', { compiler: cc('gcc', '-fsanitize=address') }, { simd: 128 }, 'gcc'],
  ['c', { compiler: cc('clang') }, { simd: 'dispatch' }, 'clang'],
  ['rust', { compiler: rustAt(cpuHas('avx2') ? 32 : 16) }, { simd: 'dispatch' }, 'rustc'],
  ['js', {}, {}, 'node'],
  ['js', { isShared: true }, { simd: 'wasm', precision: 'f32' }, 'node'],
  ['js', {}, { simd: 'wasm', precision: 'f32' }, 'node'],
];

// Each way takes every other kernel. The calls have ragged counts, work in place, and go through panels.
for (const [i, [target, setting, own, tool]] of WAYS.entries()) {
  test.skipIf(!has(tool)).each(KERNELS.filter((_, at) => (at + i) % 2 === 0))(
    `%j has the bits of k in ${target} ${JSON.stringify(own)}`,
    async (options) => {
      const kernel = kernelOf({ ...own, ...options, target, entries: 'one,columns' });
      const trial = trialOf(kernel, hardInputs(kernel).slice(-29));
      const run = await runKernel(kernel, trial, setting);
      expect(run.crash).toBeUndefined();
      expect([...verdictsOn(kernel, trial, run)].map(([entry, { ok }]) => [entry, ok])).toEqual([
        ['one', true],
        ['columns', true],
      ]);
      const blank = trial.inputs.map(() => Array(kernel.program.output.rows).fill(NaN));
      const [first, ...others] = trial.calls.flatMap((call, at) =>
        call.isRefused
          ? []
          : [
              outputsOf(call, run.buffers[at], blank)
                .flat()
                .map((it) => it + 0),
            ],
      );
      for (const other of others) expect(other).toEqual(first);
    },
  );
}

test.each([
  ...KERNELS,
  { n: 8192, algorithm: 'rotation' },
  { n: 4, precision: 'exact' },
  { n: 8, compact: true },
  { n: 131, type: 'dst4' },
  // Each of these sizes fits the stack on another number of lanes.
  { n: '64,1024,2048,4096' },
])('verify passes %j', (options) => {
  expect(
    verify({ ...options, entries: 'columns', simd: 256 }).checks.filter(({ ok }) => !ok),
  ).toEqual([]);
});

test('JavaScript refuses a short array or a negative stride before it writes', async () => {
  const { k_columns } = load(
    (await generate({ n: 4, entries: 'columns', name: 'k', target: 'js' })).code,
  );
  const [input, output] = [new Float64Array(18).fill(1), new Float64Array(18)];
  for (const args of [
    [6, output, 5, 3],
    [5, output, 5, 4],
    [-1, output, 5, 3],
    [5, output, 5, 3, 0, 1],
  ])
    expect(() => k_columns(input, ...args)).toThrow(RangeError);
  k_columns(input, 99, output, 99, 0);
  expect(output).toEqual(new Float64Array(18));
  k_columns(input, 5, output, 5, 2, 0, 1);
  expect([...output.subarray(0, 4)]).toEqual([0, 4, 4, 0]);
});

test('a block has no columns function', async () => {
  await expect(generate({ n: '8x8', entries: 'columns', target: 'c' })).rejects.toThrow(
    /side by side; give one size/,
  );
});

test.each([{ half: true }, { window: 'sine' }])(
  'a frame with %j has columns, though its dct4 has no vectors',
  (frame) => {
    const options = { n: 26, type: 'mdct', inverse: true, compact: true, entries: 'one,columns' };
    const { ok, checks } = verify({ ...options, ...frame });
    expect([ok, checks.at(-1).form]).toEqual([true, '64-byte code']);
  },
);
