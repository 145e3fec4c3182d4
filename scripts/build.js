// Bundles the library and the command, which share their chunks. Loading a hundred modules one by
// one would take longer than making a small kernel does.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--emitDeclarationOnly'], { stdio: 'inherit' });
keepOnly(declarationsFrom(join('dist', 'index.d.ts')), 'dist');
await build({
  entryPoints: { index: 'src/index.ts', 'bin/main': 'src/cli/main.ts' },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  // The package stays under 1 MB, and stack traces keep their names.
  minifyWhitespace: true,
  lineLimit: 120,
  packages: 'external',
  format: 'esm',
  platform: 'node',
});

/** The file, and all that it imports. */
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
