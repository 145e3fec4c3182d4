/** `npm run bench:frames`: what --runtime-window and --runtime-tables cost a decoder's family. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { compiler, FOLDER, writeKernel } from './native.js';

const FAMILY = { n: '32..4096', inverse: true, gain: '2/n', simd: 'dispatch' } as const;
const STEP = { ...FAMILY, type: 'mdct', runtimeWindow: true } as const;

await writeKernel('bare', { ...FAMILY, type: 'dct4' });
await writeKernel('printed', STEP);
await writeKernel('computed', { ...STEP, runtimeTables: true });
const sources = ['bare.c', 'printed.c', 'computed.c', join(import.meta.dirname, 'c/frames.c')];
compiler(['-I.', ...sources, '-o', 'frames']);
execFileSync(join(FOLDER, 'frames'), { stdio: 'inherit' });
