/** The parameters that entry points have in common. */
import { parameter, plus, typeOf, variable } from '../code/build.js';
import type { Buffer, Expression, Variable } from '../code/tree.js';
import type { Spec } from '../spec/spec.js';
import { periodOf } from '../spec/transform-types.js';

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

/** A family's routines take the index of the plan as their last argument. */
export function planArguments({ family }: Spec): Variable[] {
  return family ? [OWN.plan] : [];
}

/** A plan holds the period of its transform, which in type 1 differs from n. */
export function sizeOfPeriod({ type }: Spec, period: Expression): Expression {
  return plus(period, -periodOf(type, 0));
}
