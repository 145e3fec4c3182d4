/** Lowers a family's entry points. Each takes the size first, and looks up the plan for it. */
import {
  and,
  at,
  call,
  cast,
  copy,
  type Count,
  equal,
  forEach,
  less,
  number,
  offsets,
  plus,
  repeat,
  set,
  start,
  times,
  variable,
  when,
} from '../code/build.js';
import type { Address, Buffer, Contract, Named, Routine, Statement } from '../code/tree.js';
import { sizeOf } from '../ir/program.js';
import { lengthsOverSize, mayRunInPlace } from '../kernel/kernel.js';
import { periodOf } from '../spec/transform-types.js';
import { listOf } from '../spec/usage-error.js';
import { withTailLoop } from './batch.js';
import { roundsInLanes } from './columns/batch.js';
import { allocateFor } from './context.js';
import { endsOf, NO_OFFSETS, OWN } from './ends.js';
import { asEntry, describeLengths, describeOverlap, needs, needsRows } from './entry.js';
import type { ModuleContext } from './transform-code.js';

const { size: N, plan: PLAN } = OWN;

function transform({ code, variant }: ModuleContext, ...ends: (Address | Buffer)[]): Statement {
  return call(code.routineFor(variant, false).routine, ...ends, PLAN);
}

/** @param count the number of samples that the entry point returns. Without it, success is 0. */
export function asSizedEntry(
  context: ModuleContext,
  parameters: readonly Named[],
  work: Statement[],
  contract: Contract,
  count?: Count,
  sized = [OWN],
): Routine {
  const { spec, platform, code } = context;
  const { sizes } = spec.family!;
  const { locals = [] } = contract;
  const sizeAt = (plan: Count): Count =>
    cast('size', plus(code.periodAt!(plan), -periodOf(spec.type, 0)));
  const search = sized.flatMap(({ size, plan }) => [
    start(plan),
    repeat(plan, and(less(plan, sizes.length - 1), less(sizeAt(plan), size)), 1, []),
  ]);
  const isFound = sized.map(({ size, plan }) => equal(sizeAt(plan), size)).reduce(and);
  const status = variable('status', 'int');
  const success = count === undefined ? number(0) : cast('int', count);
  const returns = `It returns ${count === undefined ? 0 : 'how many samples that is'}.`;
  const doc = [
    ...contract.doc,
    `n is ${listOf(sizes.map(String))}.`,
    platform.refusal
      ? `${count === undefined ? '' : `${returns} `}Another n ${platform.refusal}.`
      : `${returns} For another n it writes nothing, and returns -1.`,
  ];
  // The result is computed first, as it may read state that the work changes. Guards make a size test needless.
  const result = platform.refusal && count === undefined ? undefined : status;
  const steps: Statement[] = platform.refusal
    ? [...(result ? [{ op: 'let', variable: status, value: success } as const] : []), ...work]
    : [start(status, -1), when(isFound, ...locals, set(status, success), ...work)];
  const routine = {
    parameters: [...sized.map(({ size }) => size), ...parameters],
    body: [...search, ...(platform.refusal ? locals : []), ...steps],
  };
  return { ...asEntry(context, routine, { ...contract, doc, sizes }), result };
}

export function lowerSizedOne(context: ModuleContext): Routine {
  const [ends, factors] = [endsOf(context.spec), lengthsOverSize(context.kernel)];
  const lengths = factors.map((it) => (it === 1 ? 'n' : `${it}n`));
  const worksInPlace = mayRunInPlace(context.kernel);
  return asSizedEntry(context, ends, [transform(context, ...ends)], {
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
  return asSizedEntry(context, [...ends, count], work, {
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
  const { program } = context.kernel;
  const [input, output] = endsOf(context.spec, NO_OFFSETS);
  const factors = lengthsOverSize(context.kernel);
  const [inStride, outStride, i] = offsets('in_stride', 'out_stride', 'i');
  const lengthOf = (end: number): Count => times(factors[end], cast('offset', N));
  const packed = allocateFor(context, 'packed', input.type, sizeOf(program.input), lengthOf(0));
  const done = allocateFor(context, 'done', output.type, sizeOf(program.output), lengthOf(1));
  const work = [
    packed,
    done,
    // gcc cannot tell that n is positive, and would warn of an array that a loop may leave unset.
    copy(at(packed.buffer), at(input)),
    forEach(i, [1, lengthOf(0)], copy(at(packed.buffer, i), at(input, times(i, inStride)))),
    transform(context, packed.buffer, done.buffer),
    forEach(i, [0, lengthOf(1)], copy(at(output, times(i, outStride)), at(done.buffer, i))),
  ];
  return asSizedEntry(context, [input, inStride, output, outStride], work, {
    role: 'strided',
    doc: ['Strides are in elements, between samples.'],
    needs: [
      needsRows(input, lengthOf(0), inStride, 1),
      needsRows(output, lengthOf(1), outStride, 1),
    ],
    worksInPlace: mayRunInPlace(context.kernel),
  });
}
