// `verify --run` and the release records must fail for a generator that is broken in ways that no proof of its graphs sees.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { BUNDLE } from '../../scripts/bundle.js';
import { bitsOf } from '../release/bits.js';
import { RECORDS } from '../release/records.js';
import { attempt, cpuHas, dctgen, has, ROOT, scratch } from '../support/tools.js';

const failedForms = ({ stdout }) =>
  JSON.parse(stdout)[0]
    .checks.filter(({ ok }) => !ok)
    .map(({ form }) => form.split(' under ')[0]);

// The shipped bundle has no white space for a change to match.
const { outputFiles } = buildSync({ ...BUNDLE, absWorkingDir: ROOT, write: false });

/** A copy of the generator whose own code is changed. */
function plantedCopy(before, after) {
  const copy = scratch();
  expect(outputFiles.filter(({ text }) => text.includes(before))).toHaveLength(1);
  for (const { path, text } of outputFiles) {
    const own = join(copy, relative(ROOT, path));
    mkdirSync(dirname(own), { recursive: true });
    writeFileSync(own, text.replaceAll(before, after));
  }
  for (const part of ['bin', 'package.json'])
    cpSync(join(ROOT, part), join(copy, part), { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'), 'junction');
  return copy;
}

function verifyPlanted(flags, before, after) {
  const copy = plantedCopy(before, after);
  const args = [join(copy, 'bin/dctgen.js'), 'verify', '--json', ...flags.split(' ')];
  const result = attempt(process.execPath, args);
  expect(result.status, result.stderr).toBe(1);
  return failedForms(result);
}

test.each([
  '--n 8 --target js',
  '--n 8 --precision i32 --target js',
  '--n 8 --precision exact --target js',
  ...(has('gcc') ? ['--n 4x4 --simd off'] : []),
])('π as 3.14, with %s', (flags) => {
  expect(verifyPlanted(`${flags} --run`, 'Precise.acos(-1)', 'Precise(3.14)')).not.toEqual([]);
});

test.each([
  [
    'a zigzag that loses its first entries',
    '--n 9x8 --inverse --keep 1x2 --norm ortho --zigzag',
    'locate({ offset, moves: moves.filter((it) => !isActive(it)) }',
    'locate({ offset, moves: [] }',
  ],
  ['an edge that repeats the wrong row', '--n 4x4', 'least(y, minus(height, 1))', 'least(y, 0)'],
  [
    'a level that is added on the way in',
    '--n 8 --in-type u8 --level 128',
    'plusLevel(value, -level)',
    'plusLevel(value, level)',
  ],
  [
    'a table in the wrong order',
    '--n 4x4 --zigzag --runtime-quant',
    'spec.zigzag ? load(',
    'false ? load(',
  ],
  [
    'a round that runs past the batch',
    '--n 8',
    'repeat(counter, atLeast(left, ',
    'repeat(counter, atLeast(left, 1, ',
  ],
  ['a wrong origin for a negative stride', '--n 4x4', 'minus(1, height)', 'minus(2, height)'],
])('without --run, verify finds %s', (name, flags, before, after) => {
  for (const target of name.includes('round') ? ['c'] : ['c', 'js', 'wasm']) {
    const failed = verifyPlanted(`${flags} --target ${target}`, before, after);
    expect(
      failed.filter((form) => !form.endsWith(' code')),
      target,
    ).toEqual([]);
  }
});

test.each([
  ['a wrong window', '--window vorbis', 'Math.PI / 2 * it * it', 'Math.PI / 2 * it'],
  ['a wrong Bessel function', '--window kbd:4', '(x / (2 * k)) ** 2', '(x / (2 * k + 1e-6)) ** 2'],
  ...['--window sine --entries stream', '--half'].map((framing) => [
    'a decoder that does not clamp',
    `${framing} --inverse --precision q31 --input-bits 8 --out-type i16`,
    'outBits: void 0 }',
    'outBits: void 0, clampsInput: false }',
  ]),
])('with --run, it finds %s', (_, flags, before, after) => {
  const failed = verifyPlanted(
    `--n 8 --type mdct ${flags} --name k --target js --run`,
    before,
    after,
  );
  expect(failed).toContain(flags.includes('half') ? 'k' : 'k_stream');
});

test.each([...(has('gcc') ? ['c --simd off'] : []), 'wasm'])(
  'and a state that is too short in %s',
  (target) => {
    const flags = `--n 12 --type mdct --window sine --name k --target ${target} --run`;
    const [before, after] =
      target === 'wasm'
        ? ['return longest / 2 +', 'return longest / 2 - 1 +']
        : ['${name}[${length}]` : name', '${name}[${length - 1}]` : name'];
    expect(verifyPlanted(flags, before, after).at(-1)).toMatch(/^k( in scalar code)?$/);
  },
);

test.each(['', ' --compact'])('a list of sizes%s checks the family', (more) => {
  const failed = verifyPlanted(
    `--n 4,8 --target js${more}`,
    'less(sizeAt(plan), size)',
    'less(0, size)',
  );
  expect(failed).toEqual([`${more ? '' : 'in the family dct2_4_8, '}scalar code`]);
});

test('with --run, it finds a printer that drops that origin', () => {
  const flags = '--n 4x4 --name k --target js --run';
  expect(verifyPlanted(flags, 'printer.expression(origin)', '0')).toEqual(['k_image']);
});

test.each([
  ...['4, 8', '8, 16', '4, 16', '2, 4, 8, 16'].flatMap((widths) => [
    ['var WIDTHS = [4, 8, 16]', `var WIDTHS = [${widths}]`, ({ loops }) => loops],
    ['USUAL_WIDTHS = [4, 8, 16]', `USUAL_WIDTHS = [${widths}]`, ({ n }) => String(n).includes(',')],
  ]),
  ...[7, 9].map((bytes) => ['TERM_BYTES] = [8,', `TERM_BYTES] = [${bytes},`, ({ n }) => n <= 32]),
])('a release record notices when %s becomes %s', async (before, after, mayChange) => {
  const library = join(plantedCopy(before, after), 'dist/index.js');
  const { generate } = createRequire(import.meta.url)(library);
  const { kernels } = new Map(RECORDS).get('581dc58');
  const isChanged = async ({ options, bits }) =>
    !isDeepStrictEqual(bitsOf(await generate(options), options).module, bits);
  let hasChanged = false;
  for (const kernel of kernels.filter(({ options }) => ['js', 'wasm'].includes(options.target)))
    hasChanged ||= !!mayChange(kernel.options) && (await isChanged(kernel));
  expect(hasChanged).toBe(true);
});

/** Runs verify with a compiler that first changes the kernel's source. */
function verifyMutant(flags, mutate) {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'cc.cjs'),
    `const fs = require('fs'), args = process.argv.slice(2);
const path = args.find((it) => /[\\\\/]k\\.c$/.test(it));
if (path) fs.writeFileSync(path, (${mutate})(fs.readFileSync(path, 'utf8')));
process.exit(require('child_process').spawnSync('gcc', args, { stdio: 'inherit' }).status);`,
  );
  const env = { ...process.env, CC: `"${process.execPath}" cc.cjs`, CFLAGS: '-O0' };
  const result = dctgen(`verify --run --json --name k ${flags}`, { cwd, env });
  expect(result.status, result.stderr).toBe(1);
  return failedForms(result);
}

const reverseScale = (code) =>
  code.replace(/(?<=k_scale\[8\] = \{)[^}]*/, (it) => it.match(/[^,\s]+/g).reverse());

test.skipIf(!has('gcc')).each(['', ' --inverse', ' --precision i32'])(
  'a reversed scale table%s',
  (more) => {
    expect(verifyMutant(`--n 8 --scaled --simd off${more}`, reverseScale)).toHaveLength(3);
  },
);

test.skipIf(!has('gcc')).each([
  [
    'ignores them',
    (code) =>
      code.replace(
        '(in, in_stride, out, out_stride);',
        '(in, in_stride / 3, out, out_stride / 2);',
      ),
  ],
  [
    'ignores a sign',
    (code) => code.replace('(in, in_stride, out,', '(in, in_stride < 0 ? 3 : in_stride, out,'),
  ],
  ['fills the gaps', (code) => code.replace('(in, in_stride, out, out_stride);', '$& out[1] = 0;')],
])('a k_strided that is given strides and %s', (_, mutate) => {
  expect(verifyMutant('--n 8 --simd off', mutate)).toEqual(['k_strided in scalar code']);
});

test.skipIf(!has('gcc'))('an edge that repeats the first row, and not the last', () => {
  const mutate = (code) => code.replace('y < height - 1 ? y : height - 1', 'y < height ? y : 0');
  expect(verifyMutant('--n 4x4 --simd off', mutate)).toEqual(['k_image in scalar code']);
});

test.skipIf(!has('gcc'))('a k_to_float that writes nothing', () => {
  const mutate = (code) => code.replace(/void k_to_float\(.*\{/, '$& return;');
  expect(verifyMutant('--n 8 --precision exact', mutate)).toEqual(['k_to_float in scalar code']);
});

test.skipIf(!has('gcc') || !cpuHas('avx2'))('a wrong shuffle in the 32-byte code alone', () => {
  const mutate = (code) => code.replace('(0,8,1,9,4,12,5,13)', '(0,8,1,9,4,12,13,5)');
  expect(verifyMutant('--n 16', mutate)).toEqual(['k_batch in 32-byte vectors']);
});
