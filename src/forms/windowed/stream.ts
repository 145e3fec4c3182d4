/** Lowers `k_stream`, which does a frame's transform and overlap. Its state holds the folded samples of one overlap. */
import {
  at,
  bind,
  callWith,
  cast,
  type Count,
  least,
  less,
  minus,
  number,
  offsets,
  over,
  parameter,
  plus,
  store,
  times,
  typeOf,
  when,
} from '../../code/build.js';
import { fieldAt, loadField, type StructBuffer } from '../../code/structs.js';
import type { Address, Buffer, Contract, Field, Routine, Statement } from '../../code/tree.js';
import { asCheckedEntry } from '../../lower/checked-entry.js';
import { endsOf, NEXT, OWN } from '../../lower/ends.js';
import { asEntry, describeOverlap, needs } from '../../lower/entry.js';
import type { ModuleContext } from '../../lower/transform-code.js';
import type { Spec } from '../../spec/spec.js';
import { workingType } from '../../spec/storage.js';
import { coefficientCount, isPruned } from '../../spec/traits.js';
import { stateLength, switchesSlopes, takesNextSize } from '../../spec/window.js';
import type { WindowedCode } from './code.js';
import { samplesParameter } from './overlaps.js';

/** The previous frame's size, which is 0 at the start, and where its slope starts in the table. */
const PREVIOUS = offsets('previous', 'previous_first');

interface Join {
  readonly context: ModuleContext;
  readonly code: WindowedCode;
  readonly lanes: number;
  readonly state: Buffer;
  readonly samples: (index: Count) => Address;
  readonly values: (index: Count) => Address;
}

export function lowerStream(context: ModuleContext, code: WindowedCode): Routine {
  const { spec, variant } = context;
  const { inverse, family } = spec;
  const ends = endsOf(spec);
  const switches = switchesSlopes(spec);
  const state = stateOf(spec);
  const [saved, last] = state.struct.fields;
  const earlier = last && code.previousFrame(loadField(state, 0, last));
  const body = code.withDct4(variant.bytes, ends, (values) => [
    callWith(joinRoutine(context, code), {
      samples: ends[Number(inverse)],
      values: values(0),
      state: fieldAt(state, 0, saved),
      previous: earlier && cast('offset', earlier.n),
      previous_first: earlier?.slope.first,
      plan: OWN.plan,
      next_plan: NEXT.plan,
    }),
    ...(last ? [store(fieldAt(state, 0, last), cast(last.element, plus(OWN.plan, 1)))] : []),
  ]);
  const n = family ? OWN.size : spec.sides[0];
  const count = earlier
    ? times(least(earlier.n, 1), over(plus(earlier.n, n), 2))
    : switches
      ? over(plus(n, NEXT.size), 2)
      : n;
  const lengths = [count, family ? n : coefficientCount(spec)];
  const contract: Contract = {
    role: 'stream',
    doc: describeStream(context),
    worksInPlace: spec.inType === spec.outType && !isPruned(spec),
    locals: earlier?.bindings,
    needs: [
      { ...needs(state, stateLength(spec)), isAuxiliary: true },
      ...ends.map((it, end) => needs(it, lengths[inverse ? 1 - end : end])),
    ],
  };
  const parameters = [...ends, state];
  if (!family) return asEntry(context, { parameters, body }, contract);
  const sizes = takesNextSize(spec) ? [OWN, NEXT] : [OWN];
  return asCheckedEntry(context, parameters, body, contract, count, sizes);
}

function stateOf(spec: Spec): StructBuffer {
  const element = workingType(spec);
  const lastDoc = "The index of the last frame's size, plus 1. It is 0 at the start.";
  const last: Field[] =
    switchesSlopes(spec) && spec.inverse ? [{ name: 'last', element: 'i32', doc: lastDoc }] : [];
  const doc = 'The folded samples that two frames share.';
  const values = { name: 'values', element, length: stateLength(spec) - last.length, doc };
  const struct = { name: `${spec.name}_state`, fields: [values, ...last] };
  return { ...parameter('state', typeOf(element), false, false), struct };
}

function joinRoutine(context: ModuleContext, code: WindowedCode): Routine {
  const { spec, variant } = context;
  const build = switchesSlopes(spec)
    ? spec.inverse
      ? switchingInverse
      : switchingForward
    : fixedSlope;
  return code.widths.routine(`${spec.name}_join`, code.lanesAt(variant.bytes), true, ({ type }) => {
    const samples = samplesParameter(spec);
    const values = parameter('values', typeOf(type.element), spec.inverse);
    const state = parameter('state', values.type, false, false);
    const join: Join = {
      context,
      code,
      lanes: type.lanes,
      state,
      samples: (index) => at(samples, index),
      values: (index) => at(values, index),
    };
    return {
      note: 'Overlaps this frame with its neighbour. The state carries the shared half between calls.',
      parameters: [samples, values, state, ...PREVIOUS, OWN.plan, NEXT.plan],
      body: build(join),
    };
  });
}

function describeStream(context: ModuleContext): string[] {
  const { spec } = context;
  const n = spec.family ? 'n' : spec.sides[0];
  const samples = !switchesSlopes(spec)
    ? n
    : spec.inverse
      ? '(the previous n + n)/2'
      : '(n + next)/2';
  const switching = spec.inverse
    ? 'The first frame gives no samples. Two frames overlap by the smaller of their sizes.'
    : "The samples run from this frame's centre to the next one's, and next must be the n of the next call.";
  return [
    spec.inverse
      ? `Takes a frame's coefficients, and gives ${samples} finished samples.`
      : `Takes ${samples} new samples, and gives a frame's coefficients.`,
    ...(switchesSlopes(spec) ? [switching] : []),
    `The state is ${context.platform.lacks.includes('structs') ? `${stateLength(spec)} values, ` : ''}all 0 at the start.${spec.inType === spec.outType ? describeOverlap(context, true) : ''}`,
  ];
}

function fixedSlope({ context: { spec }, code, lanes, state, samples, values }: Join): Statement[] {
  const { n, slope } = code.frameAt(OWN.plan);
  const { overlaps } = code;
  const { half } = slope;
  const saved = at(state);
  const head = values(minus(n, half));
  const flat = spec.window!.overlap ? minus(n, times(2, half)) : 0;
  return spec.inverse
    ? [
        ...overlaps.lap(lanes, samples(0), slope, { tail: saved, head }),
        ...overlaps.flat(lanes, samples(times(2, half)), values(half), flat),
        overlaps.copy(lanes, values(0), saved, half),
      ]
    : [
        overlaps.copy(lanes, saved, head, half),
        ...overlaps.flat(lanes, samples(0), values(half), flat),
        ...overlaps.lap(lanes, samples(flat), slope, { tail: values(0), head: saved }),
      ];
}

/** Folds or unfolds from one frame's centre to the next: a flat part, the smaller frame's slope, and another flat part. */
function betweenCentres(
  { code, lanes, samples }: Join,
  halves: readonly Count[],
  firsts: readonly Count[],
  [earlier, later]: readonly Join['values'][],
): Statement[] {
  const half = bind('half', least(halves[0], halves[1]));
  const first = bind('first', least(firsts[0], firsts[1]));
  const slope = { first: first.variable, half: half.variable };
  const [before, after] = halves.map((it) => minus(it, half.variable));
  return [
    half,
    first,
    ...code.overlaps.flat(lanes, samples(0), earlier(half.variable), before),
    ...code.overlaps.lap(lanes, samples(before), slope, { tail: earlier(0), head: later(after) }),
    ...code.overlaps.flat(lanes, samples(plus(halves[0], half.variable)), later(0), after),
  ];
}

/** Joins frames of changing size in a decoder. The state holds the lower half of the previous frame's values. */
function switchingInverse(join: Join): Statement[] {
  const { code, lanes, state, values } = join;
  const { slope } = code.frameAt(OWN.plan);
  const [previous, previousFirst] = PREVIOUS;
  const ownHalf = bind('own', number(slope.half));
  const between = betweenCentres(
    join,
    [over(previous, 2), ownHalf.variable],
    [previousFirst, slope.first!],
    [(index) => at(state, index), (index) => values(plus(ownHalf.variable, index))],
  );
  return [
    ownHalf,
    when(less(0, previous), ...between),
    code.overlaps.copy(lanes, values(0), at(state), ownHalf.variable),
  ];
}

/** Joins frames of changing size in an encoder. The previous call left this frame's upper half in the state. */
function switchingForward(join: Join): Statement[] {
  const { code, lanes, state, values } = join;
  const slopes = [OWN, NEXT].map(({ plan }) => code.frameAt(plan).slope);
  const [ownHalf, later] = ['own', 'later'].map((name, i) => bind(name, number(slopes[i].half)));
  return [
    ownHalf,
    later,
    code.overlaps.copy(lanes, at(state), values(ownHalf.variable), ownHalf.variable),
    ...betweenCentres(
      join,
      [ownHalf.variable, later.variable],
      slopes.map(({ first }) => first!),
      [values, (index) => at(state, index)],
    ),
  ];
}
