/** Gathers a kernel's counts, errors and costs into its report. */
import { tableBytesOf } from '../forms/index.js';
import { type HardwareCost, pipelineOf } from '../integer/pipeline.js';
import { constantsOf, type Counts, criticalPath, mostLive } from '../ir/counts.js';
import { sizeOf } from '../ir/program.js';
import { countsOf, exportedScale, type IntegerFacts, type Kernel } from '../kernel/kernel.js';
import { asShader, planWorkgroup } from '../layout/workgroup.js';
import type { Algorithm } from '../spec/algorithms.js';
import { flagsOf } from '../spec/command.js';
import type { Norm, Precision } from '../spec/options.js';
import { targetOf } from '../spec/targets.js';
import type { TransformType } from '../spec/transform-types.js';
import { isErrorEstimated, type MeasuredError, measureError } from './error.js';
import { countAfterEachPass, type PassCounts } from './pass-counts.js';
import { type Reference, referencesFor } from './references.js';

/** The facts about one kernel. Counts are what one call of the scalar code executes. */
export interface Report extends Counts, MeasuredError {
  name: string;
  /** The flags that give this kernel. */
  flags: string;
  /** The command that writes it. It has no --like or --optimize, so it keeps its bits in later releases. */
  command: string;
  type: TransformType;
  /** A number for 1-D, and text such as "8x8" for 2-D. */
  n: number | string;
  algorithm: Algorithm;
  norm: Norm;
  nested: boolean;
  scaled: boolean;
  inverse: boolean;
  precision: Precision;
  /** Values read by one transform. */
  inputs: number;
  /** Values written by one transform. */
  outputs: number;
  /** Distinct constants, ignoring sign. */
  constants: number;
  /** For a compact kernel: the bytes of its tables, which for a family serve every size. */
  tableBytes?: number;
  /** For a family. The other fields are those of the size `n`. */
  sizes?: number[];
  /** Operations on the critical path. */
  depth: number;
  /** The most values live at once. */
  maxLive: number;
  /** Set for a very large block, whose errors are estimated from those measured on a row and a column. */
  isErrorEstimated?: true;
  scale?: number[];
  scaleSide?: 'input' | 'output';
  /** For the wgsl target. */
  transformsPerWorkgroup?: number;
  /** For the integer precisions. */
  integer?: IntegerFacts;
  /** For the verilog target. */
  hardware?: HardwareCost;
  references: Reference[];
  passes?: PassCounts[];
}

export function reportOn(kernel: Kernel, withPasses = false): Report {
  const { spec, program } = kernel;
  const { facts } = kernel.arithmetic;
  const shader = asShader(kernel);
  const scale = exportedScale(kernel);
  const { name, type, sides, algorithm, norm, nested, scaled, inverse, precision } = spec;
  return {
    name,
    flags: flagsOf(spec),
    command: `dctgen ${flagsOf({ ...spec, target: spec.target ?? 'c' })}`,
    type,
    n: sides.length === 1 ? sides[0] : sides.join('x'),
    algorithm,
    norm,
    scaled,
    inverse,
    precision,
    inputs: sizeOf(program.input),
    outputs: sizeOf(program.output),
    ...countsOf(kernel),
    constants: constantsOf(program).length,
    depth: criticalPath(program),
    maxLive: mostLive(program),
    ...measureError(kernel),
    ...(isErrorEstimated(spec) && { isErrorEstimated: true }),
    ...(scale && { scale: scale.table.map(({ double }) => double), scaleSide: scale.side }),
    ...(shader && { transformsPerWorkgroup: planWorkgroup(shader).transforms }),
    ...(facts && { integer: facts }),
    ...(targetOf(spec).device === 'circuit' && { hardware: pipelineOf(kernel).cost }),
    nested,
    ...(spec.compact && { tableBytes: tableBytesOf(kernel) }),
    ...(spec.family && { sizes: [...spec.family.sizes] }),
    references: referencesFor(kernel),
    ...(withPasses && { passes: countAfterEachPass(kernel) }),
  };
}

/** The header's lines on accuracy. */
export function describeAccuracy(report: Report): string[] {
  const { precision, rmsError, worstError, signalError, integer } = report;
  if (integer) {
    const { inputMin, inputMax, outputMin, outputMax, errorBound } = integer;
    return [
      `${report.sizes ? `At n = ${report.n}, inputs` : 'Inputs'} from ${inputMin} to ${inputMax} give outputs from ${outputMin} to ${outputMax}.`,
      precision === 'exact'
        ? 'Error: none.'
        : `${precision === 'q31' ? 'No intermediate value' : 'Nothing'} overflows. Error${report.sizes ? ` at n = ${report.n}` : ''}: at most ${errorBound} LSB for any such input, and ${rmsError} RMS for random input.`,
    ];
  }
  const [rms, worst, signal] = [rmsError, worstError, signalError].map((it) => it.toExponential(1));
  return [
    `Error in ${precision}, relative to the RMS output: ${rms} RMS on random input.`,
    report.isErrorEstimated
      ? 'That is estimated from the errors of one row and one column.'
      : `Largest seen: ${worst} on random input, and ${signal} on impulses, ramps and tones.`,
  ];
}
