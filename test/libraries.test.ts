// The flags that docs/kernels.md gives for other software, held against that software.
import { readFileSync } from 'node:fs';
import * as blurhash from 'blurhash';
import jpeg from 'jpeg-js';
import Meyda from 'meyda';
import { describe, expect, test } from 'vitest';
import { scriptOf } from './support/kernels.js';
import { PHOTO } from './support/media.js';
import { dot, randomValues, relativeError, times } from './support/reference.js';

test("meyda's MFCC, at its default 26 bands", async () => {
  const noise = randomValues(512);
  const signal = Float32Array.from(noise, (it, i) => Math.sin(i * i * 1e-3) + it / 10);
  const { melBands, mfcc } = Meyda.extract(['melBands', 'mfcc'], signal);
  const { transform } = await scriptOf({ like: 'meyda' });
  expect([melBands.length, mfcc.length]).toEqual([26, 13]);
  expect(relativeError(transform(melBands), mfcc)).toBeLessThan(1e-15);
});

describe('blurhash, of 4 by 3 components on 30 by 22 pixels', () => {
  const [width, height] = [30, 22];
  const photo = jpeg.decode(readFileSync(PHOTO));
  const pixels = Uint8ClampedArray.from({ length: 4 * width * height }, (_, i) => {
    const [x, y] = [(i >> 2) % width, Math.floor((i >> 2) / width)];
    return photo.data[4 * (12 * y * photo.width + 12 * x) + (i & 3)];
  });
  const hash = blurhash.encode(pixels, width, height, 4, 3);
  const block = {
    n: `${height + 1}x${width + 1}`,
    type: 'dct1',
    keep: '3x4',
    gain: `1/${width * height}`,
  };

  const toLinear = (byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4;
  const toByte = (it) =>
    Math.round(
      255 *
        Math.min(1, Math.max(0, it <= 0.0031308 ? 12.92 * it : 1.055 * it ** (1 / 2.4) - 0.055)),
    );
  const DIGITS =
    '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz#$%*+,-.:;=?@[]^_{|}~';
  const field = (start, length) =>
    [...hash.slice(start, start + length)].reduce((all, it) => 83 * all + DIGITS.indexOf(it), 0);
  const peak = (field(1, 1) + 1) / 166;
  /** The hash's twelve numbers for a colour: a byte, then steps from −9 to 9. */
  const stored = (colour) => [
    (field(2, 4) >> (16 - 8 * colour)) & 255,
    ...times(11, (k) => (Math.floor(field(6 + 2 * k, 2) / 19 ** (2 - colour)) % 19) - 9),
  ];

  test.each([0, 1, 2])(
    'a dct1 with a last row and column of zeros encodes colour %i',
    async (colour) => {
      const { transform } = await scriptOf({ ...block, weights: times(12, (k) => (k ? 2 : 1)) });
      const padded = times(height + 1, (y) =>
        times(width + 1, (x) =>
          x < width && y < height ? toLinear(pixels[4 * (y * width + x) + colour]) : 0,
        ),
      );
      const [mean, ...rest] = transform(padded.flat());
      const steps = rest.map(
        (it) => Math.min(9, Math.round(9 * Math.sign(it) * Math.sqrt(Math.abs(it) / peak))) + 0,
      );
      expect([toByte(mean), ...steps]).toEqual(stored(colour));
    },
  );

  test.each([0, 1, 2])('and its inverse decodes colour %i', async (colour) => {
    const weights = times(12, (k) => (k < 4 ? 0.5 : 1) * (k % 4 === 0 ? 0.5 : 1));
    const { transform } = await scriptOf({ ...block, norm: 'backward', inverse: true, weights });
    const [mean, ...steps] = stored(colour);
    const ours = transform([toLinear(mean), ...steps.map((it) => (peak * it * Math.abs(it)) / 81)]);
    const cropped = ours.filter((_, i) => i % (width + 1) < width).slice(0, width * height);
    const theirs = blurhash.decode(hash, width, height).filter((_, i) => i % 4 === colour);
    expect(cropped.map(toByte)).toEqual([...theirs]);
  });
});

// Each decoder's sum, as a multiple of Σ X[k] cos(2π/N (i + 1/2 + N/4)(k + 1/2)) for a window of N.
test.each([
  ['MP3, long blocks', { n: 18, gain: '1/9' }, 1],
  ['MP3, short blocks', { n: 6, gain: '1/3' }, 1],
  ['AAC 960', { n: 960, gain: 2, loops: true }, 2 / 1920],
  ['Opus', { n: 120, gain: '2/120', loops: true }, 1],
])('the inverse mdct of %s', async (_, options, scale) => {
  const N = 2 * options.n;
  const { transform } = await scriptOf({ ...options, type: 'mdct', inverse: true });
  const input = randomValues(N / 2);
  const entry = (i, k) => Math.cos(((2 * Math.PI) / N) * (((i + 0.5 + N / 4) * (k + 0.5)) % N));
  const expected = times(
    N,
    (i) =>
      scale *
      dot(
        input,
        times(N / 2, (k) => entry(i, k)),
      ),
  );
  expect(relativeError(transform(input), expected)).toBeLessThan(3e-15);
});
