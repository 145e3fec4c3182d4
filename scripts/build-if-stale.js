// Builds dist/, unless it is newer than all that it is made from, as it is after `npm ci`.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

// A folder's date changes when a file in it is removed.
const inputs = [
  ...['src', 'scripts'].flatMap((folder) => [
    folder,
    ...readdirSync(folder, { recursive: true }).map((it) => join(folder, it)),
  ]),
  'package.json',
  'package-lock.json',
  'tsconfig.json',
];
const outputs = ['dist/index.d.ts', 'dist/index.js', 'dist/bin/main.js'];

const dateOf = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
if (Math.max(...inputs.map(dateOf)) >= Math.min(...outputs.map(dateOf))) await import('./build.js');
