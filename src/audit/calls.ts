/** Builds the calls that test a kernel's entry points, with buffers laid out as the docs describe. */
import type { Shape } from '../ir/program.js';
import { decoderOf, type Kernel, lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { CLASHING_BYTES, panelOf } from '../layout/columns.js';
import { entriesOf, type Entry } from '../spec/entries.js';
import type { Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { isSynthesis } from '../spec/traits.js';
import { range, tabulate } from '../util/arrays.js';
import { type Call, FILLER, type Placement, refusedSizeOf } from './call.js';
import { type Signals, simulate } from './error.js';
import { frameCalls } from './frames.js';
import { streamTrial } from './stream.js';

/** A picture whose blocks are the transforms from `first` on. */
interface Picture {
  readonly first: number;
  readonly across: number;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
}

/** This covers two of the widest tiles, one more block, and a partial block at the edge. */
const MOST_BLOCKS_ACROSS = 11;

/** The sign of the strides that test running backwards. A slice has no negative index, so there it is 1. */
function backwardSign(spec: Spec): number {
  return targetOf(spec).platform?.hasSlices ? 1 : -1;
}

/** Returns one picture of whole blocks, and one that is upside down and cropped along two edges. */
function picturesOf(spec: Spec, count: number): Picture[] {
  const [rows, columns] = spec.sides;
  const across = Math.min(count, MOST_BLOCKS_ACROSS);
  const down = Math.min(3, Math.floor(count / across));
  const crop = (side: number): number => Math.max(1, Math.floor((side - 1) / 2));
  const [first, width, height] = [count - across * down, across * columns, down * rows];
  return [
    { first: 0, across: 1, width: columns, height: count * rows, stride: columns + 1 },
    {
      first,
      across,
      width: width - crop(columns),
      height: height - crop(rows),
      stride: backwardSign(spec) * width,
    },
  ];
}

function pixelOf(spec: Spec, picture: Picture, transform: number, index: number): [number, number] {
  const [rows, columns] = spec.sides;
  const block = transform - picture.first;
  return [
    Math.floor(block / picture.across) * rows + Math.floor(index / columns),
    (block % picture.across) * columns + (index % columns),
  ];
}

/** Returns the inputs, with the samples beyond the cropped picture repeated from its last row and column. */
export function withRepeatedEdges(spec: Spec, inputs: Signals): number[][] {
  const isCropped = entriesOf(spec).includes('image') && !isSynthesis(spec);
  const picture = isCropped ? picturesOf(spec, inputs.length)[1] : undefined;
  return inputs.map((input, transform) =>
    input.map((value, index) => {
      if (!picture || transform < picture.first) return value;
      const [y, x] = pixelOf(spec, picture, transform, index);
      const [below, beyond] = [y + 1 - picture.height, x + 1 - picture.width];
      return input[index - Math.max(0, below) * spec.sides[1] - Math.max(0, beyond)];
    }),
  );
}

function backToBack(size: number, count: number, first = 0): Placement {
  return {
    length: (count - first) * size,
    placeOf: (transform, i) => (transform < first ? undefined : (transform - first) * size + i),
  };
}

/** Leaves a gap after each row. Every other transform's stride has this sign. */
function padded(
  { rows, columns }: Shape,
  count: number,
  gap: number,
  sign: number,
): Placement & { strideOf: (transform: number) => number } {
  const pitch = columns + gap;
  const strideOf = (transform: number): number => sign ** (transform + gap) * pitch;
  return {
    strideOf,
    length: count * rows * pitch,
    placeOf: (transform, i) => {
      const row = Math.floor(i / columns);
      const storedRow = strideOf(transform) > 0 ? row : rows - 1 - row;
      return (transform * rows + storedRow) * pitch + (i % columns);
    },
  };
}

function sideBySide(rows: number, count: number, stride: number, gap = 1): Placement {
  return {
    length: (rows - 1) * stride + count,
    placeOf: (transform, i) => i * stride + gap * transform,
  };
}

function inPicture(spec: Spec, picture: Picture): Placement {
  const { first, width, height, stride } = picture;
  return {
    length: (height - 1) * Math.abs(stride) + width,
    placeOf: (transform, i) => {
      const [y, x] = pixelOf(spec, picture, transform, i);
      if (transform < first || y >= height || x >= width) return undefined;
      return (stride < 0 ? y + 1 - height : y) * stride + x;
    },
  };
}

export function callsFor(kernel: Kernel, inputs: Signals): Call[] {
  if (kernel.spec.runtimeWindow) return frameCalls(kernel);
  const calls = transformCalls(kernel, inputs);
  if (!entriesOf(kernel.spec).includes('stream')) return calls;
  const { input, invocations: uses, ...stream } = streamTrial(kernel);
  const buffers = { input, outputs: stream.truth.length, isInPlace: false };
  return [
    ...calls,
    { entry: 'stream', ...buffers, invocations: uses, stream, placeOf: () => undefined },
  ];
}

function transformCalls(kernel: Kernel, inputs: Signals): Call[] {
  const { spec, program } = kernel;
  const [reads, writes] = lengthsOf(kernel);
  const count = inputs.length;
  /** @param args for each invocation: the transform that it starts at, then its other arguments */
  const call = (
    entry: Call['entry'],
    [from, to]: readonly Placement[],
    args: readonly (readonly number[])[],
    values = inputs,
  ): Call => {
    const input = new Float64Array(from.length).fill(FILLER);
    values.forEach((signal, transform) =>
      signal.forEach((value, i) => {
        const place = from.placeOf(transform, i);
        if (place !== undefined) input[place] = value;
      }),
    );
    const uses = args.map(([at, ...rest]) => [from.placeOf(at, 0)!, to.placeOf(at, 0)!, ...rest]);
    return {
      entry,
      input,
      outputs: to.length,
      isInPlace: false,
      invocations: uses,
      placeOf: to.placeOf,
    };
  };
  const alsoInPlace = (it: Call): Call[] =>
    mayRunInPlace(kernel) ? [it, { ...it, isInPlace: true }] : [it];
  const dense = [backToBack(reads, count), backToBack(writes, count)];
  const eachAlone = tabulate(count, (transform) => [transform]);

  /** The transforms are spread over two panels and a remainder, with zeros between them. */
  const inPanels = (panel: number): Call => {
    const gap = Math.ceil((2 * panel + 1) / count);
    const stride = CLASHING_BYTES * Math.ceil((gap * count) / CLASHING_BYTES);
    const ends = [reads, writes].map((rows) => sideBySide(rows, gap * count, stride, gap));
    const base = call('columns', ends, [[0, stride, stride, gap * count]]);
    const isBetween = (place: number): boolean =>
      place % stride < gap * count && (place % stride) % gap > 0;
    return {
      ...base,
      input: base.input.map((it, place) => (isBetween(place) ? 0 : it)),
      isPadding: isBetween,
    };
  };

  const byEntry: Record<Entry, () => Call[]> = {
    one: () => alsoInPlace(call('one', dense, eachAlone)),
    batch: () => alsoInPlace(call('batch', dense, [[0, count]])),
    strided: () => {
      const [from, to] = [program.input, program.output].map((shape, end) =>
        padded(shape, count, 2 - end, backwardSign(spec)),
      );
      const args = range(count).map((at) => [at, from.strideOf(at), to.strideOf(at)]);
      return [call('strided', [from, to], args)];
    },
    columns: () => {
      const [from, to] = [reads, writes].map((rows, end) =>
        sideBySide(rows, count, count + 3 * end),
      );
      // The groups have 1 column, then 5, then the rest: scalar code, the narrowest vector, and a ragged widest one.
      const starts = [0, 1, 6].filter((it) => it < count);
      const args = (outStride: number): number[][] =>
        starts.map((at, i) => [at, count, outStride, (starts[i + 1] ?? count) - at]);
      const inPlace = { ...call('columns', [from, from], args(count)), isInPlace: true };
      const panel = panelOf(kernel, kernel.spec.sides)?.width;
      return [
        call('columns', [from, to], args(count + 3)),
        ...(mayRunInPlace(kernel) ? [inPlace] : []),
        ...(panel ? [inPanels(panel)] : []),
      ];
    },
    stream: () => [],
    image: () =>
      picturesOf(spec, count).map((it) => {
        const ends = [inPicture(spec, it), backToBack(reads, count, it.first)];
        const args = [it.first, it.width, it.height, it.stride];
        return call('image', isSynthesis(spec) ? ends.reverse() : ends, [args]);
      }),
  };
  const calls = entriesOf(spec).flatMap((entry) => byEntry[entry]());
  if (spec.family) {
    const refused = calls
      .filter(({ isInPlace }) => !isInPlace)
      .map((it) => ({
        ...it,
        size: refusedSizeOf(spec),
        isRefused: true,
        placeOf: () => undefined,
      }));
    return [...calls.map((it) => ({ ...it, size: spec.sides[0] })), ...refused];
  }
  if (!decoderOf(kernel)) return calls;
  return [...calls, call('to_float', dense.toReversed(), eachAlone, simulate(kernel, inputs))];
}

/** Each transform's outputs, with `defaults` for any that the call omits. It is undefined after a stray write. */
export function outputsOf(
  call: Call,
  buffer: Float64Array,
  defaults: Signals,
): number[][] | undefined {
  const rest = buffer.slice();
  const outputs = defaults.map((signal, transform) =>
    signal.map((value, i) => {
      const place = call.placeOf(transform, i);
      if (place === undefined) return value;
      rest[place] = FILLER;
      return buffer[place];
    }),
  );
  return rest.every((value, place) => value === FILLER || call.isPadding?.(place))
    ? outputs
    : undefined;
}
