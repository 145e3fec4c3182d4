/** The main command, which writes one kernel. */
import { compile, emitFile } from '../api/generate.js';
import { describeCounts, describeHardware } from '../emit/header.js';
import { JOB_OPTIONS, OUTPUT_OPTIONS, resolveJob } from '../request/job.js';
import { KERNEL_GROUPS } from '../request/options.js';
import { goalOf } from '../request/resolve.js';
import { BUDGET_OPTIONS, pickOptions } from '../spec/options.js';
import { targetOf } from '../spec/targets.js';
import { UsageError } from '../spec/usage-error.js';
import { adviseOnGain, adviseOnKernel, adviseOnSize } from './advice.js';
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
    'Writes DCT, DST and MDCT code for C, Rust, Python, TypeScript, WebAssembly, WGSL and Verilog.',
  flags: {
    ...KERNEL_GROUPS,
    Output: { ...OUTPUT_OPTIONS, ...WRITE_OPTIONS },
    Budget: BUDGET_OPTIONS,
  },
  examples: [
    'dctgen --like jpeg --inverse --optimize size --out jpeg.rs',
    'dctgen --n 1024 --type mdct --optimize speed --out mdct.ts',
    'dctgen --like scipy --n 1024 --target python --out kernels',
    'dctgen --n 16 --target c',
  ],
  run: runGenerate,
};

async function runGenerate(flags: Flags): Promise<void> {
  const options = withTableFiles(pickOptions(JOB_OPTIONS, withoutDashOut(flags)));
  const job = resolveJob(options);
  const { spec, target, out, headerOnly } = job;
  if (flags.header && !(out && job.header)) {
    throw new UsageError(
      '--header writes a .h beside a C source file; add --out FILE.c or drop it',
    );
  }
  const { title, pathsIn } = targetOf(job);
  if (pathsIn && !out)
    throw new UsageError(`a ${title} package is a folder; add its name, as in --out kernels`);
  const check = prepareToWrite(out ? pathsOf(job, out) : [], flags, !!pathsIn);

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
  if (goalOf(job.request)) say(`${spec.name}: the same as ${compiled.report.command}`);
  say(`${spec.name}: ${describeCounts(compiled.report)}${size}${built}`);
  [
    ...adviseOnKernel(compiled),
    ...adviseOnGain(job),
    ...adviseOnSize([job], files[0].content),
  ].forEach(say);
}
