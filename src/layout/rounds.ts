/** How a batch goes through its transforms, a round at a time. */
import { sizeOf } from '../ir/program.js';
import { graphsOf } from '../ir/statements.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Round, SingleTransform } from './layout.js';

/**
 * A round that starts from this many vectors is one long dependency chain, and leaves half the registers
 * free. So it is software-pipelined: its first part runs a round ahead.
 */
export const PIPELINED_VECTORS = 8;

/** A long batch prefetches this far ahead, as a kernel's scattered reads defeat the hardware prefetcher. */
const PREFETCH_VALUES = 256;
const TYPICAL_LANES = 8;
/** A batch prefetches while this many values remain. A shorter batch is likely to be in the cache. */
const STREAMING_VALUES = 16384;
/** Above this size, prefetching the outputs gains nothing, and the inputs pay only once the batch is beyond the L2 cache. */
const [LARGEST_SHORT, LONG_STREAMING_VALUES] = [64, 2 ** 18];
/** A larger input would evict the scratch of the transform that runs before it. */
const LARGEST_PREFETCHED = 4096;

/** A batch of more values than this comes from main memory. */
const MOST_CACHED_VALUES = 2 ** 21;

interface Prefetch {
  readonly roundsAhead: number;
  /** Prefetching stops when fewer transforms than this remain. */
  readonly fewest: number;
  readonly fetchesOutput: boolean;
}

/** @param inRounds whether the batch has rounds of its own, and does not call the single kernel */
export function prefetchFor({ spec, program }: Kernel, inRounds: boolean): Prefetch | undefined {
  const inputs = sizeOf(program.input);
  if (inputs > LARGEST_SHORT) {
    const pays = !inRounds && spec.sides.length === 1 && inputs <= LARGEST_PREFETCHED;
    const fewest = Math.ceil(LONG_STREAMING_VALUES / inputs);
    return pays ? { roundsAhead: 1, fewest, fetchesOutput: false } : undefined;
  }
  const typicalRound = inRounds && spec.sides.length === 1 ? TYPICAL_LANES * inputs : inputs;
  return {
    roundsAhead: Math.ceil(PREFETCH_VALUES / typicalRound),
    fewest: Math.ceil(STREAMING_VALUES / inputs),
    fetchesOutput: true,
  };
}

/**
 * The longest batch that runs in rounds. Main memory is fastest when read in order, so a longer batch
 * makes single calls, provided that those can keep up: they must be vectorised, and free of loops.
 */
export function longestInRounds(
  { program }: Kernel,
  { single, round }: { single?: SingleTransform; round?: Round },
): number | undefined {
  const keepsUp = single && graphsOf(single.program).length === 1;
  return keepsUp && !round?.runsAhead
    ? Math.ceil(MOST_CACHED_VALUES / sizeOf(program.input))
    : undefined;
}
