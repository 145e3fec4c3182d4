import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { generate, parseQuantTable } from '../../src/index.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { decodeText } from '../../src/spec/text.js';
import { scriptOf } from '../support/kernels.js';
import { checkerFor, inputsFor, times } from '../support/reference.js';
import { dctgen, ROOT, scratch } from '../support/tools.js';

const TEXT = '16 11\r\n12 2.5\r\n';
const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');

test.each([
  ['cjpeg', '# Table 0, at quality 50\n 16  11 # first row\n 12 2.5\n'],
  ['CSV', '16,11\n"12","2.5"\n,\n'],
  ['CSV with semicolons', 'sep=;\n16;11\n12;2.5'],
  ['tabs', '16\t11\r12\t2.5'],
  ['JSON', '[[16, 11], [12, 25e-1]]'],
  ['a JSON member', '{ "luma": [16, 11, 12, 2.5] }'],
  [
    'C',
    '#include <a.h>\n/* 2x2,\n JPEG = 1 */\nstatic const float q[2][2] = {\n {0x10, 11u}, // 7\n {12.f, 2.5F},\n};',
  ],
  ['decimal commas', 'Tabelle 1\n16;11\n12;2,5'],
  ['decimal commas in quotes', '16,11\n12,"2,5"'],
  ['decimal commas between spaces', '16,0 11\n12 2,5'],
  ['a column with indices', 'k,divisor\n1,16\n2,11\n3,12\n4,2.5'],
  ['a pandas series', ',0\n0,16\n1,11\n2,12\n3,2.5'],
  ['rows with names', 'u/v,0,1\nlow,16,11\nhigh,12,2.5'],
  ['Markdown with indices', '| | 0 | 1 |\n|-|--:|:-:|\n| 0 | 16 | 11 |\n| 1 | 12 | 2.5 |'],
  ['Markdown with no heading', '| 16 | 11 |\n|---|---|\n| 12 | 2.5 |'],
  ['a fence', 'At quality 50 (luma):\n```\n16 11\n12 2.5\n```\n'],
  ['zeros that pad', '016 011\n012 2.5'],
  ['tabs that align', '16\t\t11\n12\t\t2.5'],
  ['rows with no outer braces', '{16, 11},\n{12, 2.5},'],
  ['numpy', 'q = np.array([16., 11., 12., 2.5], dtype=np.float32).reshape(2, 2)'],
  ['Rust', 'const Q: [f32; 4] = [16_f32, 11f32, 0o14, 2.5];'],
  ['Go', 'var q = [2][2]float32{{16, 11}, {12, 2.5}}'],
  ['WGSL', 'const q = array<f32, 4>(16, 11, 12, 2.5);'],
  ['MATLAB', 'Q = [16 11 ... % low\n 12 2.5];'],
  ['YAML', 'luma:\n  - 16\n  - 11\n  - 12\n  - 2.5'],
  ['a BOM', `\ufeff${TEXT}`],
  ['UTF-16', utf16],
  ['UTF-16 big-endian', Buffer.from(utf16).swap16()],
  ['UTF-16 with no mark', utf16.subarray(2)],
])('a table is read from %s', (_, content) => {
  expect(parseQuantTable(decodeText(Buffer.from(content)), [4]).map(Number)).toEqual([
    16, 11, 12, 2.5,
  ]);
});

test.each([
  ['1 2\n3', /line 2: the table has 3 divisors; give 4/],
  ['1 2 3 4\n\n5 6 7 8', /line 3: the file holds 2 tables; pick one with --quant-table/],
  ['1 2\n\n0 4', /line 3: "0" cannot be a divisor/],
  ['1 -2 3 4', /line 1: "-2" cannot be a divisor/],
  ['/* a\nb */ 1 2\nthree 4', /line 3: "three" is not a number/],
  ['1;2\n3;4,500', /line 2: "4,500" could have a decimal comma, or one for thousands/],
  ['[16, 011, 12, 2]', /line 1: "011" could be 11 or 9/],
  ['q = {16, 11, 12,\n 1O};', /line 2: "1O" is not a number/],
  ['a = {1O, 11, 12, 5};\nb = {1, 2, 3, 4};', /line 1: "1O" is not a number/],
  ['1O 11 12 5\n2 2 3 4', /line 1: "1O" is not a number/],
  ['Q = np.array([[1, 2], [3, 4]]).T', /line 1: ".T" changes the table/],
  ['Q = 2 * np.array([1, 2, 3, 4])', /line 1: "\*" changes the table/],
  ["Q = [1 2; 3 4]';", /line 1: "'" changes the table/],
  ['2,5\n3,5\n4,5\n6,5', /line 4: the table has 8 divisors/],
  ['1,2\n3,#DIV/0!\n', /line 2: "#DIV\/0!" is not a number/],
  ['1,,2\n3,4', /line 1: a cell is empty/],
  ['c2,c1,c0,c3\n5,6,7,8', /line 1: these headings are out of order/],
  [',5;11;12;2,5', /line 1: ",5" is not a number/],
  ['5,6\n7,\n8,9', /line 2: the table has 5 divisors, with 1 in this row/],
  ['', /line 1: the table has 0 divisors/],
])('%j is refused with its line', (text, message) => {
  expect(() => parseQuantTable(text, [4])).toThrow(message);
});

test.each([
  { n: '8x8', norm: 'ortho' },
  { n: 64, scaled: true },
  { n: '16x16', keep: '8x8' },
])('%j quantises, and its inverse dequantises', async (base) => {
  for (const inverse of [false, true]) {
    const options = { ...base, inverse, quant: times(64, (i) => 2 + ((7 * i) % 23)) };
    const { transform, report } = await scriptOf(options);
    const input = inputsFor(report, 4);
    checkerFor(options, report, input)(transform(input));
  }
});

const FILES = join(ROOT, 'test/fixtures/tables');
const read = (file) => readFileSync(join(FILES, file), 'utf8');
const divisorsOf = (text, options) =>
  resolveSpec({ ...options, quant: { text } }).quant.values.map(Number);
const REFUSALS = {
  'two.txt': /line 11: the file holds 2 tables; pick one with --quant-table/,
  'r2c4.csv': /line 1: 2 rows of 4 are not 4 rows of 2/,
  'index-value.csv': /line 1: 4 rows of 2 could be 8 divisors, or 4 with their indices/,
  'gap.tsv': /line 1: a cell is empty/,
};

test.each(JSON.parse(read('cases.json')))('$file with $flags', ({ file, flags, divisors }) => {
  const { status, stdout, stderr } = dctgen(`${flags} --quant ${file} --target wgsl`, {
    cwd: FILES,
  });
  if (!divisors)
    return expect([status, stderr]).toEqual([2, expect.stringMatching(REFUSALS[file])]);
  const numbers = (text) => text.match(/[\d.]+/g).map(Number);
  expect(numbers(/divided by:([^]*?)Operations/.exec(stdout)[1])).toEqual(
    Array.isArray(divisors) ? divisors : numbers(read(divisors)),
  );
  expect(stdout).toContain(`--quant ${file}${/ --quant-table \d/.exec(flags) ?? ''} `);
});

test('a list may wrap anywhere, but a grid must have the shape of the block', () => {
  const values = times(64, (i) => 3 + ((11 * i) % 50));
  const wrapped = (width, between, atEnd) =>
    values.map((it, i) => it + ((i + 1) % width ? between : atEnd)).join('');
  for (let width = 1; width <= 64; width++) {
    for (const text of [wrapped(width, ' ', '\n'), `q = {${wrapped(width, ', ', ',\n')}};`])
      for (const n of [64, '8x8']) expect(divisorsOf(text, { n }), text).toEqual(values);
  }
  expect(() => divisorsOf(wrapped(16, ',', '\n'), { n: '8x8' })).toThrow('4 rows of 16 are not 8');
  expect(() => divisorsOf(wrapped(16, ' ', '\n'), { n: '16x4' })).toThrow('4 rows of 16 are not');
  expect(() => divisorsOf(wrapped(8, ' ', '\n'), { n: '4x4', quantTable: 0 })).toThrow('has 64');
});

test('a table is picked from several, however they are kept apart', () => {
  for (const text of [
    '{0: [2, 2, 2, 2], 1: [5, 6, 7, 8]}',
    'int q[2][2][2] = {{{2, 2}, {2, 2}}, {{5, 6}, {7, 8}}};',
    '2 2\n2 2\n5 6\n7 8',
    'luma 2 2 2 2\nchroma 5 6 7 8',
    ',0,1\n0,2,2\n1,2,2\n\n,0,1\n0,5,6\n1,7,8',
  ]) {
    expect(divisorsOf(text, { n: '2x2', quantTable: 1 }), text).toEqual([5, 6, 7, 8]);
    expect(() => divisorsOf(text, { n: '2x2' }), text).toThrow('holds 2 tables');
    expect(() => divisorsOf(text, { n: '2x2', quantTable: 2 }), text).toThrow('0 to 1');
  }
  const { quant } = resolveSpec({ n: 2, quant: [1, 2, 3, 4], quantTable: 1 });
  expect(quant.values.map(Number)).toEqual([3, 4]);
  expect(() => resolveSpec({ n: 2, quantTable: 0 })).toThrow('add --quant');
});

test('a table for the whole block is cut down to what is kept', async () => {
  const code = async (quant) =>
    (await generate({ n: '4x4', keep: '1..2x3', quant, target: 'c' })).code;
  expect(await code(times(16, (i) => i + 1))).toBe(await code([5, 6, 7, 9, 10, 11]));
});

test("the file's name stays text in the header, and no absolute path gets in", () => {
  const cwd = scratch();
  const command = (name) => {
    writeFileSync(join(cwd, name), TEXT);
    const { stdout } = dctgen(['--n', '4', '--target', 'c', '--quant', join(cwd, name)]);
    expect(stdout).not.toContain(cwd);
    return /^\/\/ dctgen .*--quant (.*) --target c$/m.exec(stdout)[1];
  };
  expect(['q.txt', 'my $(table).txt', "it's\n#error\\"].map(command)).toEqual([
    'q.txt',
    "'my $(table).txt'",
    'FILE',
  ]);
  writeFileSync(join(cwd, 'bad.txt'), '1\nx');
  expect(dctgen('--n 4 --target c --quant bad.txt', { cwd }).stderr).toMatch(
    /^dctgen: bad.txt, line 2: "x"/,
  );
});
