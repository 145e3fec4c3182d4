/** The parameters that entry points have in common. */
import { parameter, typeOf, variable } from '../code/build.js';
import type { Buffer } from '../code/tree.js';
import type { Spec } from '../spec/spec.js';

/** For an entry point that takes no offsets in JavaScript. */
export const FROM_THE_START = [false, false];

/** @param areMovable for each, whether it may start within its array */
export function endsOf(
  { inType, outType }: Spec,
  areMovable = [true, true],
): [input: Buffer, output: Buffer] {
  return [
    parameter('in', typeOf(inType), true, areMovable[0]),
    parameter('out', typeOf(outType), false, areMovable[1]),
  ];
}

/** For this call's frame and the next: the size that the caller gives, and the index of its plan. */
export const [OWN, NEXT] = [
  ['n', 'plan'],
  ['next', 'next_plan'],
].map(([size, plan]) => ({ size: variable(size, 'size'), plan: variable(plan, 'offset') }));
