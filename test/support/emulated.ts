import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './tools.js';

/** A cross compiler whose programs start their emulator themselves. Its last argument is what it writes. */
export function emulated(compiler: string, emulator: string) {
  const script = join(scratch(), 'compiler');
  const starter = `printf '#!/bin/sh\\nexec ${emulator} "$0.arm" "$@"\\n' > "$out" && chmod +x "$out"`;
  writeFileSync(
    script,
    `#!/bin/sh\nfor out; do :; done\n${compiler} "$@" && mv "$out" "$out.arm" && ${starter}\n`,
  );
  chmodSync(script, 0o755);
  return [script];
}
