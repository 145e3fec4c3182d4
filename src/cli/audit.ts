/** `dctgen audit`. */
import { formatReports, FORMATS } from '../audit/format.js';
import { reportOn } from '../audit/report.js';
import { KERNEL_GROUPS } from '../request/options.js';
import { BUDGET_OPTIONS, chosen, switched } from '../spec/options.js';
import { UsageError } from '../spec/usage-error.js';
import type { CommandDefinition } from './command.js';
import { type Flags, kernelOptionsFrom, readFlags } from './flags.js';
import { forEachKernel } from './lists.js';
import { reportExcesses } from './outputs.js';

const AUDIT_OPTIONS = {
  format: chosen(FORMATS, ' (default: table)', { md: 'markdown', text: 'table' }),
  json: switched('the same as --format json'),
  passes: switched('show the counts after each pass'),
};

export const AUDIT: CommandDefinition = {
  summary: 'count operations and measure error',
  description:
    'Counts operations and measures error. --n, --type, --algorithm, --norm and --precision take lists such as 8,16 or 2..1024 or all.',
  flags: { ...KERNEL_GROUPS, Report: AUDIT_OPTIONS, Budget: BUDGET_OPTIONS },
  examples: [
    'dctgen audit --n 2..1024 --algorithm all',
    'dctgen audit --n 8 --scaled --passes',
    'dctgen audit --n 8x8 --scaled --max-mul 80 --json',
  ],
  run: runAudit,
};

async function runAudit(flags: Flags): Promise<void> {
  const { json, format = json ? 'json' : 'table', passes } = readFlags(AUDIT_OPTIONS, flags);
  if (json && format !== 'json') {
    throw new UsageError(`--json contradicts --format ${format}; drop one of them`);
  }
  const budget = readFlags(BUDGET_OPTIONS, flags);
  const reports = await forEachKernel(kernelOptionsFrom(flags), (it) => reportOn(it, passes));
  process.stdout.write(formatReports(reports, format));
  reportExcesses(reports.map((report) => [report, budget]));
}
