/** Lowers the `k` of --runtime-window: one frame in the caller's signal, with the caller's slopes and no state. */
import {
  and,
  at,
  atLeast,
  bind,
  cast,
  copy,
  type Count,
  equal,
  forEach,
  minus,
  over,
  parameter,
  plus,
  times,
  typeOf,
  unequal,
  variable,
  when,
} from '../../code/build.js';
import type { Address, Buffer, Routine, Statement, Variable } from '../../code/tree.js';
import { shiftAt } from '../../kernel/kernel.js';
import { widestLanes } from '../../layout/machines.js';
import { convertingAccessor, plainAccessor } from '../../lower/accessors.js';
import { inBlockFloat, unshifted, type WordRun, wordsIn } from '../../lower/block-float.js';
import { asCheckedEntry } from '../../lower/checked-entry.js';
import { allocateFor } from '../../lower/context.js';
import { endsOf, OWN } from '../../lower/ends.js';
import { needs, needsRows } from '../../lower/entry.js';
import type { ModuleContext } from '../../lower/transform-code.js';
import { allSizesOf } from '../../spec/family.js';
import { coefficientEnd, workingType } from '../../spec/storage.js';
import { coefficientCount, isPruned, isQ31 } from '../../spec/traits.js';
import type { WindowedCode } from './code.js';
import { IN_PLACE, samplesParameter, type Slope } from './overlaps.js';

interface FrameContext {
  readonly context: ModuleContext;
  readonly code: WindowedCode;
  readonly lanes: number;
  readonly n: Count;
  /** The slope at the frame's start, and in a forward frame the one at its end. */
  readonly slopes: readonly Slope[];
  readonly signal: Buffer;
  /** Where the frame's first sample lies in the signal. */
  readonly origin: Count;
  readonly coefficients: Buffer;
  readonly stride: Variable;
  readonly count: Count;
  /** The dct4's samples. */
  readonly folded: Buffer;
  /** A contiguous copy of the coefficients. It may be the same array as `folded`. */
  readonly packed: Buffer;
}

export function lowerFrame(context: ModuleContext, code: WindowedCode): Routine {
  const { spec, platform, variant } = context;
  const { inverse, family } = spec;
  const element = workingType(spec);
  const signal = samplesParameter(spec, false);
  const coefficients = endsOf(spec)[inverse ? 0 : 1];
  // Guards refuse a negative index, so with them the caller passes the whole signal and the frame's start in it.
  const origin = platform.refusal ? [variable('start', 'size')] : [];
  const stride = variable(`${coefficients.name}_stride`, platform.refusal ? 'size' : 'offset');
  const windows = (
    inverse
      ? [['slope', 'overlap']]
      : [
          ['rise', 'rise_length'],
          ['fall', 'fall_length'],
        ]
  ).map(([name, length]) => ({
    callerSlope: parameter(name, typeOf(element), true, false),
    length: variable(length, 'size'),
  }));
  const size: Count = family ? OWN.size : spec.sides[0];
  const n = family ? cast('offset', size) : size;
  const kept = family ? size : coefficientCount(spec);
  const count = family ? n : kept;

  const halves = windows.map(({ callerSlope, length }) =>
    bind(`${callerSlope.name}_half`, cast('offset', over(length, 2))),
  );
  const packedType = spec.isBlockFloat ? typeOf(element) : coefficients.type;
  const largest = allSizesOf(spec).at(-1)!;
  const arrays = [
    allocateFor(context, 'folded', typeOf(element), largest, n),
    ...(packedType.element === element && !isPruned(spec)
      ? []
      : [
          allocateFor(
            context,
            'packed',
            packedType,
            family ? largest : coefficientCount(spec),
            count,
          ),
        ]),
  ];
  const frame: FrameContext = {
    context,
    code,
    lanes: widestLanes(spec, variant.bytes, largest / 2),
    n,
    slopes: windows.map(({ callerSlope }, i) => ({ callerSlope, half: halves[i].variable })),
    signal,
    origin: origin[0] ?? 0,
    coefficients,
    stride,
    count,
    folded: arrays[0].buffer,
    packed: arrays.at(-1)!.buffer,
  };

  const slopeParameters = windows.flatMap(({ callerSlope, length }) => [callerSlope, length]);
  const parameters = inverse
    ? [coefficients, stride, signal, ...origin, ...slopeParameters]
    : [signal, ...origin, coefficients, stride, ...slopeParameters];
  const [first, last] = [0, -1].map((end) => windows.at(end)!.length);
  const beyond = inverse ? 0 : over(last, 2);
  const conditions = [
    ...windows.map(({ callerSlope, length }) => ({
      holds: and(equal(times(over(length, 2), 2), length), atLeast(size, length)),
      message: `the length of ${callerSlope.name} must be even, and at most ${family ? 'n' : spec.sides[0]}`,
    })),
    ...origin.map((it) => ({
      holds: atLeast(it, over(first, 2)),
      message: `start must be at least half the length of ${windows[0].callerSlope.name}`,
    })),
  ];
  return asCheckedEntry(
    context,
    parameters,
    [...halves, ...arrays, ...(inverse ? synthesis : analysis)(frame)],
    {
      role: 'frame',
      doc: describeFrame(context),
      conditions,
      needs: [
        ...windows.map(({ callerSlope, length }) => needs(callerSlope, length)),
        needsRows(coefficients, kept, stride, 1),
        needs(signal, plus(plus(frame.origin, size), beyond)),
      ],
    },
  );
}

function describeFrame({ spec, platform }: ModuleContext): string[] {
  const n = spec.family ? 'n' : spec.sides[0];
  const count = spec.family ? 'n' : coefficientCount(spec);
  const format = isQ31(spec) ? ', in Q31' : '';
  const origin = platform.refusal ? ['Indices into samples count from start.'] : [];
  return spec.inverse
    ? [
        `Takes ${count} coefficients, a stride apart, and writes samples[0..${n}). It then mixes`,
        'samples[-overlap/2..overlap/2) in place with the frame before, which finishes them.',
        ...origin,
        `slope is the window's rising slope${format}. Its length, overlap, is even and from 0 to ${n}.`,
      ]
    : [
        `Reads samples[0..${n}), with half of the rise's length before them and half of the fall's after.`,
        `Writes ${count} coefficients, a stride apart.`,
        ...origin,
        `rise and fall both hold rising slopes${format}. Each length is even, from 0 to ${n}.`,
      ];
}

function dct4({ context, code }: FrameContext, from: Buffer, to: Buffer): Statement {
  return code.callDct4(context.variant.bytes, from, to);
}

/** Runs the dct4 on the caller's coefficients if their stride is 1, and otherwise on a contiguous copy. */
function stridedDct4(frame: FrameContext): Statement[] {
  const { context, coefficients, stride, count, folded, packed } = frame;
  const i = variable('i', 'offset');
  const [strided, own] = [at(coefficients, times(i, stride)), at(packed, i)];
  const steps = context.spec.inverse
    ? [
        dct4(frame, coefficients, folded),
        forEach(i, [0, count], copy(own, strided)),
        dct4(frame, packed, folded),
      ]
    : [
        dct4(frame, folded, coefficients),
        dct4(frame, folded, packed),
        forEach(i, [0, count], copy(strided, own)),
      ];
  // gcc cannot tell that n is positive, and would warn of an array that a loop may leave unset.
  const first =
    context.spec.inverse && context.spec.family ? [copy(at(packed), at(coefficients))] : [];
  return [when(equal(stride, 1), steps[0]), when(unequal(stride, 1), ...first, ...steps.slice(1))];
}

/** The caller's coefficients, for block floating point. */
function coefficientWords({ context, coefficients, stride, count }: FrameContext): WordRun {
  const accessor = convertingAccessor(
    unshifted(context),
    coefficientEnd(context.spec),
    coefficients,
  );
  return wordsIn(accessor, count, (index) => times(index, stride));
}

function synthesis(frame: FrameContext): Statement[] {
  const { context, code, lanes, n, signal, origin, folded, packed } = frame;
  const [slope] = frame.slopes;
  const { spec, arithmetic } = context;
  const { overlaps } = code;
  const { half } = slope;
  const mixed = at(signal, minus(origin, half));
  if (!isQ31(spec)) {
    return [
      ...stridedDct4(frame),
      ...overlaps.lap(lanes, mixed, slope, { tail: IN_PLACE, head: at(folded, minus(n, half)) }),
      ...overlaps.flat(lanes, at(signal, plus(origin, half)), at(folded), minus(n, half)),
    ];
  }
  const wordsFrom = (first: Count, count: Count): WordRun =>
    wordsIn(plainAccessor(signal), count, (index) => plus(first, index));
  const unfolding = overlaps.flat(lanes, at(signal, origin), at(folded), n);
  const [own, shared] = [wordsFrom(origin, n), wordsFrom(mixed.index, times(2, half))];
  const writing = spec.isBlockFloat
    ? [
        inBlockFloat(
          [coefficientWords(frame), wordsIn(plainAccessor(packed), frame.count)],
          [dct4(frame, packed, folded), ...unfolding],
          [own, own],
          shiftAt(arithmetic, 'output'),
        ),
      ]
    : [...stridedDct4(frame), ...unfolding];
  // The overlap is mixed in block floating point, as a halved product would lose a quiet signal's last bit.
  const mixing = overlaps.lap(lanes, mixed, slope, { tail: IN_PLACE, head: IN_PLACE });
  return [...writing, inBlockFloat([shared, shared], mixing, [shared, shared], 1)];
}

function analysis(frame: FrameContext): Statement[] {
  const { context, code, lanes, n, signal, origin, folded, packed } = frame;
  const [rise, fall] = frame.slopes;
  const { spec, arithmetic } = context;
  const { overlaps } = code;
  /** @param first where the rising slope starts in the buffer */
  const folding = (buffer: Buffer, first: Count): Statement[] => {
    const sample = (index: Count): Address => at(buffer, plus(first, index));
    return [
      ...overlaps.lap(lanes, sample(0), rise, { head: at(folded, minus(n, rise.half)) }),
      ...overlaps.flat(
        lanes,
        sample(times(2, rise.half)),
        at(folded, fall.half),
        minus(minus(n, rise.half), fall.half),
      ),
      ...overlaps.lap(lanes, sample(minus(plus(rise.half, n), fall.half)), fall, {
        tail: at(folded),
      }),
    ];
  };
  const first = minus(origin, rise.half);
  if (!spec.isBlockFloat) return [...folding(signal, first), ...stridedDct4(frame)];
  const length = plus(plus(rise.half, n), fall.half);
  const scaled = allocateFor(
    context,
    'filled',
    typeOf('i32'),
    2 * allSizesOf(spec).at(-1)!,
    times(2, n),
  );
  const source = wordsIn(convertingAccessor(unshifted(context), 'input', signal), length, (index) =>
    plus(first, index),
  );
  return [
    scaled,
    inBlockFloat(
      [source, wordsIn(plainAccessor(scaled.buffer), length)],
      [...folding(scaled.buffer, 0), dct4(frame, folded, packed)],
      [wordsIn(plainAccessor(packed), frame.count), coefficientWords(frame)],
      shiftAt(arithmetic, 'output'),
    ),
  ];
}
