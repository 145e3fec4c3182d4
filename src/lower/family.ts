/** Lowers a family's entry points. Each takes the size first, and looks up the plan for it. */
import {
  at,
  call,
  cast,
  copy,
  type Count,
  forEach,
  less,
  offsets,
  repeat,
  times,
  variable,
} from '../code/build.js';
import type { Address, Buffer, Routine, Statement } from '../code/tree.js';
import { lengthsOverSize, longestLengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { withTailLoop } from './batch.js';
import { asCheckedEntry } from './checked-entry.js';
import { roundsInLanes } from './columns/batch.js';
import { allocateFor } from './context.js';
import { endsOf, NO_OFFSETS, OWN } from './ends.js';
import { describeLengths, describeOverlap, needs, needsRows } from './entry.js';
import type { ModuleContext } from './transform-code.js';

const { size: N, plan: PLAN } = OWN;

function transform({ code, variant }: ModuleContext, ...ends: (Address | Buffer)[]): Statement {
  return call(code.routineFor(variant, false).routine, ...ends, PLAN);
}

export function lowerSizedOne(context: ModuleContext): Routine {
  const [ends, factors] = [endsOf(context.spec), lengthsOverSize(context.kernel)];
  const lengths = factors.map((it) => (it === 1 ? 'n' : `${it}n`));
  const worksInPlace = mayRunInPlace(context.kernel);
  return asCheckedEntry(context, ends, [transform(context, ...ends)], {
    role: 'one',
    worksInPlace,
    doc: [describeLengths(context, lengths) + describeOverlap(context, worksInPlace)],
    needs: ends.map((it, end) => needs(it, times(factors[end], N))),
  });
}

export function lowerSizedBatch(context: ModuleContext): Routine {
  const ends = endsOf(context.spec, NO_OFFSETS);
  const lengths = lengthsOverSize(context.kernel).map((it) => times(it, N));
  const [count, i] = [variable('count', 'size'), variable('i', 'size')];
  const each = transform(context, ...ends.map((it, end) => at(it, times(i, lengths[end]))));
  const rounds = roundsInLanes(context, ends, [i, count]);
  const work = withTailLoop(rounds, repeat(i, less(i, count), 1, [each]));
  return asCheckedEntry(context, [...ends, count], work, {
    role: 'batch',
    doc: [
      `${context.platform.hasSlices ? 'Any number of' : 'count'} transforms of one size, back to back.`,
    ],
    needs: ends.map((it, end) => needs(it, times(count, lengths[end]))),
    implied: { count, per: lengths[0] },
    worksInPlace: mayRunInPlace(context.kernel),
  });
}

export function lowerSizedStrided(context: ModuleContext): Routine {
  const most = longestLengthsOf(context.kernel);
  const [input, output] = endsOf(context.spec, NO_OFFSETS);
  const factors = lengthsOverSize(context.kernel);
  const [inStride, outStride, i] = offsets('in_stride', 'out_stride', 'i');
  const lengthOf = (end: number): Count => times(factors[end], cast('offset', N));
  const packed = allocateFor(context, 'packed', input.type, most[0], lengthOf(0));
  const done = allocateFor(context, 'done', output.type, most[1], lengthOf(1));
  const work = [
    packed,
    done,
    // gcc cannot tell that n is positive, and would warn of an array that a loop may leave unset.
    copy(at(packed.buffer), at(input)),
    forEach(i, [1, lengthOf(0)], copy(at(packed.buffer, i), at(input, times(i, inStride)))),
    transform(context, packed.buffer, done.buffer),
    forEach(i, [0, lengthOf(1)], copy(at(output, times(i, outStride)), at(done.buffer, i))),
  ];
  return asCheckedEntry(context, [input, inStride, output, outStride], work, {
    role: 'strided',
    doc: ['Strides are in elements, between samples.'],
    needs: [
      needsRows(input, lengthOf(0), inStride, 1),
      needsRows(output, lengthOf(1), outStride, 1),
    ],
    worksInPlace: mayRunInPlace(context.kernel),
  });
}
