/** One size's passes as a program, for the counts and the proofs. The program does what the scalar code does. */
import type { Constant } from '../../algebra/constant.js';
import { LARGEST_UNROLLED_RADIX } from '../../frozen/thresholds.js';
import { graphOf } from '../../ir/builder.js';
import { nodeOf } from '../../ir/graph.js';
import {
  type Counter,
  loopOver,
  type Port,
  portOf,
  type Program,
  signalOf,
  type Stage,
} from '../../ir/program.js';
import type { Spec } from '../../spec/spec.js';
import { isLapped } from '../../spec/transform-types.js';
import { lengthOf } from '../../spec/values.js';
import { range } from '../../util/arrays.js';
import {
  type LoopAxis,
  firstAddressing,
  type PassAddressing,
  NUMBERS,
  passAddressing,
  placesOf,
  problemsOf,
  type LevelStrides,
  storeAddressing,
  stridesOf,
} from './addressing.js';
import { twiddlesAt } from './graphs/butterflies.js';
import type { FirstPass, Store } from './graphs/ends.js';
import { filled } from '../../ir/slots.js';
import { type ValuePlace, type LoopBody, symmetryOf } from './graphs/symmetry.js';
import { type Plan, scratchLengthOf } from './plan.js';

const COUNTERS: Readonly<Record<LoopAxis, Counter>> = { place: 'at', problem: 'problem' };
const BUFFERS = ['even', 'odd'];

function portFor(buffer: string, values: readonly ValuePlace[], side: LevelStrides<number>): Port {
  const { axis, unit, mirror, first, strides } = side;
  const places = values.map(({ part, isBack, units }) => ({
    offset: first + part * strides.part + ((isBack ? mirror : 0) + units * unit) * strides[axis],
    moves: (['place', 'problem'] as const).map((loop) => ({
      counter: COUNTERS[loop],
      times: loop === axis && isBack ? -strides[loop] : strides[loop],
    })),
  }));
  return { buffer, places };
}

function stageOf(
  { graph, reads, writes }: LoopBody,
  { counts, from, to }: PassAddressing<number>,
  [source, target]: readonly string[],
  slots: readonly (readonly Constant[])[] = [],
  [first, end] = [0, counts.place],
): Stage {
  const step = {
    graph: filled(graph, slots),
    from: portFor(source, reads, from),
    to: portFor(target, writes, to),
  };
  return first < end
    ? [loopOver('problem', counts.problem, 1, { ...loopOver('at', end, 1, step), first })]
    : [];
}

/** At κ = 0 and κ = P, two children share a place and differ only in rounding. So writes keep the order of the code. */
function inWrittenOrder({ graph, reads, writes }: LoopBody): LoopBody {
  const order = range(writes.length).sort(
    (a, b) => nodeOf(graph.outputs[a]) - nodeOf(graph.outputs[b]),
  );
  const outputs = order.map((i) => graph.outputs[i]);
  return { reads, graph: { ...graph, outputs }, writes: order.map((i) => writes[i]) };
}

export function passesProgram(spec: Spec, plan: Plan, first: FirstPass, store: Store): Program {
  const { period, scale } = plan;
  const [{ m }, ...levels] = plan.levels;
  const [symmetry, last] = [symmetryOf(spec), BUFFERS[levels.length % 2]];
  const places = placesOf(NUMBERS, symmetry, m);
  const problems = problemsOf(NUMBERS, symmetry, first.radix);
  const addressing = firstAddressing(
    NUMBERS,
    spec,
    m,
    stridesOf(NUMBERS, 'problem', places, problems),
  );
  const load = (loopBody: LoopBody, ...span: [number, number]): Stage =>
    stageOf(loopBody, addressing, ['input', BUFFERS[0]], [[scale]], span);
  const weigh = store.weighted.map(({ isLast, weight }) => {
    const port = portOf(last, [isLast ? period : 0]);
    return { graph: graphOf(1, (builder, [x]) => [builder.mul(weight, x)]), from: port, to: port };
  });
  const body = [
    [
      ...(first.atZero ? load(first.atZero, 0, 1) : []),
      ...load(first.rest, first.atZero ? 1 : 0, places),
    ],
    ...levels.map(({ pass, P, m }, i) =>
      stageOf(
        pass.radix > LARGEST_UNROLLED_RADIX ? pass : inWrittenOrder(pass),
        passAddressing(NUMBERS, symmetry, 'problem', [pass.radix, P, m]),
        [BUFFERS[i % 2], BUFFERS[1 - (i % 2)]],
        twiddlesAt(symmetry, pass, P),
      ),
    ),
    ...(weigh.length > 0 ? [weigh] : []),
    stageOf(store, storeAddressing(NUMBERS, spec, period), [last, 'output']),
  ];
  const [n] = spec.sides;
  const scratch = signalOf(scratchLengthOf(symmetry, plan));
  return {
    input: signalOf(isLapped(spec) && !spec.inverse ? 2 * n : n),
    output: signalOf(isLapped(spec) && spec.inverse ? 2 * n : lengthOf(spec.keep[0])),
    scratch: Object.fromEntries(BUFFERS.map((name) => [name, scratch])),
    body,
  };
}
