// Checks of generated TypeScript and JavaScript that need a process of their own.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run, scratch } from './tools.js';

const STRICTEST = [
  '--strict',
  '--noUncheckedIndexedAccess',
  '--noUnusedLocals',
  '--noUnusedParameters',
  '--declaration',
  '--isolatedDeclarations',
];

/** Without this, tsc spends seconds on checking its own declarations of the DOM. */
export const SKIP_OWN_LIBRARY = '--skipDefaultLibCheck';

/** What tsc says of the code. */
export function typeErrorsIn(code) {
  const cwd = scratch();
  writeFileSync(join(cwd, 'k.ts'), code);
  return run(
    process.execPath,
    [join(ROOT, 'node_modules/typescript/bin/tsc'), ...STRICTEST, SKIP_OWN_LIBRARY, 'k.ts'],
    { cwd },
  );
}

/** The bytes that one call of the `work` in this code allocates. The first rounds also hold what the compiler makes. */
export function allocatedBy(code) {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'k.mjs'),
    `${code}
    const growths = [1, 2, 3, 4, 5].map(() => {
      gc();
      const before = process.memoryUsage().heapUsed;
      work();
      return process.memoryUsage().heapUsed - before;
    });
    console.log(Math.min(...growths));`,
  );
  // One view for each call would take 4 MB, which this young generation would not yet collect.
  const flags = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64'];
  return Number(run(process.execPath, [...flags, 'k.mjs'], { cwd }));
}
