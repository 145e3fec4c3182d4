import { describe, expect, test } from 'vitest';
import { audit, checkBudget } from '../src/index.js';
import { csvTable } from '../src/util/table.js';
import { scriptOf } from './support/kernels.js';
import { inputsFor, reference, relativeError, split } from './support/reference.js';
import { dctgen } from './support/tools.js';

test('--json has the documented fields', () => {
  const [report, ...others] = JSON.parse(
    dctgen('audit --n 2 --scaled --target wgsl --json').stdout,
  );
  expect(others).toEqual([]);
  expect(report).toMatchObject({
    type: 'dct2',
    n: 2,
    algorithm: 'galois',
    norm: 'plain',
    scaled: true,
    add: 2,
    mul: 0,
    fma: 0,
    neg: 0,
    flops: 2,
    scale: [1, Math.SQRT1_2],
    scaleSide: 'output',
    transformsPerWorkgroup: 64,
    constants: 0,
    depth: 1,
    maxLive: 2,
  });
  expect(audit({ n: '4x8', fma: true })[0]).toSatisfy(
    ({ n, add, mul, fma, flops }) => n === '4x8' && flops === add + mul + 2 * fma,
  );
});

test('lists and ranges give every combination', () => {
  const names = (options) =>
    audit(options)
      .map(({ name, algorithm }) => `${name} ${algorithm[0]}`)
      .join();
  expect(names({ n: '2..8,32' })).toBe('dct2_2 g,dct2_4 g,dct2_8 g,dct2_32 g');
  expect(names({ n: '2x4..4x8', type: ['dst4'], algorithm: 'all' })).toBe(
    'dst4_2x4 g,dst4_4x8 g,dst4_2x4 t,dst4_4x8 t,dst4_2x4 r,dst4_4x8 r',
  );
  for (const n of ['16..4', '2..12', '2..4x4', '2..4..8', '8,'])
    expect(() => audit({ n }), n).toThrow(/--n/);
});

test('a list skips what does not apply, and says so', () => {
  const { status, stdout, stderr } = dctgen('audit --n 2x2 --type all --json');
  expect([status, JSON.parse(stdout).length]).toEqual([0, 8]);
  expect(stderr).toMatch(/^dctgen: skipped --type mdct: an mdct is 1-D only.*\n$/);
  const options = { n: '2,64', precision: 'i32', inputBits: 22 };
  const skipped = [];
  expect(audit({ ...options, onSkip: ({ message }) => skipped.push(message) })).toHaveLength(1);
  expect(skipped).toEqual([expect.stringMatching(/^--n 64: 32 bits cannot hold/)]);
  expect(() => audit(options)).toThrow(skipped[0]);
});

test('depth and constants are those of the graph', () => {
  // One butterfly, a difference beside a product, a second butterfly, and the scaling.
  expect(audit({ n: 4 })[0]).toMatchObject({ depth: 4, constants: 4 });
});

test.each(['f32', 'f64'])('the error in %s is what the emitted code shows', async (precision) => {
  const options = { n: 32, type: 'dct4', precision };
  const { transform, report } = await scriptOf(options);
  const input = inputsFor(report, 200).map((value, i) =>
    precision === 'f64' ? value * Math.cos(i) : value,
  );
  const seen = relativeError(transform(input), split(input, 32).flatMap(reference(options)));
  expect(seen / report.rmsError).toBeGreaterThan(0.7);
  expect(seen / report.rmsError).toBeLessThan(1.6);
  expect(report.worstError).toBeGreaterThan(2 * report.rmsError);
});

test('--passes goes from the matrices as written to the kernel', () => {
  const [{ passes, mul, add }] = audit({ n: 8, type: 'dct4', scaled: true, passes: true });
  const counts = Object.fromEntries(passes.map((it) => [it.pass, `${it.mul}/${it.add}`]));
  expect(counts).toMatchObject({
    'fold-constants': '24/48',
    'share-terms': '12/48',
    'merge-butterflies': '12/36',
  });
  expect(passes.at(-1)).toMatchObject({ mul, add });
  for (const options of [{ n: '8x8' }, { n: '4x32', inverse: true }, { n: 8, precision: 'i32' }]) {
    const [report] = audit({ ...options, passes: true });
    expect(report.passes.at(-1).flops).toBe(report.flops);
  }
});

describe('formats', () => {
  const lines = (format) => dctgen(`audit --n 8,16 --scaled --format ${format}`).stdout.split('\n');

  test('the table marks references and gives their sources', () => {
    const table = lines('table');
    expect(table[0]).toMatch(/mul +add +flops.*ref direct +ref paper +ref record/);
    expect(table[2]).toMatch(/^scaled dct2 +16 .* 17 +81 +98 .* 256\/240 +17\/81 +96$/);
    expect(table.join('\n')).toContain('record: Shao and Johnson, arXiv cs/0703150');
  });

  test('Markdown is a table', () => {
    const [heading, rule, row] = lines('markdown');
    expect(rule).toMatch(/^(\| -+:? )+\|$/);
    expect(row.split('|')).toHaveLength(heading.split('|').length);
  });

  test('CSV has a row for each kernel, and keeps text inert', () => {
    const [heading, , row] = lines('csv').map((line) => line.split(','));
    expect(['n', 'mul', 'add'].map((key) => row[heading.indexOf(key)])).toEqual(['16', '17', '81']);
    expect(csvTable([['=1+1', '--n 8', 'a,"b"', -1]])).toEqual([`'=1+1,'--n 8,"a,""b""",-1`]);
  });
});

describe('budgets', () => {
  test('name the kernel and its excess, and exit 1', () => {
    const { status, stderr } = dctgen('audit --n 8,16 --max-mul 12 --max-flops 113');
    expect([status, stderr]).toEqual([
      1,
      'dctgen: dct2_16 (--n 16) has 32 multiplications, 20 over --max-mul 12\n',
    ]);
    expect(dctgen('audit --n 8 --max-mul 12 --max-add 29 --max-error 1e-5').status).toBe(0);
    expect(dctgen('--n 8 --target c --max-add 28')).toMatchObject({ status: 1, stdout: '' });
  });

  test('see through --fma, and hold an integer kernel to its bound', () => {
    const [fused] = audit({ n: 8, scaled: true, fma: true });
    expect(checkBudget(fused, { maxMul: 0, maxAdd: 28, maxError: 1e-8 })).toHaveLength(3);
    const [fixed] = audit({ n: '8x8', norm: 'ortho', inverse: true, precision: 'i32' });
    expect(checkBudget(fixed, { maxError: fixed.integer.errorBound - 0.01 })).toHaveLength(1);
  });
});
