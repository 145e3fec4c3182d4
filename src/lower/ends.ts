/** The parameters that entry points have in common. */
import { parameter, typeOf, variable } from '../code/build.js';
import type { Buffer } from '../code/tree.js';
import type { Spec } from '../spec/spec.js';

/** Neither buffer takes an offset in JavaScript. */
export const NO_OFFSETS = [false, false];

/** @param areMovable whether each buffer may start within its array, and so takes an offset in JavaScript */
export function endsOf(
  { inType, outType }: Spec,
  areMovable = [true, true],
): [input: Buffer, output: Buffer] {
  return [
    parameter('in', typeOf(inType), true, areMovable[0]),
    parameter('out', typeOf(outType), false, areMovable[1]),
  ];
}

/** The size that the caller gives and the index of its plan, for this call and for a stream's next frame. */
export const [OWN, NEXT] = [
  ['n', 'plan'],
  ['next', 'next_plan'],
].map(([size, plan]) => ({ size: variable(size, 'size'), plan: variable(plan, 'offset') }));
