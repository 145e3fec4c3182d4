// Builds dist/: the bundle, and the declarations that the library needs.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { BUNDLE } from './bundle.js';

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: 'inherit' });
keepOnly(declarationsFrom(join('dist', 'index.d.ts')), 'dist');
// Minifying keeps the package under 1 MB. Functions keep their names for stack traces.
await build({ ...BUNDLE, minify: true, keepNames: true, lineLimit: 120 });

/** A declaration file, and all those that it imports. */
function declarationsFrom(file, found = new Set()) {
  found.add(file);
  for (const [, stem] of readFileSync(file, 'utf8').matchAll(/['"](\.[^'"]*)\.js['"]/g)) {
    const imported = join(dirname(file), `${stem}.d.ts`);
    if (!found.has(imported)) declarationsFrom(imported, found);
  }
  return found;
}

function keepOnly(files, folder) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) keepOnly(files, path);
    else if (!files.has(path)) rmSync(path);
  }
  if (readdirSync(folder).length === 0) rmdirSync(folder);
}
