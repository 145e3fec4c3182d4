import { expect, test } from 'vitest';
import { runC, WAYS } from '../support/c.js';
import { fileOf } from '../support/kernels.js';
import { has } from '../support/tools.js';

test.skipIf(!has('gcc'))(
  'a batch too long for the cache gives what single calls give',
  async () => {
    const file = await fileOf([{ n: 32 }], 'c');
    const input = Array.from({ length: 2 ** 21 + 3 * 32 }, (_, i) => Math.sin(i));
    const [ways] = runC(file, [input], ['gcc', '-O1', '-ffp-contract=off']);
    const agrees = ways.map((output) => output.every((value, i) => value === ways[0][i]));
    expect(agrees).toEqual(WAYS.map(() => true));
    expect(ways[0].at(-32)).toBeCloseTo(
      input.slice(-32).reduce((a, b) => a + b),
      4,
    );
  },
);
