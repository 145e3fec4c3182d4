// The tests import src from one bundle, which Node loads itself. Vitest would evaluate each module
// afresh for each test file, and put a getter behind every use of an import.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { buildSync } from 'esbuild';

const ROOT = join(import.meta.dirname, '../..');
const [SOURCE, TESTS, BUNDLED] = ['src', 'test', 'build/bundled-source'].map((it) =>
  join(ROOT, it),
);

/** The paths that Vitest must leave to Node. */
export const IS_BUNDLED = /\/build\/bundled-source\//;

/** The modules of src that any test imports, relative to src and with no extension. */
function importedModules() {
  const files = readdirSync(TESTS, { recursive: true }).filter((it) => it.endsWith('.ts'));
  const imports = files.flatMap((file) => [
    ...readFileSync(join(TESTS, file), 'utf8').matchAll(/from '(?:\.\.\/)+src\/(.*)\.js'/g),
  ]);
  return [...new Set(imports.map(([, module]) => module))];
}

/** The entry points share their chunks, so each module of src exists once. */
export function bundleSource() {
  const { outputFiles } = buildSync({
    entryPoints: importedModules().map((it) => join(SOURCE, `${it}.ts`)),
    outbase: SOURCE,
    outdir: BUNDLED,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    write: false,
  });
  // Another run may be loading these files, so each is replaced in one step.
  for (const { path, contents } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, contents);
    renameSync(`${path}.${process.pid}`, path);
  }
}

/** A Vite plugin that sends each import of src to the bundle. */
export const importFromBundle = {
  name: 'import-from-bundle',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !/^(\.\.\/)+src\/.*\.js$/.test(specifier)) return undefined;
    return join(BUNDLED, relative(SOURCE, resolve(dirname(importer), specifier)));
  },
};
