// What a release gave its users, every later one must give too. A record is never rewritten.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate } from '../src/index.js';
import { bitsOf, declarationsIn, exportsOf, flagsOf, jsonFields } from './release/observe.js';
import { has, ROOT } from './support/tools.js';

const FOLDER = join(ROOT, 'test/fixtures/releases');
const missing = (recorded, present) => recorded.filter((it) => !present.includes(it));

describe.each(readdirSync(FOLDER))('release %s', (file) => {
  const record = JSON.parse(readFileSync(join(FOLDER, file), 'utf8'));

  test('the library has its exports', () => {
    expect(missing(record.exports, exportsOf(ROOT))).toEqual([]);
  });

  test('the commands have their flags', () => {
    for (const { command, flags } of record.commands)
      expect(missing(flags, flagsOf(ROOT, command)), command).toEqual([]);
  });

  test.skipIf(!has('gcc'))('JSON has its fields', () => {
    for (const { command, fields } of record.json)
      expect(missing(fields, jsonFields(ROOT, command)), command).toEqual([]);
  });

  for (const { options, declarations, counts, bits } of record.kernels) {
    const label = JSON.stringify({ ...options, quant: options.quant?.length });
    test.skipIf(options.target === 'c' && !has('gcc'))(
      `${label} has its declarations and bits, and no more operations`,
      async () => {
        const generated = await generate(options);
        expect(missing(declarations, declarationsIn(generated, options.target))).toEqual([]);
        expect(bitsOf(generated, options)).toEqual(bits);
        for (const [kind, count] of Object.entries(counts))
          expect(generated.report[kind], kind).toBeLessThanOrEqual(count);
      },
    );
  }
});
