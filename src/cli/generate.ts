/** The main command, which writes one kernel. */
import { compile, emitFile } from '../api/generate.js';
import { describeCounts, describeHardware } from '../emit/header.js';
import { JOB_OPTIONS, OUTPUT_OPTIONS, resolveJob } from '../spec/job.js';
import { BUDGET_OPTIONS, KERNEL_GROUPS, pickOptions } from '../spec/options.js';
import { UsageError } from '../spec/usage-error.js';
import { adviseOnKernel, adviseOnSize } from './advice.js';
import type { CommandDefinition } from './command.js';
import { type Flags, withoutDashOut, withTableFiles } from './flags.js';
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
  description:
    'Writes DCT, DST and MDCT code for C, Rust, TypeScript, WebAssembly, WGSL and Verilog.',
  flags: {
    ...KERNEL_GROUPS,
    Output: { ...OUTPUT_OPTIONS, ...WRITE_OPTIONS },
    Budget: BUDGET_OPTIONS,
  },
  examples: [
    'dctgen --n 16 --target c',
    'dctgen --n 8x8 --norm ortho --out jpeg.c --header',
    'dctgen --n 32x32 --keep 8x8 --name phash --out phash.ts',
    'dctgen --n 26 --norm ortho --keep 13 --precision q31 --compact --out mfcc.c',
    'dctgen --n 1024 --type mdct --algorithm rotation --loops --out mdct.c',
    'dctgen --n 32..4096 --type mdct --inverse --gain 2/n --out imdct.c',
    'dctgen --n 8x8 --scaled --nested --input-bits 8 --out dct.v',
  ],
  run: runGenerate,
};

async function runGenerate(flags: Flags): Promise<void> {
  const job = resolveJob(withTableFiles(pickOptions(JOB_OPTIONS, withoutDashOut(flags))));
  const { spec, target, out, headerOnly } = job;
  if (flags.header && !(out && job.header)) {
    throw new UsageError(
      '--header writes a .h beside a C source file; add --out FILE.c or drop it',
    );
  }
  const check = prepareToWrite(out ? pathsOf(job, out) : [], flags);

  const compiled = compile(spec);
  if (reportExcesses([[compiled.report, job.budget]])) return;
  const files = out
    ? await renderFiles([compiled], job, out)
    : [{ path: '', content: (await emitFile([compiled], target, { headerOnly })).code }];
  if (!out) process.stdout.write(files[0].content);
  else if (deliver(files, check).length > 0 && check) return;
  const { hardware } = compiled.report;
  const built = hardware ? `; as hardware, ${describeHardware(hardware)}` : '';
  const size = spec.family ? ` at n = ${spec.sides[0]}` : '';
  say(`${spec.name}: ${describeCounts(compiled.report)}${size}${built}`);
  [...adviseOnKernel(compiled), ...adviseOnSize([spec], files[0].content)].forEach(say);
}
