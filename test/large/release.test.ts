// What a release gave its users, every later one must give too. A record is never rewritten.
import { describe, expect, test } from 'vitest';
import { generate } from '../../src/index.js';
import { bitsOf } from '../release/bits.js';
import * as first from '../release/first-format.js';
import { declarationsIn, jsonFields, stateBytesOf } from '../release/observe.js';
import { missing, RECORDS } from '../release/records.js';
import { has, ROOT } from '../support/tools.js';

const COMPILERS = { c: 'gcc', rust: 'rustc' };

function checkFirstFormat(generated, { options, declarations, bits }) {
  expect(missing(declarations, first.declarationsIn(generated, options.target))).toEqual([]);
  expect(first.bitsOf(generated, options)).toEqual(bits);
}

function check(generated, { options, declarations, bits, stateBytes }) {
  if (stateBytes) expect(stateBytesOf(generated, options)).toBeLessThanOrEqual(stateBytes);
  expect(missing(declarations, declarationsIn(generated, options.target))).toEqual([]);
  const builds = Object.entries(bitsOf(generated, options));
  expect(builds.length > 0).toBe(bits !== undefined);
  for (const [build, hashes] of builds) expect(hashes, build).toMatchObject(bits);
}

describe.each(RECORDS)('release %s', (release, record) => {
  test.skipIf(!has('gcc'))('JSON has its fields', () => {
    for (const { command, fields } of record.json)
      expect(missing(fields, jsonFields(ROOT, command)), command).toEqual([]);
  });

  for (const kernel of record.kernels) {
    const { options, counts } = kernel;
    const label = JSON.stringify(options, (_, it) => (Array.isArray(it) ? it.length : it));
    test.skipIf(COMPILERS[options.target] && !has(COMPILERS[options.target]))(
      `${label} has its declarations and bits, and no more operations`,
      async () => {
        const generated = await generate(options);
        (release === '5e72a31' ? checkFirstFormat : check)(generated, kernel);
        for (const [kind, count] of Object.entries(counts))
          expect(generated.report[kind], kind).toBeLessThanOrEqual(count);
      },
    );
  }
});
