/** Builds a Python package, and runs python.py on it. PYTHON names an interpreter that has pip, scipy and ducc0. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inTemporaryFolder } from '../src/cli/files.js';

const SIZES = ['8x8', 32, 40, 1024, 257, 1013, 4093, '1080x1920'];
const python = process.env.PYTHON ?? 'python3';

await inTemporaryFolder((cwd) => {
  const env = { ...process.env, PYTHONPATH: join(cwd, 'site') };
  const run = (program: string, ...args: string[]): unknown =>
    execFileSync(program, args, { cwd, env, stdio: 'inherit' });
  const kernels = SIZES.map((n) => ({ n, like: 'scipy', target: 'python', out: 'kernels' }));
  writeFileSync(join(cwd, 'dctgen.config.json'), JSON.stringify({ kernels }));
  run(process.execPath, join(import.meta.dirname, '../bin/dctgen.js'), 'build');
  const installing = 'install --quiet --no-deps --no-build-isolation --target site ./kernels';
  run(python, '-m', 'pip', ...installing.split(' '));
  run(python, join(import.meta.dirname, 'python.py'));
});
