// What a release gave its users, every later one must give too. large/release.test.ts has the kernels.
import { expect, test } from 'vitest';
import { exportsOf, flagsOf } from './release/observe.js';
import { missing, RECORDS } from './release/records.js';
import { ROOT } from './support/tools.js';

test.each(RECORDS)('the library has the exports of release %s', (_, { exports }) => {
  expect(missing(exports, exportsOf(ROOT))).toEqual([]);
});

test('the commands have the flags of every release', () => {
  const recorded = RECORDS.flatMap(([, { commands }]) => commands);
  for (const command of new Set(recorded.map((it) => it.command))) {
    const flags = recorded.filter((it) => it.command === command).flatMap((it) => it.flags);
    expect(missing(flags, flagsOf(ROOT, command)), command).toEqual([]);
  }
});
