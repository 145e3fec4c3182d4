/** Specs in, text and reports out. */
import type { Options as PrettierOptions } from 'prettier';
import { describeAccuracy, type Report, reportOn } from '../audit/report.js';
import { type CForm, emitC } from '../emit/c/index.js';
import type { Described } from '../emit/header.js';
import { emitRust } from '../emit/rust/index.js';
import { emitVerilog } from '../emit/verilog.js';
import { assemble } from '../emit/wasm/assemble.js';
import { emitWat } from '../emit/wasm/index.js';
import { emitWgsl } from '../emit/wgsl/index.js';
import { buildKernel } from '../layout/build-kernel.js';
import { OUTPUT_OPTIONS, resolveJob } from '../spec/job.js';
import { KERNEL_OPTIONS, type KernelOptions, parseOptions, type Target } from '../spec/options.js';
import type { Spec } from '../spec/spec.js';

export interface FileOptions {
  /** For C: a header that holds the whole kernel, with no source file. */
  headerOnly?: boolean;
  /** For JavaScript: a CommonJS module, and not an ES one. */
  commonjs?: boolean;
  /** For TypeScript and JavaScript: how prettier formats the code. */
  prettier?: PrettierOptions;
}

export interface GenerateOptions extends KernelOptions, FileOptions {
  target: Target;
}

export interface Generated {
  code: string;
  /** For a C source file: the header that declares it. The source does not need it. */
  header?: string;
  /** For WebAssembly: the module, of which `code` is the text. */
  binary?: Uint8Array;
  report: Report;
}

export interface Compiled extends Described {
  readonly report: Report;
}

/** Writes one kernel as source text. Rejects with a UsageError if the options make no kernel. */
export async function generate(options: GenerateOptions): Promise<Generated> {
  const { prettier, commonjs, ...jobOptions } = options;
  // Files and budgets are the command line's business, so their keys are unknown here.
  parseOptions({ ...KERNEL_OPTIONS, headerOnly: OUTPUT_OPTIONS.headerOnly }, jobOptions);
  const { spec, target, headerOnly } = resolveJob(jobOptions);
  const compiled = compile(spec);
  const file = await emitFile([compiled], target, { headerOnly, commonjs, prettier });
  return { ...file, report: compiled.report };
}

export function compile(spec: Spec): Compiled {
  const kernel = buildKernel(spec);
  const report = reportOn(kernel);
  return { kernel, report, accuracy: describeAccuracy(report) };
}

/** One file that holds all of these kernels. */
export async function emitFile(
  kernels: readonly Described[],
  target: Target,
  { headerOnly, commonjs, prettier }: FileOptions = {},
): Promise<Omit<Generated, 'report'>> {
  const text = (lines: readonly string[]): string => `${lines.join('\n')}\n`;
  const c = (form: CForm): string => text(emitC(kernels, form));
  switch (target) {
    case 'c':
      return headerOnly
        ? { code: c('header-only') }
        : { code: c('source'), header: c('declarations') };
    case 'rust':
      return { code: text(emitRust(kernels)) };
    case 'wgsl':
      return { code: text(emitWgsl(kernels)) };
    case 'wasm': {
      const { text: code } = emitWat(kernels);
      return { code, binary: await assemble(code) };
    }
    case 'verilog':
      return { code: text(emitVerilog(kernels)) };
    case 'ts':
    case 'js': {
      // ts-morph takes longer to load than most kernels take to make.
      const { emitScript } = await import('../emit/typescript/index.js');
      return {
        code: await emitScript(kernels, target === 'js' && commonjs ? 'cjs' : target, prettier),
      };
    }
  }
}
