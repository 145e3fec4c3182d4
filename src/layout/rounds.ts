/** How a batch goes through its transforms, a round at a time. */
import { chain } from '../ir/builder.js';
import type { Graph } from '../ir/graph.js';
import { portOf, type Program, type Shape, sizeOf } from '../ir/program.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Spec } from '../spec/spec.js';
import { tabulate } from '../util/arrays.js';
import { finishVectors } from './layout.js';

/**
 * A round that starts from this many vectors is one long chain of latencies, and leaves half the
 * registers free. So its first graph runs a round ahead.
 */
export const PIPELINED_VECTORS = 8;

/** A long batch asks for memory this far ahead, as a kernel's scattered reads defeat the hardware. */
const PREFETCH_VALUES = 256;
const TYPICAL_LANES = 8;
/** A batch is long while this many values remain. A short one is likely to be in the cache. */
const STREAMING_VALUES = 16384;
/** Larger transforms take so long that memory keeps up unasked. */
const LARGEST_PREFETCHED = 64;

/** The buffers of a round, and where its vectors start in them. */
interface Ends {
  readonly input: Shape;
  readonly reads: readonly number[];
  readonly output: Shape;
  readonly writes: readonly number[];
}

export interface Prefetch {
  readonly roundsAhead: number;
  /** It is done while this many transforms remain. */
  readonly fewest: number;
}

/** These graphs in turn. */
export function roundOf(graphs: readonly Graph[], ends: Ends, spec: Spec): Program[] {
  const programOf = (graph: Graph, { input, reads, output, writes }: Ends): Program => {
    const [from, to] = [portOf('input', reads), portOf('output', writes)];
    return {
      input,
      output,
      scratch: {},
      body: [[{ graph: finishVectors(graph, spec), from, to }]],
    };
  };
  const [first, ...rest] = graphs;
  if (first.outputs.length !== PIPELINED_VECTORS) return [programOf(chain(...graphs), ends)];
  const between = { rows: PIPELINED_VECTORS, columns: first.width };
  const vectors = tabulate(PIPELINED_VECTORS, (i) => i * first.width);
  return [
    programOf(first, { ...ends, output: between, writes: vectors }),
    programOf(chain(...rest), { ...ends, input: between, reads: vectors }),
  ];
}

/** @param inRounds whether the batch has rounds of its own, and does not call the single kernel */
export function prefetchFor({ spec, program }: Kernel, inRounds: boolean): Prefetch | undefined {
  const inputs = sizeOf(program.input);
  if (inputs > LARGEST_PREFETCHED) return undefined;
  const typicalRound = inRounds && spec.sides.length === 1 ? TYPICAL_LANES * inputs : inputs;
  return {
    roundsAhead: Math.ceil(PREFETCH_VALUES / typicalRound),
    fewest: Math.ceil(STREAMING_VALUES / inputs),
  };
}
