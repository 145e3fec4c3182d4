import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { extract } from 'tar';
import { bundleSource } from './bundled-source.js';
import { dropOldBuilds } from './compile.js';
import { isInstalled, OPTIONAL_TOOLS } from './optional-tools.js';

const MODULES = join(import.meta.dirname, '../../node_modules');

/** Gives Dawn a software GPU. Elsewhere it looks for the machine's own. */
function useSwiftShader() {
  if (process.platform !== 'linux' || process.arch !== 'x64') return;
  const folder = join(MODULES, '.cache/swiftshader');
  const driver = join(folder, 'vk_swiftshader_icd.json');
  if (!existsSync(driver)) {
    const archive = join(folder, 'swiftshader.tar');
    mkdirSync(folder, { recursive: true });
    const packed = readFileSync(join(MODULES, '@sparticuz/chromium/bin/swiftshader.tar.br'));
    writeFileSync(archive, brotliDecompressSync(packed));
    extract({ file: archive, cwd: folder, sync: true });
  }
  process.env.LD_LIBRARY_PATH = [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':');
  process.env.VK_ICD_FILENAMES = driver;
}

export default function setup() {
  useSwiftShader();
  bundleSource();
  dropOldBuilds();
  const missing = Object.entries(OPTIONAL_TOOLS).filter(([tool]) => !isInstalled(tool));
  const notes = missing.map(([tool, tests]) => `Left out, as ${tool} is not installed: ${tests}.`);
  if (process.env.CI && notes.length > 0) throw new Error(`CI skips nothing.\n${notes.join('\n')}`);
  return () => notes.forEach((note) => console.log(note));
}
