/** The kernel, with its forms and arithmetics, and the questions that are asked of it. */
import type { Constant } from '../algebra/constant.js';
import { countOperations, type Counts } from '../ir/counts.js';
import { type Program, sizeOf, straightLine } from '../ir/program.js';
import type { Spec } from '../spec/spec.js';
import { coefficientEnd, type End } from '../spec/storage.js';
import { coefficientCount, isFloating, isSynthesis, leavesScale } from '../spec/traits.js';
import type { SweepPlan } from './scaling.js';
import type { Lines, Sweep } from './sweep.js';

/** A transform, optimised and ready for any layout or audit. */
export interface Kernel<F extends Form = Form> {
  readonly spec: Spec;
  readonly form: F;
  readonly arithmetic: Arithmetic;
  /** What one call of the scalar code executes. */
  readonly program: Program;
  /** The scale that the program leaves out, for its caller or a prepared table to apply, and on which side. */
  readonly scale?: { readonly table: readonly Constant[]; readonly side: 'input' | 'output' };
}

/** How the work is arranged. Each kind has a module in src/forms, which builds it and lowers it. */
export type Form =
  | Unrolled
  | Looped
  | { readonly kind: 'matrix' }
  | { readonly kind: 'compact' }
  | Windowed
  | Chirp
  | SeparateSides
  | BlockFloat;

export interface Unrolled {
  readonly kind: 'unrolled';
  readonly sweeps: readonly Sweep[];
}

export interface Looped {
  readonly kind: 'looped';
  readonly sweeps: readonly LoopedSweep[];
}

export interface Windowed {
  readonly kind: 'windowed';
  readonly dct4: Kernel;
}

export interface BlockFloat {
  readonly kind: 'block float';
  /** The kernel for inputs that fill their words. */
  readonly filled: Kernel;
}

export interface Chirp {
  readonly kind: 'chirp';
  /** The dct4 that does the convolutions. */
  readonly padded: Kernel;
  /** In a family: the kernel of the sizes that need no convolution, if there are any. */
  readonly direct?: Kernel;
  /** Whether the kernel's own size is convolved. Its table is then of rounded numbers, so no proof can hold. */
  readonly isConvolved: boolean;
}

export interface SeparateSides {
  readonly kind: 'separate sides';
  /** The kernel of a column, and that of a row. */
  readonly lines: readonly Kernel[];
  /** The factors that the lines leave out, one for each coefficient, if the code applies any. */
  readonly diagonal?: readonly Constant[];
}

/** The kind of number that a kernel computes with. */
export type Arithmetic =
  | { readonly kind: 'float'; readonly facts?: undefined }
  | Q31
  /** `real` is the kernel that the integer one approximates. */
  | { readonly kind: 'i32'; readonly facts: IntegerFacts; readonly real: Kernel<Unrolled> }
  /** `decoder` takes the exact coordinates to floating point. */
  | { readonly kind: 'exact'; readonly facts: IntegerFacts; readonly decoder: Sweep }
  | { readonly kind: 'exact inverse'; readonly facts: IntegerFacts; readonly forward: Kernel };

export interface Q31 {
  readonly kind: 'q31';
  readonly facts: IntegerFacts;
  /** The powers of two by which values are multiplied before the program, and after it. */
  readonly shifts: Readonly<Record<End, number>>;
}

export const FLOAT: Arithmetic = { kind: 'float' };

/** The power of two by which values are multiplied at this end, outside the program. */
export function shiftAt(arithmetic: Arithmetic, end: End): number {
  return arithmetic.kind === 'q31' ? arithmetic.shifts[end] : 0;
}

/** A sweep that runs a program, and not one graph, on each line. */
export interface LoopedSweep extends SweepPlan {
  readonly line: Program;
}

/** The counts include the products by a prepared table, but no conversions or integer divisions. */
export function countsOf({ spec, program }: Kernel): Counts {
  const counts = countOperations(program);
  const multiplies = spec.runtimeQuant && (isFloating(spec) || isSynthesis(spec));
  const products = multiplies ? coefficientCount(spec) : 0;
  return { ...counts, mul: counts.mul + products, flops: counts.flops + products };
}

/** How many values a transform reads, and how many it writes. */
export function lengthsOf({ program }: Pick<Kernel, 'program'>): number[] {
  return [sizeOf(program.input), sizeOf(program.output)];
}

/** The lengths of a family, in units of n. */
export function lengthsOverSize(kernel: Kernel): number[] {
  return lengthsOf(kernel).map((it) => it / kernel.spec.sides[0]);
}

export function mayRunInPlace({ spec, program }: Pick<Kernel, 'spec' | 'program'>): boolean {
  return sizeOf(program.input) === sizeOf(program.output) && spec.inType === spec.outType;
}

/** The kernel's `scale`: this table if the program leaves it out, and else none. */
export function scaleForCaller(
  spec: Spec,
  table: readonly Constant[] | undefined,
): Kernel['scale'] {
  return leavesScale(spec) ? { table: table!, side: coefficientEnd(spec) } : undefined;
}

/** The table that the kernel exports. */
export function exportedScale({ spec, scale }: Kernel): Kernel['scale'] {
  return spec.scaled ? scale : undefined;
}

/** Each sweep's lines, and their lengths before and after it. */
export function extentsOf({ form }: Kernel<Unrolled | Looped>): Extent[] {
  return linesOf(form).map(({ input, output }, i) => ({
    axis: form.sweeps[i].axis,
    lines: form.sweeps[i].lines,
    inputs: sizeOf(input),
    outputs: sizeOf(output),
  }));
}

/** For each sweep, the program that it runs on one line. */
export function linesOf(form: Unrolled | Looped): Program[] {
  return form.sweeps.map((it) => ('line' in it ? it.line : straightLine(it.graph)));
}

interface Extent extends Lines {
  readonly inputs: number;
  readonly outputs: number;
}

/** What the range analysis guarantees of an integer kernel. */
export interface IntegerFacts {
  inputMin: number;
  inputMax: number;
  outputMin: number;
  outputMax: number;
  /** No output is further than this from its true value. */
  errorBound: number;
}

/** For a forward exact kernel: the sweep from its coordinates to floating point. */
export function decoderOf({ arithmetic }: Kernel): Sweep | undefined {
  return arithmetic.kind === 'exact' ? arithmetic.decoder : undefined;
}

/** The lengths at a family's largest size, whichever size the kernel describes. */
export function longestLengthsOf(kernel: Kernel): number[] {
  const largest = kernel.spec.family?.sizes.at(-1);
  return largest ? lengthsOverSize(kernel).map((it) => it * largest) : lengthsOf(kernel);
}
