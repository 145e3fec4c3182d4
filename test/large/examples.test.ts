import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test } from 'vitest';
import { STRICT } from '../support/c.js';
import { PHOTO, photoVariant, stereoWav } from '../support/media.js';
import { SOUNDS } from '../support/optional-tools.js';
import { dot, times } from '../support/reference.js';
import { BIN, has, ROOT, run, scratch } from '../support/tools.js';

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

test.skipIf(!has('gcc'))('the Poisson solver finds a known solution, to second order', () => {
  const cwd = copyOf('poisson');
  run(process.execPath, [BIN, 'build'], { cwd });
  run(
    'gcc',
    ['-O1', '-Wall', '-Wextra', '-Werror', 'solve.c', 'gen/axes.c', '-o', 'solve', '-lm'],
    { cwd },
  );
  const [error, square] = run('./solve', [], { cwd })
    .match(/\d\.\d+e-\d+/g)
    .map(Number);
  expect(error / square).toBeCloseTo(1, 0);
});

test.skipIf(!has('gcc', 'libjpeg'))(
  "a JPEG file decodes to libjpeg's samples, and libjpeg opens it again",
  () => {
    const cwd = copyOf('photo');
    run(process.execPath, [BIN, 'build'], { cwd });
    run('gcc', ['-O1', ...STRICT, 'recompress.c', 'gen/jpeg.c', '-o', 'recompress', '-ljpeg'], {
      cwd,
    });
    run('gcc', [join(ROOT, 'test/fixtures/libjpeg.c'), '-o', 'libjpeg', '-ljpeg'], { cwd });
    const libjpeg = (input, ...args) => execFileSync('./libjpeg', args.map(String), { cwd, input });

    const [width, height] = [203, 117];
    const { data } = PNG.sync.read(
      photoVariant(width, height, (x, y) => [200 + 3 * x, 100 + 3 * y]),
    );
    // The photograph is nearly grey, so each colour is taken from another place.
    const original = libjpeg(
      data.map((_, i) => data[(i + 4000 * (i & 3)) % data.length]),
      width,
      height,
    );
    writeFileSync(join(cwd, 'in.jpg'), original);
    run('./recompress', ['in.jpg', 'out.jpg', '60', 'planes.pgm'], { cwd });

    const theirs = libjpeg(original);
    let planes = readFileSync(join(cwd, 'planes.pgm'));
    for (const [plane, shift] of [0, 1, 1].entries()) {
      const [columns, rows] = [width, height].map((it) => (it + shift) >> shift);
      const head = `P5 ${columns} ${rows} 255\n`;
      expect(planes.toString('latin1', 0, head.length)).toBe(head);
      const ours = (i) =>
        planes[head.length + (Math.floor(i / width) >> shift) * columns + ((i % width) >> shift)];
      const differences = times(width * height, (i) => Math.abs(ours(i) - theirs[3 * i + plane]));
      expect(Math.max(...differences)).toBeLessThanOrEqual(1);
      planes = planes.subarray(head.length + columns * rows);
    }

    const smaller = readFileSync(join(cwd, 'out.jpg'));
    const lost = Array.from(libjpeg(smaller), (it, i) => it - theirs[i]);
    expect(smaller.length).toBeLessThan(0.6 * original.length);
    expect(10 * Math.log10((255 ** 2 * theirs.length) / dot(lost, lost))).toBeGreaterThan(30);
  },
);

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

test.skipIf(!has('gcc', 'libvorbis'))("Ogg Vorbis files decode to libvorbis's samples", () => {
  const cwd = copyOf('vorbis');
  run('make', [`DCTGEN=${process.execPath} ${BIN}`, `CFLAGS=-O2 ${STRICT.join(' ')}`], { cwd });
  const results = readdirSync(SOUNDS).map((file) =>
    /(\d+) changes of block size, at most (\S+)/
      .exec(run('gen/decode', [join(SOUNDS, file)], { cwd }))
      .slice(1)
      .map(Number),
  );
  expect(results.filter(([changes]) => changes > 1).length).toBeGreaterThan(10);
  expect(Math.max(...results.map(([, distance]) => distance))).toBeLessThan(1e-6);
});

test.skipIf(!has('gcc', 'libfaad', 'libopus'))(
  'AAC and Opus files decode to the samples of libfaad and libopus',
  () => {
    const cwd = copyOf('codecs');
    run('make', [`DCTGEN=${process.execPath} ${BIN}`, 'CFLAGS=-O1 -Wall -Wextra -Werror'], { cwd });
    for (const codec of ['aac', 'opus']) {
      const report = run(`gen/${codec}`, [join(ROOT, `test/fixtures/audio/clicks.${codec}`)], {
        cwd,
      });
      // Every kind of frame was met, and the samples are not silence.
      expect(report).not.toMatch(/ 0 (sine|KBD|long|short)|peak of 0\.0/);
      expect(Number(/at most (\S+)/.exec(report)[1])).toBeLessThan(1e-6);
    }
  },
);
