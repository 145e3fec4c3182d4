import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from './support/tools.js';

test('no source file imports itself by way of others', () => {
  // Imports of types are erased, and so cannot make a module wait for itself.
  const read = (file) =>
    readFileSync(join(ROOT, 'src', file), 'utf8').replace(/^import type [^;]*;/gm, '');
  const [done, cycles] = [new Set(), []];
  const visit = (file, path) => {
    if (path.includes(file))
      return cycles.push([...path.slice(path.indexOf(file)), file].join(' → '));
    if (done.has(file)) return;
    done.add(file);
    for (const { fileName } of ts.preProcessFile(read(file)).importedFiles) {
      if (/^\..*\.js$/.test(fileName))
        visit(join(dirname(file), fileName.replace(/js$/, 'ts')), [...path, file]);
    }
  };
  for (const file of readdirSync(join(ROOT, 'src'), { recursive: true }))
    if (file.endsWith('.ts')) visit(file, []);
  expect(done.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});
