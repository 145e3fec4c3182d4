import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { ROOT } from './support/tools.js';

const SOURCES = readdirSync(join(ROOT, 'src'), { recursive: true }).filter((it) =>
  it.endsWith('.ts'),
);

test('no source file imports itself by way of others', () => {
  const read = (file) => {
    const text = readFileSync(join(ROOT, 'src', file), 'utf8');
    // The parts of a spec all take its type, and that import is erased. A target's record loads the rest late.
    const isRecord = file.endsWith('target.ts');
    return file.startsWith('spec') || isRecord
      ? text.replace(/^import type [^;]*;|import\(.*\)/gm, '')
      : text;
  };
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
  for (const file of SOURCES) visit(file, []);
  expect(done.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});

test('no two source files export a type, an interface or a class of the same name', () => {
  const declaration = /^export (?:declare |abstract |default )*(?:type|interface|class) (\w+)/gm;
  const homes = new Map<string, Set<string>>();
  for (const file of SOURCES) {
    for (const [, name] of readFileSync(join(ROOT, 'src', file), 'utf8').matchAll(declaration))
      homes.set(name, new Set(homes.get(name)).add(file));
  }
  expect(homes.size).toBeGreaterThan(100);
  expect([...homes].filter(([, files]) => files.size > 1)).toEqual([]);
});
