/** The ranges that an integer kernel promises, and the refusal when no word can hold them. */
import type { IntegerFacts } from '../kernel/kernel.js';
import { ABILITIES, algorithmsThat } from '../spec/algorithms.js';
import type { Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { listOf, UsageError } from '../spec/usage-error.js';

export function factsOf(
  inputBits: number,
  outputMin: number,
  outputMax: number,
  errorBound: number,
): IntegerFacts {
  const half = 2 ** (inputBits - 1);
  return { inputMin: -half, inputMax: half - 1, outputMin, outputMax, errorBound };
}

/** An error bound is published to three decimals. */
export function roundedUp(error: number): number {
  return Math.ceil(error * 1000) / 1000;
}

/** Refuses the spec's input width. @param widest the widest input that fits, or 1 if none does */
export function refuseWidth(spec: Spec, widest: number): never {
  const advice =
    widest > 1
      ? `the widest input that fits is --input-bits ${widest}`
      : 'no input width fits, so try a smaller --n or --gain, or --norm ortho';
  const isI32 = spec.precision === 'i32';
  const grows = isI32 && !ABILITIES[spec.algorithm].isStable && Math.max(...spec.sides) > 8;
  const stable = grows ? ` (--algorithm ${listOf(algorithmsThat('isStable'))} may fit more)` : '';
  const q31 = isI32 && targetOf(spec).precisions.includes('q31') ? ', or take --precision q31' : '';
  throw new UsageError(
    `32 bits cannot hold this kernel's range and precision for ${spec.inputBits}-bit input; ${advice}${stable}${q31}`,
    'inputBits',
  );
}
