import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { dctgen, ROOT, scratch } from './support/tools.js';

const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = [
  'README.md',
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((it) => it.endsWith('.md'))
    .map((it) => `docs/${it}`),
];

test.each(['README.md', 'docs/derivation.md'])('the code in %s is real output', (page) => {
  const excerpts = [...read(page).matchAll(/```c\n\/\/ dctgen (.*)\n([^`]*)\n```/g)];
  expect(excerpts).not.toHaveLength(0);
  for (const [, flags, code] of excerpts) {
    const lines = dctgen(flags).stdout.split('\n');
    expect(code.split('\n').filter((line) => line !== '...' && !lines.includes(line))).toEqual([]);
  }
});

test("the README's commands for each job work", () => {
  const [, section] = /## The command for your job([^]*?)\n## /.exec(read('README.md'));
  const commands = [...section.replaceAll('\\\n', '').matchAll(/^npx dctgen (.*)/gm)];
  expect(commands).toHaveLength(8);
  for (const [, flags] of commands) {
    const { status, stderr } = dctgen(flags.split(/ +/), { cwd: scratch() });
    // The command that it became, a line of counts, perhaps one on the stack, and no advice to use other flags.
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(
        /^\w+: made as by .*\n\w+: \d+ multiplications.*\n(.* of stack, .*\n)?$/,
      ),
    ]);
  }
});

test('every link leads to a file', () => {
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]+)/g)].map(([, target]) =>
      join(ROOT, dirname(page), target),
    ),
  );
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter((path) => !existsSync(path))).toEqual([]);
});
