// Prints the nanoseconds for one dct2 by a generated kernel, and by fft.js. Both sides walk the
// same Float64Array with offsets. This is plain JavaScript so that no loader stands in the way.
// Given a side, 0 or 1, it times that side's first 2,000 calls instead.
import { pathToFileURL } from 'node:url';
import FFT from 'fft.js';

const { k } = await import(pathToFileURL(process.argv[2]).href);
const n = Number(process.argv[3]);

// Makhoul's algorithm: reorder, one real FFT of the same size, and a rotation for each pair.
const fft = new FFT(n);
const reordered = new Float64Array(n);
const spectrum = new Float64Array(2 * n);
const cosines = Float64Array.from({ length: n }, (_, i) => Math.cos((Math.PI * i) / (2 * n)));

function peer(input, output, from, to) {
  for (let i = 0; i < n / 2; i++) {
    reordered[i] = input[from + 2 * i];
    reordered[n - 1 - i] = input[from + 2 * i + 1];
  }
  fft.realTransform(spectrum, reordered);
  output[to] = spectrum[0];
  for (let i = 1; i <= n / 2; i++) {
    const real = spectrum[2 * i];
    const imaginary = spectrum[2 * i + 1];
    output[to + i] = real * cosines[i] + imaginary * cosines[n - i];
    output[to + n - i] = real * cosines[n - i] - imaginary * cosines[i];
  }
}

const input = Float64Array.from({ length: 1024 }, (_, i) => Math.sin(i * i));
const outputs = [new Float64Array(input.length), new Float64Array(input.length)];
const sides = [
  (output) => {
    for (let at = 0; at < input.length; at += n) k(input, output, at, at);
  },
  (output) => {
    for (let at = 0; at < input.length; at += n) peer(input, output, at, at);
  },
];

const coldSide = process.argv[4];
if (coldSide) {
  const start = performance.now();
  for (let calls = 0; calls < 2000; calls += input.length / n) sides[coldSide](outputs[coldSide]);
  console.log(JSON.stringify([((performance.now() - start) * 1e6) / 2000]));
}

sides.forEach((run, side) => run(outputs[side]));
if (!outputs[0].every((value, i) => Math.abs(value - outputs[1][i]) < 1e-10)) {
  throw new Error(`the kernel and fft.js disagree at n = ${n}`);
}

if (coldSide) process.exit();

const PASSES = 50;
const samples = [[], []];
for (const start = performance.now(); performance.now() - start < 3000;) {
  sides.forEach((run, side) => {
    const before = performance.now();
    for (let pass = 0; pass < PASSES; pass++) run(outputs[side]);
    samples[side].push(((performance.now() - before) * 1e6 * n) / (PASSES * input.length));
  });
}
// Warm-up and other load only ever add time, so each side's figure is its first percentile.
const fastest = (times) => times.sort((a, b) => a - b)[Math.floor(times.length / 100)];
console.log(JSON.stringify(samples.map(fastest)));
