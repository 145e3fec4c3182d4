/** Remakes generated/, the config schema, the README's figure and each runtime.json. With --check, only compares. */
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { isCurrent } from '../src/cli/files.js';
import { generate, graph, type KernelOptions, type Target } from '../src/index.js';
import { configSchema } from '../src/request/schema.js';
import { targetOf } from '../src/spec/targets.js';

const KERNELS: KernelOptions[] = [
  ...[4, 8, 16, 32, 64].flatMap((n): KernelOptions[] => [{ n }, { n, inverse: true }]),
  { n: 8, type: 'dct4' },
  { n: 16, type: 'dct4' },
  { n: '8x8', norm: 'ortho' },
  { n: '8x8', norm: 'ortho', inverse: true },
];
/** A family is compact: one set of loops serves all its sizes. */
const FAMILY: KernelOptions = { n: '16..64', entries: 'one' };
const KERNELS_BY_TARGET: [Target, KernelOptions[]][] = [
  ['c', [...KERNELS, FAMILY]],
  ['ts', KERNELS],
  ['wgsl', KERNELS],
  ['rust', [...KERNELS.filter(({ n }) => n === 8 || n === 16), FAMILY]],
  ['verilog', [{ n: 8 }]],
];

process.chdir(join(import.meta.dirname, '..'));
const prettier = (await resolveConfig('package.json')) ?? {};
const files = new Map<string, string>([
  [
    'dctgen.schema.json',
    await format(JSON.stringify(configSchema()), { ...prettier, parser: 'json' }),
  ],
  [join('docs', 'dct8.svg'), graph({ n: 8 })],
]);
for (const target of ['typescript', 'python']) {
  const runtime = join('src', 'emit', target, 'runtime');
  const sources = readdirSync(runtime)
    .filter((it) => /\.(ts|[ch]|pyi?)$/.test(it))
    .map((it) => [it, readFileSync(join(runtime, it), 'utf8')]);
  files.set(`${runtime}.json`, `${JSON.stringify(Object.fromEntries(sources), null, 2)}\n`);
}
for (const [target, kernels] of KERNELS_BY_TARGET) {
  const [extension] = targetOf({ target }).extensions;
  for (const kernel of kernels) {
    const { code, report } = await generate({ ...kernel, target, prettier });
    files.set(join('generated', target, `${report.name}.${extension}`), code);
  }
}

if (process.argv.includes('--check')) {
  const strays = readdirSync('generated', { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => !files.has(path));
  const stale = [...files]
    .filter(([path, text]) => !isCurrent({ path, content: text }))
    .map(([path]) => path);
  for (const path of [...stale, ...strays])
    console.error(`${path} is out of date; run npm run generate`);
  process.exitCode = Number(stale.length + strays.length > 0);
} else {
  rmSync('generated', { recursive: true, force: true });
  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
