// However a file is damaged, it is read or refused in one line.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/index.js';
import { parseConfig } from '../../src/request/config.js';
import { resolveJob } from '../../src/request/job.js';
import { resolveSpec } from '../../src/spec/spec.js';
import { ROOT } from '../support/tools.js';

const read = (path) => readFileSync(join(ROOT, 'test/fixtures', path), 'utf8');
const CONFIG = read('config-1/dctgen.config.json');
const TABLES = JSON.parse(read('tables/cases.json')).map(({ file, flags }) => ({
  text: read(`tables/${file}`),
  n: flags.split(' ')[1],
  quantTable: /--quant-table (\d)/.exec(flags)?.[1],
}));
// prettier-ignore
const DEBRIS = [
  ...'[]{}(),;|\t\n "\'#%/*\\.-=:0189ex', '/*', '//', '0x', '1e999', '1/0', '[},', '1,5 ', 'a 1\n',
  '1\n\n', '[1]', '"n":', 'null', '\u2028', '\ufffd',
];

const edits = fc.array(
  fc.tuple(fc.nat(), fc.nat(12), fc.constantFrom('', ...DEBRIS), fc.constantFrom(1, 1, 2, 200)),
  { minLength: 1, maxLength: 4 },
);
const damage = (original, changes) =>
  changes.reduce((text, [place, cut, debris, repeats]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + debris.repeat(repeats) + text.slice(at + cut);
  }, original);

function outcomeOf(reader) {
  try {
    reader();
    return 'read';
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    expect(error.message).toMatch(/^.{1,300}; .{1,200}$/);
    return 'refused';
  }
}

const readTable = (text, { n, quantTable }) =>
  outcomeOf(() => resolveSpec({ n, quantTable, quant: { text } }));
const readConfig = (text) =>
  outcomeOf(() =>
    parseConfig(text).map(({ options }) => resolveJob({ ...options, quant: undefined })),
  );

test.each([
  ['tables', TABLES, readTable],
  ['configs', [{ text: CONFIG }], readConfig],
])('%s with random damage', (_, samples, reader) => {
  const cases = fc.sample(fc.tuple(fc.constantFrom(...samples), edits), {
    seed: Number(process.env.SEED ?? 10),
    numRuns: 3000,
    unbiased: true,
  });
  const outcomes = cases.map(([it, changes]) => reader(damage(it.text, changes), it));
  expect(new Set(outcomes)).toEqual(new Set(['read', 'refused']));
});

// Quadratic work on any of these would outlast the suite's time limit.
test('a long run of any one thing', () => {
  for (const debris of DEBRIS) {
    const run = debris.repeat(200_000 / debris.length);
    expect(readTable(`${run}x`, { n: 8 }), debris).toBe('refused');
    for (const text of [
      run,
      ...['n', 'type', 'keep'].map((key) => `{"kernels":[{"${key}":"1${run}!"}]}`),
    ])
      expect(readConfig(text), debris).toBe('refused');
  }
});
