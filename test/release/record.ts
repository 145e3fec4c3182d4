// npx tsx test/release/record.ts FOLDER: records the release that is checked out and built there.
import { deepStrictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, run } from '../support/tools.js';
import { bitsOf } from './bits.js';
import { CASES, COMMANDS, JSON_COMMANDS } from './cases.js';
import {
  countsIn,
  declarationsIn,
  exportsOf,
  flagsOf,
  jsonFields,
  stateBytesOf,
} from './observe.js';

const root = resolve(process.argv[2]);
const { generate } = await import(pathToFileURL(join(root, 'dist/index.js')).href);
const commit = run('git', ['rev-parse', '--short=7', 'HEAD'], { cwd: root }).trim();

const kernels = [];
for (const options of CASES) {
  const generated = await generate(options);
  const [bits, ...others] = Object.values(bitsOf(generated, options));
  // One set of hashes must serve every processor.
  for (const other of others) deepStrictEqual({ options, bits: other }, { options, bits });
  kernels.push({
    options,
    declarations: declarationsIn(generated, options.target),
    counts: countsIn(generated.report),
    stateBytes: stateBytesOf(generated, options),
    bits,
  });
}
const record = {
  exports: exportsOf(root),
  commands: COMMANDS.map((command) => ({ command, flags: flagsOf(root, command) })),
  json: JSON_COMMANDS.map((command) => ({ command, fields: jsonFields(root, command) })),
  kernels,
};
const sections = Object.entries(record).map(
  ([key, items]) => `"${key}": [\n${items.map((it) => JSON.stringify(it)).join(',\n')}\n]`,
);
writeFileSync(
  join(ROOT, `test/fixtures/releases/${commit}.json`),
  `{\n${sections.join(',\n')}\n}\n`,
  // A record is never rewritten.
  { flag: 'wx' },
);
