// Windows and other tables as they stand in codecs' sources and in consoles.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, parseQuantTable } from '../../src/index.js';
import { findWindowFault } from '../../src/spec/reconstruction.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { load, scriptOf } from '../support/kernels.js';
import { relativeError, times } from '../support/reference.js';
import { dctgen, ROOT, scratch } from '../support/tools.js';

const cwd = join(ROOT, 'test/fixtures/windows');
const { flags, input, output, cases } = JSON.parse(readFileSync(join(cwd, 'cases.json'), 'utf8'));

test.each(cases)('--window $window $more', ({ window, more, says }) => {
  const { stdout, stderr } = dctgen(
    `${flags} --window ${window} ${more ?? '--norm plain'} --name k --target js`,
    { cwd },
  );
  if (says) return expect(stderr).toContain(says);
  const actual = [0, 0, 0, 0];
  load(stdout).k(input, actual);
  expect(relativeError(actual, output)).toBeLessThan(window.startsWith('q15') ? 1e-4 : 1e-7);
  expect(stderr.split('\n').slice(1, -1)).toEqual(
    window === 'several.c' ? [expect.stringContaining('--window-table 1')] : [],
  );
  // The header's command reads the file in the same way.
  const command = /^\/\/ dctgen (.*)/m.exec(stdout)[1];
  expect(dctgen(command, { cwd }).stdout).toBe(stdout);
});

const valuesIn = (text, n = 4, more = {}) =>
  resolveSpec({ n, type: 'mdct', window: { text }, ...more }).window.values.map(Number);
const VALUES = [0.125, -0.5, 0.75, 1];

test.each([
  'float w[] = {(float) .125, -(float)0.5, (const float)(0.75), (float)1};',
  'float w[] = {static_cast<float>(0.125), static_cast<float>(-0.5), static_cast<float>(0.75), static_cast<float>(1)};',
  'const W: [f32; 4] = [0.125 as f32, -0.5 as f32, 0.750_000 as f32, 1 as f32];',
  'const W: [f32; 4] = [0.125_000_f32, -0.5, 0.75, 1.0];',
  "double w[]{0.125'000, -0x1p-1, 0x.cp0, 0X1P+0F};",
  'DECLARE_ALIGNED(16, float, w)[4] = {C(0.125), -C(0.5), C(0.75), C(1)};',
  'C(0.125)\nC(-0.5)\nC(0.75)\nC(1)',
  'array([ 0.125, -0.5  ,  0.75 ,  1.   ], dtype=float32)',
  '[ 1.25e-01 -5.00e-01\n  7.50e-01  1.00e+00]',
  'w = np.array([0.125, -0.5, 0.75, 1]).T',
  '> w\n[1]  0.125 -0.500  0.750\n[4]  1.000',
  'w <- c(0.125, -0.5, 0.75, 1)',
  '       [,1]\n[1,]  0.125\n[2,] -0.500\n[3,]  0.750\n[4,]  1.000',
  'w =\n\n  Columns 1 through 3\n\n    0.1250   -0.5000    0.7500\n\n  Column 4\n\n    1.0000\n',
  'w =\n\n   1.0e-03 *\n\n  125.0000\n -500.0000\n  750.0000\n 1000.0000\n',
])('%j is read', (text) => expect(valuesIn(text)).toEqual(VALUES));

test.each([
  ['{Q15(0.1), Q15(0.5), Q31(0.8), Q15(0.9)}', /"Q15" is around some values, but not 0.8/],
  ['{sqrt(0.1), sqrt(0.4), sqrt(0.6), sqrt(0.9)}', /"sqrt" changes the table/],
  ['array([0.1, 0.2, 0.3, ..., 0.3, 0.2, 0.1])', /values are left out/],
  ["w = [0.1 0.2; 0.3 0.4]';", /changes the table/],
  ['a[] = {1, 2, 3};\nb[] = {1, 2, 3, 4, 5};', /each of the file's 2 tables has 3 or 5 values/],
  ['NaN\n0.5\n0.8\n0.9', /"NaN" is not a number/],
  ['0 0 0 0', /every value of the window is 0/],
])('%j is refused for its own reason', (text, message) =>
  expect(() => valuesIn(text)).toThrow(message),
);

const sine = (L) => times(L, (l) => Math.sin((Math.PI * (l + 0.5)) / (2 * L)));
const whole = (rise, fall = rise) => [...rise, ...fall.toReversed()];
const vorbis = (L) => sine(L).map((it) => Math.sin((Math.PI / 2) * it * it));

test('of a slope and a longer one, the slope is taken', () => {
  expect(valuesIn([8, 4].map((L) => `float w${L}[] = {${sine(L)}};`).join('\n'))).toEqual(sine(4));
});

test('a rise and a fall in two rows stay one window, and a cast may make a hex number negative', () => {
  const values = whole(sine(4), vorbis(4)).map((it) => Number(it.toFixed(9)));
  expect(valuesIn(`float w[2][4] = {{${values.slice(0, 4)}}, {${values.slice(4)}}};`)).toEqual(
    values,
  );
  const text = '{(int16_t)0xC000, (int16_t)0x2000, (int16_t)0x4000, (int16_t)0x6000}';
  expect(valuesIn(text, 4, { window: { text, format: 'q15' } })).toEqual([-0.5, 0.25, 0.5, 0.75]);
});

/** As LC3's does, it ends in zeros, and needs its reverse on the way back. */
const LOW_DELAY = [0.4, 0.7, 1.05, 1.1, 1 / 1.1, (1 - 0.7 * 0.2) / 1.05, 0.2, 0];

test.each([
  [LOW_DELAY, undefined],
  [whole(sine(4)), undefined],
  [sine(4).toReversed(), /slope falls/],
  [sine(4).map((it) => it * 32767), /write --window q15:FILE/],
  [sine(4).map((it) => it * Math.SQRT2), /but 2 times it; divide its values by 1.414214/],
  [sine(4).map((it) => Number(it.toFixed(2))), /only to within \de-3/],
  [whole(sine(4)).map((it) => it * it), /take the square root/],
  [whole(sine(2)), /--overlap 2/],
  [sine(8), /an --n or --overlap of 8/],
  [whole(sine(4), vorbis(4)), /two slopes differ/],
  [[100, 30000, 200, 32000], /^[^;]*must be 1[^;]*$/],
])('the advice on %j is %s', (values, advice) => {
  const fault = findWindowFault(values, 4);
  if (advice) expect(fault).toMatch(advice);
  else expect(fault).toBeUndefined();
});

test('a window may be a typed array, and have a tail that is nearly 0', async () => {
  const { transform } = await scriptOf({ n: 4, type: 'mdct', window: Float32Array.from(sine(4)) });
  expect(relativeError(transform(input), output)).toBeLessThan(1e-7);
  expect(valuesIn('1e-300 3e-31 1 1')).toEqual([0, expect.closeTo(3e-31, 45), 1, 1]);
  const { report } = await generate({
    n: 4,
    type: 'mdct',
    window: [1e-300, 3e-31, 1, 1],
    target: 'c',
  });
  expect(report.rmsError).toBeLessThan(1.5e-7);
});

test('a quantiser is read in the same notations', () => {
  expect(
    parseQuantTable("q[] = {(uint8_t)16, (uint8_t)0x0b, (uint8_t)10, (uint8_t)1'000};"),
  ).toEqual(['16', '11', '10', '1000']);
  const matlab = 'Columns 1 through 2\n\n 1 2\n 4 5\n\nColumn 3\n\n 3\n 6\n';
  const r = '     [,1] [,2]\n[1,] 1 2\n[2,] 4 5\n     [,3]\n[1,] 3\n[2,] 6\n';
  for (const text of [matlab, r]) expect(parseQuantTable(text, [6]).join('')).toBe('123456');
  expect(parseQuantTable('a[] = {1, 2, 3};\nb[] = {5, 6, 7, 8};', [4]).join('')).toBe('5678');
});

test('an index from a stored config passes over tables that were not read then', () => {
  const text = 'a[] = {Q(1), Q(2), Q(3), Q(4)};\nb[] = {5, 6, 7, 8};';
  expect([undefined, 0, 1].map((table) => parseQuantTable(text, [4], table).join(''))).toEqual([
    '5678',
    '5678',
    '1234',
  ]);
});

test.each(['quant', 'weights'])(
  '--%s zigzag:FILE is put in natural order, in a config too',
  (key) => {
    const [cwd, file] = [
      scratch(),
      `zigzag:${join(ROOT, 'test/fixtures/tables/zigzag-quant.txt')}`,
    ];
    writeFileSync(
      join(cwd, 'dctgen.config.json'),
      JSON.stringify({ kernels: [{ n: '4x4', [key]: file, out: 'k.js' }] }),
    );
    expect(dctgen('build', { cwd }).status).toBe(0);
    expect(readFileSync(join(cwd, 'k.js'), 'utf8')).toContain(
      '2, 7, 12, 17, 5, 10, 15, 20, 8, 13, 18, 23, 11, 16, 21, 26',
    );
    expect(
      dctgen(['--n', '4x4', '--keep', '2x2', `--${key}`, file, '--target', 'c']).stdout,
    ).toContain(' 2, 7, 5, 10\n');
    expect(dctgen(['--n', '16', `--${key}`, file, '--target', 'c']).stderr).toMatch(
      /zigzag order is that of a block/,
    );
  },
);
