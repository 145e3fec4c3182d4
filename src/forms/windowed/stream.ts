/** `k_stream`: a frame's whole step. Its state is the half-folded part of the signal that two frames share. */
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
  over,
  parameter,
  plus,
  store,
  times,
  typeOf,
  when,
} from '../../code/build.js';
import type { Address, Buffer, Contract, Routine, Statement } from '../../code/tree.js';
import { endsOf, NEXT, OWN } from '../../lower/ends.js';
import { asEntry, describeOverlap, needs } from '../../lower/entry.js';
import { asSizedEntry } from '../../lower/family.js';
import type { ModuleContext } from '../../lower/transform-code.js';
import type { Spec } from '../../spec/spec.js';
import { sampleEnd, storedType, workingType } from '../../spec/storage.js';
import { coefficientCount, isPruned } from '../../spec/traits.js';
import { stateLength, switchesSlopes, takesNextSize } from '../../spec/window.js';
import type { WindowedCode } from './code.js';

interface Step {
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
  const state = {
    ...parameter('state', typeOf(workingType(spec)), false, false),
    record: stateLength(spec),
  };
  const switches = switchesSlopes(spec);
  const body = code.around(variant.bytes, ends, OWN.row, (values) => [
    callWith(joining(context, code), {
      samples: ends[Number(inverse)],
      values: values(0),
      state,
      row: OWN.row,
      next_row: NEXT.row,
    }),
  ]);
  const n = family ? OWN.size : spec.sides[0];
  const earlier = switches && inverse ? code.frameIn(lastSlot(spec, state), 'size') : undefined;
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
      needs(state, stateLength(spec)),
      ...ends.map((it, end) => needs(it, lengths[inverse ? 1 - end : end])),
    ],
  };
  const parameters = [...ends, state];
  if (!family) return asEntry(context, { parameters, body }, contract);
  return asSizedEntry(
    context,
    parameters,
    body,
    contract,
    count,
    takesNextSize(spec) ? [OWN, NEXT] : [OWN],
  );
}

function joining(context: ModuleContext, code: WindowedCode): Routine {
  const { spec, variant } = context;
  const join = switchesSlopes(spec) ? (spec.inverse ? switchingOut : switchingIn) : fixedSlope;
  return code.widths.routine(`${spec.name}_join`, code.lanesAt(variant.bytes), true, ({ type }) => {
    const samples = parameter('samples', typeOf(storedType(spec, sampleEnd(spec))), !spec.inverse);
    const values = parameter('values', typeOf(type.element), spec.inverse);
    const state = parameter('state', values.type, false, false);
    const within = (buffer: Buffer) => (index: Count) => at(buffer, index);
    return {
      note: "Joins this frame's dct4 to its neighbour's, whose half is in the state.",
      parameters: [samples, values, state, OWN.row, NEXT.row],
      body: join({
        context,
        code,
        lanes: type.lanes,
        state,
        samples: within(samples),
        values: within(values),
      }),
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
    ? 'The first frame gives none. Two frames overlap by the smaller size.'
    : "The samples run from this frame's centre to the next one's, and next must be the n of the next call.";
  return [
    spec.inverse
      ? `Takes a frame's coefficients, and gives ${samples} finished samples.`
      : `Takes ${samples} new samples, and gives a frame's coefficients.`,
    ...(switchesSlopes(spec) ? [switching] : []),
    `The state is ${stateLength(spec)} values, all 0 at the start.${spec.inType === spec.outType ? describeOverlap(context, true) : ''}`,
  ];
}

function fixedSlope({ context: { spec }, code, lanes, state, samples, values }: Step): Statement[] {
  const { n, slope } = code.frameAt(OWN.row);
  const { laps } = code;
  const { half } = slope;
  const kept = at(state);
  const head = values(minus(n, half));
  const flat = spec.window!.overlap ? minus(n, times(2, half)) : 0;
  return spec.inverse
    ? [
        laps.lap(lanes, samples(0), slope, { tail: kept, head }),
        ...laps.flat(lanes, samples(times(2, half)), values(half), flat),
        laps.copy(lanes, values(0), kept, half),
      ]
    : [
        laps.copy(lanes, kept, head, half),
        ...laps.flat(lanes, samples(0), values(half), flat),
        laps.lap(lanes, samples(flat), slope, { tail: values(0), head: kept }),
      ];
}

/** From one frame's centre to the next one's: its flat part, the slope of the smaller, and the other's flat part. */
function betweenCentres(
  { code, lanes, samples }: Step,
  halves: readonly Count[],
  firsts: readonly Count[],
  [earlier, later]: readonly Step['values'][],
): Statement[] {
  const half = bind('half', least(halves[0], halves[1]));
  const first = bind('first', least(firsts[0], firsts[1]));
  const [before, after] = halves.map((it) => minus(it, half.variable));
  return [
    half,
    first,
    ...code.laps.flat(lanes, samples(0), earlier(half.variable), before),
    code.laps.lap(
      lanes,
      samples(before),
      { first: first.variable, half: half.variable },
      { tail: earlier(0), head: later(after) },
    ),
    ...code.laps.flat(lanes, samples(plus(halves[0], half.variable)), later(0), after),
  ];
}

function lastSlot(spec: Spec, state: Buffer): Address {
  return at(state, stateLength(spec) - 1);
}

/** The state has the lower half of the last frame's values, and then the number of its size. */
function switchingOut(step: Step): Statement[] {
  const { context, code, lanes, state, values } = step;
  const { slope } = code.frameAt(OWN.row);
  const slot = lastSlot(context.spec, state);
  const earlier = code.frameIn(slot, 'offset');
  const own = bind('own', number(slope.half));
  const between = betweenCentres(
    step,
    [earlier.slope.half, own.variable],
    [earlier.slope.first, slope.first],
    [(index) => at(state, index), (index) => values(plus(own.variable, index))],
  );
  return [
    ...earlier.bindings,
    own,
    when(less(0, earlier.n), ...between),
    code.laps.copy(lanes, values(0), at(state), own.variable),
    store(slot, cast(state.type.element, code.numberOf(OWN.row))),
  ];
}

/** The state has the upper half of this frame's values, which the last call folded. */
function switchingIn(step: Step): Statement[] {
  const { code, lanes, state, values } = step;
  const slopes = [OWN, NEXT].map(({ row }) => code.frameAt(row).slope);
  const [own, later] = ['own', 'later'].map((name, i) => bind(name, number(slopes[i].half)));
  return [
    own,
    later,
    code.laps.copy(lanes, at(state), values(own.variable), own.variable),
    ...betweenCentres(
      step,
      [own.variable, later.variable],
      slopes.map(({ first }) => first),
      [values, (index) => at(state, index)],
    ),
  ];
}
