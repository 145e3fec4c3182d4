/** Lowers `k_batch`: whole rounds in vectors, then a tail loop of single transforms. */
import {
  allocate,
  and,
  at,
  atLeast,
  call,
  type Count,
  less,
  minus,
  number,
  plus,
  repeat,
  start,
  times,
  typeOf,
  variable,
  when,
} from '../code/build.js';
import type { Address, Buffer, Routine, Statement } from '../code/tree.js';
import { sizeOf } from '../ir/program.js';
import { graphsOf } from '../ir/statements.js';
import { lengthsOf, mayRunInPlace } from '../kernel/kernel.js';
import { type Round, scheduledRound } from '../layout/layout.js';
import { longestInRounds, prefetchFor } from '../layout/rounds.js';
import { workingType } from '../spec/storage.js';
import { roundsInLanes } from './columns/batch.js';
import { endsOf, NO_OFFSETS } from './ends.js';
import { asEntry, needs } from './entry.js';
import { pipelined } from './pipeline.js';
import { sharedRoutine } from './routine.js';
import type { ModuleContext } from './transform-code.js';

export function lowerBatch(context: ModuleContext): Routine {
  const { kernel, spec, platform, variant, prepared } = context;
  const buffers = endsOf(spec, NO_OFFSETS);
  const sizes = lengthsOf(kernel);
  const [count, i] = [variable('count', 'size'), variable('i', 'size')];
  const left = minus(count, i);
  const endsAt = (ahead: Count = 0): Address[] =>
    buffers.map((buffer, end) => at(buffer, times(plus(i, ahead), sizes[end])));

  const prefetchAhead = (step: Count, inRounds: boolean): Statement[] => {
    const plan =
      platform.isNative &&
      variant.bytes > 0 &&
      context.code.isFromPrograms &&
      !spec.compact &&
      prefetchFor(kernel, inRounds);
    if (!plan) return [];
    const prefetches = endsAt(times(plan.roundsAhead, step)).map((place, end): Statement => ({
      op: 'prefetch',
      at: place,
      count: times(step, sizes[end]),
    }));
    return [
      when(
        atLeast(left, plan.fewest),
        ...(plan.fetchesOutput ? prefetches.reverse() : prefetches.slice(0, 1)),
      ),
    ];
  };

  const longest = platform.isNative ? longestInRounds(kernel, variant) : undefined;
  const inRounds = (round: Round): Statement => {
    const { rows } = round.parts[0].program.input;
    const step = { ...number(rows, 'size'), alias: `${spec.name}_per_round` };
    const { parts, type, lengths } = partsOf(context, round);
    /** Calls the parts from `first` on. Each hands its vectors to the next. */
    const callParts = (first: number, given: Address | Buffer): Statement[] => {
      if (first === parts.length - 1) return [callPart(parts[first], given, endsAt()[1])];
      const array = allocate('xy'[first], type, lengths[first]);
      return [
        array,
        callPart(parts[first], given, array.buffer),
        ...callParts(first + 1, array.buffer),
      ];
    };
    if (!round.runsAhead || parts.length === 1) {
      const condition = longest
        ? and(atLeast(left, step), atLeast(longest, count))
        : atLeast(left, step);
      return repeat(i, condition, step, [
        ...prefetchAhead(step, true),
        ...callParts(0, endsAt()[0]),
      ]);
    }
    return pipelined({
      counter: i,
      step,
      left,
      type,
      length: lengths[0],
      start: (vectors, ahead) => callPart(parts[0], endsAt(ahead)[0], vectors),
      finish: (vectors) => [...prefetchAhead(step, true), ...callParts(1, vectors)],
    });
  };
  const callPart = (part: Routine, ...ends: (Address | Buffer)[]): Statement =>
    call(part, ...ends, ...prepared.filter((it) => part.parameters.includes(it)));

  const tailLoop = repeat(i, less(i, count), 1, [
    ...(!variant.round || longest ? prefetchAhead(1, false) : []),
    call(context.entry('one'), ...endsAt(), ...prepared),
  ]);
  const rounds = variant.round
    ? [inRounds(variant.round)]
    : roundsInLanes(context, buffers, [i, count]);
  const body = withTailLoop(rounds, tailLoop);
  return asEntry(
    context,
    { parameters: [...buffers, count, ...prepared], body },
    {
      role: 'batch',
      doc: [`${platform.hasSlices ? 'Any number of' : 'count'} transforms, back to back.`],
      needs: buffers.map((buffer, end) => needs(buffer, times(count, sizes[end]))),
      implied: { count, per: number(sizes[0]) },
      worksInPlace: mayRunInPlace(kernel),
    },
  );
}

/** The rounds, and then a loop that goes on from where they stopped. */
export function withTailLoop(rounds: Statement[], tail: Statement & { op: 'loop' }): Statement[] {
  return rounds.length > 0
    ? [start(tail.counter), ...rounds, tail]
    : [{ ...tail, first: number(0) }];
}

/** A round's routines, and the vectors between them. An engine gets one routine, as it would not interleave several. */
function partsOf(
  context: ModuleContext,
  round: Round & { lane?: string },
): { parts: Routine[]; type: Buffer['type']; lengths: number[] } {
  const { spec, platform } = context;
  const { width } = graphsOf(round.parts[0].program)[0];
  const type = { ...typeOf(workingType(spec), width), alias: `${spec.name}_round_vec` };
  const name = `${spec.name}_round`;
  const parts = platform.isNative
    ? round.parts.map(({ program, isLanewise, ...part }, i, { length }) =>
        sharedRoutine(context, {
          name: `${name}_${part.name}`,
          program,
          vectors: { input: i > 0 ? type : undefined, output: i < length - 1 ? type : undefined },
          note: isLanewise
            ? 'The scalar kernel again, on vectors.'
            : i === 0
              ? `A round of a batch. ${round.lane} in each lane.`
              : undefined,
        }),
      )
    : [sharedRoutine(context, { name, program: scheduledRound(round) })];
  return { parts, type, lengths: round.parts.map(({ program }) => sizeOf(program.output) / width) };
}
