import type { IntegerFacts } from '../kernel/kernel.js';
import { ABILITIES, algorithmsThat } from '../spec/algorithms.js';
import type { Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { listOf, UsageError } from '../spec/usage-error.js';

export function inputFacts(bits: number): Pick<IntegerFacts, 'inputMin' | 'inputMax'> {
  return { inputMin: -(2 ** (bits - 1)), inputMax: 2 ** (bits - 1) - 1 };
}

/** Refuses the spec's input width, naming the widest that fits, or 1 if none does. */
export function refuseWidth(spec: Spec, widest: number): never {
  const mend =
    widest > 1
      ? `the widest input that fits is --input-bits ${widest}`
      : 'no input width fits, so try a smaller --n or --gain, or --norm ortho';
  const grows =
    spec.precision === 'i32' && !ABILITIES[spec.algorithm].isStable && Math.max(...spec.sides) > 8;
  throw new UsageError(
    `32 bits cannot hold this kernel's range and precision for ${spec.inputBits}-bit input; ${mend}${grows ? ` (--algorithm ${listOf(algorithmsThat('isStable'))} may fit more)` : ''}${spec.precision === 'i32' && targetOf(spec).precisions.includes('q31') ? ', or take --precision q31' : ''}`,
    'inputBits',
  );
}
