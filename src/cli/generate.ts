import { compile, emitFile } from '../api/generate.js';
import { describeCounts } from '../emit/header.js';
import { JOB_OPTIONS, OUTPUT_OPTIONS, resolveJob } from '../spec/job.js';
import { BUDGET_OPTIONS, KERNEL_OPTIONS, pickOptions } from '../spec/options.js';
import { UsageError } from '../spec/usage-error.js';
import type { CommandDefinition } from './command.js';
import { type Flags, withoutDashOut, withQuantTable } from './flags.js';
import {
  deliver,
  pathsOf,
  prepareToWrite,
  renderFiles,
  reportExcesses,
  WRITE_OPTIONS,
} from './outputs.js';
import { say } from './terminal.js';

export const GENERATE: CommandDefinition = {
  summary: 'write a kernel',
  description: 'Writes straight-line DCT code for C, TypeScript, WGSL and Verilog.',
  flags: {
    Kernel: KERNEL_OPTIONS,
    Output: { ...OUTPUT_OPTIONS, ...WRITE_OPTIONS },
    Budget: BUDGET_OPTIONS,
  },
  examples: [
    'dctgen --n 16 --target c',
    'dctgen --n 8x8 --norm ortho --out jpeg.c --header',
    'dctgen --n 32x32 --keep 8x8 --name phash --out phash.ts',
    'dctgen --n 256 --type mdct --inverse --out imdct.wgsl',
  ],
  run: runGenerate,
};

async function runGenerate(flags: Flags): Promise<void> {
  const job = resolveJob(withQuantTable(pickOptions(JOB_OPTIONS, withoutDashOut(flags))));
  const { spec, target, out, headerOnly } = job;
  if (flags.header && !(out && job.header)) {
    throw new UsageError(
      '--header writes a .h beside a C source file; add --out FILE.c or drop it',
    );
  }
  const { check } = prepareToWrite(out ? pathsOf(job, out) : [], flags);

  const compiled = compile(spec);
  if (reportExcesses([compiled.report], () => job.budget)) return;
  if (out) {
    const stale = deliver(await renderFiles([compiled], job, out), check);
    if (check && stale.length > 0) return;
  } else {
    process.stdout.write((await emitFile([compiled], target, { headerOnly })).code);
  }
  say(`${spec.name}: ${describeCounts(compiled.report)}`);
}
