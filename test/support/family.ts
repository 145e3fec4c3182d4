// Families: their truth at each size, and a C program that calls one named k.
import { expect } from 'vitest';
import { readSizes } from '../../src/spec/family.js';
import { buildAndRun } from './c.js';
import { randomValues, reference, relativeError } from './reference.js';

export const inputsAt = ({ type, inverse }, n) =>
  randomValues(type === 'mdct' && !inverse ? 2 * n : n).map(Math.fround);

export function expectFamily(options, transform, sizes = readSizes(options.n).family) {
  for (const n of sizes) {
    const input = inputsAt(options, n);
    const truth = reference({ ...options, n, gain: options.gain === '2/n' ? 2 / n : options.gain })(
      input,
    );
    const error = relativeError(Array.from(transform(n, input)).slice(0, truth.length), truth);
    expect(error, `n = ${n}`).toBeLessThan(2.5e-7);
  }
}

/** Makes calls of the form [n, input] in f32, and gives 2n outputs for each. Those not written are 0. */
export function runFamily(file, calls, command, emulator = []) {
  const statements = calls.map(
    ([n, { length }]) => `{
      static float in[${length}], out[${2 * n}];
      if (fread(in, 4, ${length}, from) != ${length} || k(${n}, in, out) != 0) return 1;
      if (k(0, NULL, NULL) != -1 || k(((size_t)1 << (8 * sizeof(size_t) - 1)) + ${n}, NULL, NULL) != -1) return 2;
      fwrite(out, 4, ${2 * n}, to);
    }`,
  );
  const main = `#include <stdio.h>\n#include "kernels.h"
    int main(void) {
      FILE *from = fopen("input", "rb"), *to = fopen("output", "wb");
      ${statements.join('\n')}
      return fclose(from) || fclose(to);
    }`;
  const inputs = calls.map(([, input]) => Float32Array.from(input));
  const values = new Float32Array(buildAndRun(file, main, inputs, command, emulator).buffer);
  let end = 0;
  return calls.map(([n]) => Array.from(values.subarray(end, (end += 2 * n)), (it) => it + 0));
}
