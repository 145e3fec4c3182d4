/** Debian 13's builds of peers, which are newer than Debian 12's and link there too. */
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGES = ['libavutil-dev', 'libjpeg62-turbo-dev'];

/** The flags that find their headers and static libraries. The first call fetches them. */
export function debianFlags(architecture: 'amd64' | 'arm64'): string[] {
  const folder = join(import.meta.dirname, 'build', `debian13-${architecture}`);
  const script = join(import.meta.dirname, '../scripts/unpack-debian.sh');
  if (!existsSync(folder)) execFileSync(script, [folder, architecture, 'trixie', ...PACKAGES]);
  const [triple] = readdirSync(join(folder, 'usr/lib')).filter((it) => it.endsWith('-gnu'));
  return [`-I${join(folder, 'usr/include', triple)}`, `-L${join(folder, 'usr/lib', triple)}`];
}
