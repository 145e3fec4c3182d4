/** What is to be checked: that a program, with its scale table, equals a definition. */
import type { Constant } from '../algebra/constant.js';
import { lcm } from '../algebra/integers.js';
import { powerOfTwo } from '../algebra/q31.js';
import { constantsOf } from '../ir/counts.js';
import { evaluate, type Ring } from '../ir/evaluate.js';
import { type Program, sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import { product } from '../util/arrays.js';
import { type Arrangement, fromPlaces, toPlaces } from './arrangement.js';
import type { Definition } from './definition.js';

export interface Claim {
  /** Which of the kernel's forms this is. */
  readonly form: string;
  /** A program may hold several transforms back to back. */
  readonly program: Program;
  readonly scale?: Kernel['scale'];
  /** A factor on every output of the program. */
  readonly gain?: Constant;
  readonly arrangement?: Arrangement;
}

/** The gain of the shifts that a q31 kernel does outside its program. */
export function gainOfShifts({ arithmetic }: Kernel): Constant | undefined {
  return arithmetic.kind === 'q31'
    ? powerOfTwo(arithmetic.shifts.input + arithmetic.shifts.output)
    : undefined;
}

/** A wrong entry of the matrix, or a wrong row where the input is unknown. */
export interface Fault {
  readonly output: number;
  readonly input?: number;
}

export function sizesOf({ sides }: Definition): { inputs: number; outputs: number } {
  return {
    inputs: product(sides.map(({ columnWeights }) => columnWeights.length)),
    outputs: product(sides.map(({ rowWeights }) => rowWeights.length)),
  };
}

export function transformsIn({ program }: Claim, definition: Definition): number {
  return sizeOf(program.input) / sizesOf(definition).inputs;
}

/** Runs the program with its scale table applied on the proper side. */
export function evaluateClaim<T>(
  { program, scale, arrangement, gain }: Claim,
  ring: Ring<T>,
  input: readonly T[],
): T[] {
  const scaled = (side: string, values: readonly T[]): T[] =>
    values.map((value, i) =>
      scale?.side === side ? ring.scale(scale.table[i % scale.table.length], value) : value,
    );
  const output = evaluate(program, ring, toPlaces(scaled('input', input), arrangement?.input));
  return scaled('output', fromPlaces(output, arrangement?.output)).map((it) =>
    gain ? ring.scale(gain, it) : it,
  );
}

/** An N such that every angle of the definition and of the claims is a multiple of π/N. */
export function commonDenominator(definition: Definition, claims: readonly Claim[]): number {
  const constants = claims.flatMap(({ program, scale }) => [
    ...(scale?.table ?? []),
    ...constantsOf(program),
  ]);
  return constants
    .flatMap(({ inCosines }) => inCosines)
    .reduce((N, { over }) => lcm(N, over), definition.N);
}
