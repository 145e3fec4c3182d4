/** The calls that put a kernel's entry points to the test, with buffers laid out as the docs describe. */
import { type Shape, sizeOf } from '../ir/program.js';
import { decoderOf, type Kernel, mayRunInPlace } from '../kernel/kernel.js';
import { CLASHING_BYTES, panelWidth } from '../layout/columns.js';
import { entriesOf, type Entry, type Role } from '../spec/entries.js';
import type { Spec } from '../spec/spec.js';
import { targetOf } from '../spec/targets.js';
import { isSynthesis } from '../spec/traits.js';
import { range, tabulate } from '../util/arrays.js';
import { simulate, type Signals } from './error.js';
import { type StreamTrial, streamTrial } from './stream.js';

/** What a buffer holds where no value lies. Every stored type can hold it. */
export const FILLER = 77;

export interface Call {
  readonly entry: Exclude<Role, 'prepare'>;
  readonly input: Float64Array;
  /** The length of the output buffer. */
  readonly outputs: number;
  /** Whether the output buffer starts as the input, and stands in for it. */
  readonly isInPlace: boolean;
  /** For each time that it is made: where its two pointers lead, then its other arguments. */
  readonly uses: readonly (readonly number[])[];
  /** For a family: the size that it asks for. */
  readonly size?: number;
  /** Whether that is none of the family's. */
  readonly isRefused?: boolean;
  /** For a stream, whose outputs are no transform's alone. */
  readonly stream?: Pick<StreamTrial, 'truth' | 'allowed'>;
  /** Whether it writes here too, though no transform of the trial does. */
  readonly isBetween?: (place: number) => boolean;
  /** Where a transform's output lies in its buffer, if the call gives it. */
  readonly placeOf: Placing['placeOf'];
}

interface Placing {
  readonly length: number;
  readonly placeOf: (transform: number, index: number) => number | undefined;
}

/** The last transforms as the blocks of a picture. */
interface Picture {
  readonly first: number;
  readonly across: number;
  readonly width: number;
  readonly height: number;
  readonly stride: number;
}

/** Two of the widest tiles, a block and an edge. */
const MOST_BLOCKS_ACROSS = 11;

/** The sign of a stride that runs backwards where it can, which in a slice it cannot. */
function backwards(spec: Spec): number {
  return targetOf(spec).platform?.hasSlices ? 1 : -1;
}

/** One picture of whole blocks, and one that is upside down and cut along two edges. */
function picturesOf(spec: Spec, count: number): Picture[] {
  const [rows, columns] = spec.sides;
  const across = Math.min(count, MOST_BLOCKS_ACROSS);
  const down = Math.min(3, Math.floor(count / across));
  const cut = (side: number): number => Math.max(1, Math.floor((side - 1) / 2));
  const [first, width, height] = [count - across * down, across * columns, down * rows];
  return [
    { first: 0, across: 1, width: columns, height: count * rows, stride: columns + 1 },
    {
      first,
      across,
      width: width - cut(columns),
      height: height - cut(rows),
      stride: backwards(spec) * width,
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

/** The inputs, with the samples that the cut picture lacks repeated from its last row and column. */
export function withRepeatedEdges(spec: Spec, inputs: Signals): number[][] {
  const isCut = entriesOf(spec).includes('image') && !isSynthesis(spec);
  const picture = isCut ? picturesOf(spec, inputs.length)[1] : undefined;
  return inputs.map((input, transform) =>
    input.map((value, index) => {
      if (!picture || transform < picture.first) return value;
      const [y, x] = pixelOf(spec, picture, transform, index);
      const [below, beyond] = [y + 1 - picture.height, x + 1 - picture.width];
      return input[index - Math.max(0, below) * spec.sides[1] - Math.max(0, beyond)];
    }),
  );
}

function backToBack(size: number, count: number, first = 0): Placing {
  return {
    length: (count - first) * size,
    placeOf: (transform, i) => (transform < first ? undefined : (transform - first) * size + i),
  };
}

/** Rows lie apart, and every other transform's stride has this sign. */
function padded(
  { rows, columns }: Shape,
  count: number,
  gap: number,
  sign: number,
): Placing & { strideOf: (transform: number) => number } {
  const pitch = columns + gap;
  const strideOf = (transform: number): number => sign ** (transform + gap) * pitch;
  return {
    strideOf,
    length: count * rows * pitch,
    placeOf: (transform, i) => {
      const row = Math.floor(i / columns);
      const own = strideOf(transform) > 0 ? row : rows - 1 - row;
      return (transform * rows + own) * pitch + (i % columns);
    },
  };
}

function sideBySide(rows: number, count: number, stride: number, gap = 1): Placing {
  return {
    length: (rows - 1) * stride + count,
    placeOf: (transform, i) => i * stride + gap * transform,
  };
}

function inPicture(spec: Spec, picture: Picture): Placing {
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
  const calls = transformCalls(kernel, inputs);
  if (!entriesOf(kernel.spec).includes('stream')) return calls;
  const { input, uses, ...stream } = streamTrial(kernel);
  return [
    ...calls,
    {
      entry: 'stream',
      input,
      outputs: stream.truth.length,
      isInPlace: false,
      uses,
      stream,
      placeOf: () => undefined,
    },
  ];
}

function transformCalls(kernel: Kernel, inputs: Signals): Call[] {
  const { spec, program } = kernel;
  const [reads, writes, count] = [sizeOf(program.input), sizeOf(program.output), inputs.length];
  /** @param argsOf for each use: the transform that it starts at, then its other arguments */
  const call = (
    entry: Call['entry'],
    [from, to]: readonly Placing[],
    argsOf: readonly (readonly number[])[],
    values = inputs,
  ): Call => {
    const input = new Float64Array(from.length).fill(FILLER);
    values.forEach((own, transform) =>
      own.forEach((value, i) => {
        const place = from.placeOf(transform, i);
        if (place !== undefined) input[place] = value;
      }),
    );
    const uses = argsOf.map(([at, ...args]) => [from.placeOf(at, 0)!, to.placeOf(at, 0)!, ...args]);
    return { entry, input, outputs: to.length, isInPlace: false, uses, placeOf: to.placeOf };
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
    const own = call('columns', ends, [[0, stride, stride, gap * count]]);
    const isBetween = (place: number): boolean =>
      place % stride < gap * count && (place % stride) % gap > 0;
    return { ...own, input: own.input.map((it, place) => (isBetween(place) ? 0 : it)), isBetween };
  };

  const byEntry: Record<Entry, () => Call[]> = {
    one: () => alsoInPlace(call('one', dense, eachAlone)),
    batch: () => alsoInPlace(call('batch', dense, [[0, count]])),
    strided: () => {
      const [from, to] = [program.input, program.output].map((shape, end) =>
        padded(shape, count, 2 - end, backwards(spec)),
      );
      const args = range(count).map((at) => [at, from.strideOf(at), to.strideOf(at)]);
      return [call('strided', [from, to], args)];
    },
    columns: () => {
      const [from, to] = [reads, writes].map((rows, end) =>
        sideBySide(rows, count, count + 3 * end),
      );
      // Groups too short for any vector, for the narrowest alone, and ragged for the widest.
      const starts = [0, 1, 6].filter((it) => it < count);
      const args = (outStride: number): number[][] =>
        starts.map((at, i) => [at, count, outStride, (starts[i + 1] ?? count) - at]);
      const inPlace = { ...call('columns', [from, from], args(count)), isInPlace: true };
      const panel = panelWidth(kernel);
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
    const { sizes } = spec.family;
    const stranger = range(sizes.length + 1)
      .map((it) => spec.sides[0] + it)
      .find((it) => !sizes.includes(it));
    const refused = calls
      .filter(({ isInPlace }) => !isInPlace)
      .map((it) => ({
        ...it,
        size: stranger,
        isRefused: true,
        isBetween: undefined,
        placeOf: () => undefined,
      }));
    return [...calls.map((it) => ({ ...it, size: spec.sides[0] })), ...refused];
  }
  if (!decoderOf(kernel)) return calls;
  return [...calls, call('to_float', dense.toReversed(), eachAlone, simulate(kernel, inputs))];
}

/**
 * Each transform's outputs, or nothing if the call wrote where none lies.
 *
 * @param known stands in for those that the call does not give
 */
export function outputsOf(
  call: Call,
  buffer: Float64Array,
  known: Signals,
): number[][] | undefined {
  const rest = buffer.slice();
  const outputs = known.map((own, transform) =>
    own.map((value, i) => {
      const place = call.placeOf(transform, i);
      if (place === undefined) return value;
      rest[place] = FILLER;
      return buffer[place];
    }),
  );
  return rest.every((value, place) => value === FILLER || call.isBetween?.(place))
    ? outputs
    : undefined;
}
