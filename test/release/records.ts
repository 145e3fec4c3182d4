import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/tools.js';

const FOLDER = join(ROOT, 'test/fixtures/releases');

export const RECORDS = readdirSync(FOLDER).map((file) => [
  file.replace('.json', ''),
  JSON.parse(readFileSync(join(FOLDER, file), 'utf8')),
]);

export const missing = (recorded, present) => recorded.filter((it) => !present.includes(it));
