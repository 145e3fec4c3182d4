/**
 * One transform by the mixed tower, in vectors. In the top split, lanes hold consecutive values, and after it
 * each lane holds a sub-problem. The result is made of loops, even where the scalar code is unrolled.
 */
import { radicesOf } from '../../frozen/mixed-radices.js';
import { type Program, signalOf } from '../../ir/program.js';
import { inSequence } from '../../ir/statements.js';
import type { Form } from '../../kernel/kernel.js';
import { allSidesHalve } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { isPruned, isSynthesis } from '../../spec/traits.js';
import { lengthOf } from '../../spec/values.js';
import { isSkew, slotCount } from '../../transforms/mixed/problem.js';
import { rootOf } from '../../transforms/mixed/tower.js';
import { coreOf } from '../../transforms/reductions.js';
import { tabulate, vectorStarts } from '../../util/arrays.js';
import type { Layout, SingleTransform } from '../layout.js';
import { pieceOf, reroll } from '../looped/reroll.js';
import { isPackable } from '../packed.js';
import { mixedLine } from './line.js';
import { wholeTasks } from './tasks.js';

export const MIXED_PACKED: Layout<SingleTransform, Form> = {
  lane: 'A sub-problem',
  applies: ({ spec }, width) => {
    if (spec.sides.length > 1 || allSidesHalve(spec) || !isPackable(spec)) return false;
    const root = rootOf(coreOf(spec, spec.sides[0]));
    const [p] = radicesOf(root.n);
    const part = Math.min(root.n / p, slotCount({ ...root, n: root.n / p }));
    // Five values are the fewest with two mirrored pairs.
    return (isSkew(root) ? p : p - 1) >= width && part >= Math.max(width, 5);
  },
  build: ({ spec }, width) => {
    const [n] = spec.sides;
    const [kept] = spec.keep;
    const whole = mixedLine(spec, wholeTasks(spec), width);
    if (!isPruned(spec)) return { program: whole, isStrided: false };
    const programs = isSynthesis(spec)
      ? [copying(spec, lengthOf(kept), n, -kept.first, width), whole]
      : [whole, copying(spec, n, lengthOf(kept), kept.first, width)];
    return { program: inSequence(programs), isStrided: false };
  },
};

/** Output i is input i + shift, or zero where there is none. */
function copying(
  spec: Spec,
  inputs: number,
  outputs: number,
  shift: number,
  most: number,
): Program {
  const width = Math.min(inputs, outputs) < most ? 1 : most;
  const pieces = vectorStarts(outputs, width).map((offset) =>
    pieceOf(width, (builder, read) => {
      const start = Math.max(0, Math.min(offset + shift, inputs - width));
      const [vector, zero] = [read({ offset: start }), builder.zero()];
      const lanes = tabulate(width, (lane) => {
        const source = offset + shift + lane - start;
        const isInside = source >= 0 && source < width;
        return isInside ? { edge: vector, lane: source } : { edge: zero, lane };
      });
      return [{ offset, edge: builder.gather(lanes) }];
    }),
  );
  const body = [reroll({ from: 'input', to: 'output', pieces, rounds: 1 }, spec)];
  return { input: signalOf(inputs), output: signalOf(outputs), scratch: {}, body };
}
