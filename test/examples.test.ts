import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { PHOTO, photoVariant, stereoWav } from './support/media.js';
import { BIN, has, ROOT, run, scratch } from './support/tools.js';

const tsx = (args, options) =>
  run(process.execPath, [join(ROOT, 'node_modules/tsx/dist/cli.mjs'), ...args], options);

function copyOf(example) {
  const cwd = scratch();
  cpSync(join(ROOT, 'examples', example), cwd, {
    recursive: true,
    filter: (path) => !/(gen|node_modules)$/.test(path),
  });
  return cwd;
}

test.skipIf(!has('gcc'))('a photograph survives losing most of its coefficients', () => {
  const cwd = scratch();
  const compress = (...args) => tsx([join(ROOT, 'examples/photo/compress.ts'), ...args], { cwd });
  const [, kept, psnr] = /Kept ([\d.]+)%.*PSNR ([\d.]+)/.exec(compress(PHOTO, 'lossy.png'));
  expect(Number(kept)).toBeLessThan(10);
  expect(Number(psnr)).toBeGreaterThan(32);

  const ragged = photoVariant(61, 35, (x, y) => [400 + x, 300 + y]);
  writeFileSync(join(cwd, 'ragged.png'), ragged);
  compress('ragged.png', 'whole.png', '0');
  expect(PNG.sync.read(readFileSync(join(cwd, 'whole.png'))).data).toEqual(
    PNG.sync.read(ragged).data,
  );
});

test('a perceptual hash ignores size and brightness, and tells pictures apart', () => {
  const cwd = copyOf('phash');
  symlinkSync(join(ROOT, 'node_modules'), join(cwd, 'node_modules'), 'junction');
  writeFileSync(
    join(cwd, 'small.png'),
    photoVariant(512, 375, (x, y) => [2 * x, 2 * y], 6),
  );
  writeFileSync(
    join(cwd, 'other.png'),
    photoVariant(400, 400, (x, y) => [500 + y, 300 + x]),
  );
  run(process.execPath, [BIN, 'build'], { cwd });
  const lines = tsx(['src/hash.ts', PHOTO, 'small.png', 'other.png'], { cwd }).trim().split('\n');
  const [same, similar, different] = lines.map((line) => Number(line.split(' ')[1]));
  expect(lines[0]).toMatch(/^[0-9a-f]{16} /);
  expect([same, similar <= 4, different >= 20]).toEqual([0, true, true]);
});

test.skipIf(!has('gcc'))('a WAV file comes back from the mdct unchanged', () => {
  const cwd = copyOf('mdct');
  writeFileSync(join(cwd, 'in.wav'), stereoWav(10001));
  run(process.execPath, [BIN, 'build'], { cwd });
  run(
    'gcc',
    ['-O2', '-Wall', '-Wextra', '-Werror', 'roundtrip.c', 'gen/mdct.c', '-o', 'roundtrip', '-lm'],
    { cwd },
  );
  const [, error] = /^10001 samples in each of 2 channels, largest error ([\d.]+)/.exec(
    run('./roundtrip', ['in.wav', 'out.wav'], { cwd }),
  );
  expect(Number(error)).toBeGreaterThan(0);
  expect(Number(error)).toBeLessThan(0.025);
  expect(readFileSync(join(cwd, 'out.wav')).equals(readFileSync(join(cwd, 'in.wav')))).toBe(true);
});
