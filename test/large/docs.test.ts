import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { dctgen, ROOT, scratch } from '../support/tools.js';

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
    expect(flags.match(/--\w/g).length).toBeLessThanOrEqual(7);
    const { status, stderr } = dctgen(flags.split(/ +/), { cwd: scratch() });
    // The command that it became, a line of counts, perhaps one on the stack, and no advice to use other flags.
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(
        /^\w+: the same as .*\n\w+: \d+ multiplications.*\n(.* of stack, .*\n)?$/,
      ),
    ]);
  }
});

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replaceAll(' ', '-')
      .replace(/[^\w-]/g, ''),
  );

test('every link leads to a file, and to a heading if it names one', () => {
  const links = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  const leadsSomewhere = ({ target, anchor }) =>
    existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  expect(links.length).toBeGreaterThan(20);
  expect(links.filter((it) => !leadsSomewhere(it))).toEqual([]);
});
