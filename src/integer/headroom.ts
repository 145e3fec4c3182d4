/** Where a q31 kernel keeps its binary point: as high as it can, while no input makes any value overflow. */
import { powerOfTwo, productError, split } from '../algebra/q31.js';
import { MOST_FILLED } from '../frozen/thresholds.js';
import { chain, graphOf } from '../ir/builder.js';
import { evaluate, type Ring } from '../ir/evaluate.js';
import { type Graph, nodeOf } from '../ir/graph.js';
import { type Program, sizeOf } from '../ir/program.js';
import { FINISH, runPasses } from '../passes/pipeline.js';
import { largest, tabulate } from '../util/arrays.js';
import { nodeSizes } from './sensitivity.js';

/** The largest b for which this many full scales, times 2^b, fit a word. */
export function bitsSpare(peak: number): number {
  return Math.floor(Math.log2(MOST_FILLED / peak));
}

/** The most that any value reaches, for inputs up to 1. */
export function peakOf(graph: Graph): number {
  return Math.max(1, peakAmong(graph, nodeSizes(graph)));
}

/** The largest of the nodes' sizes, and of the products by whole numbers on the way to them. */
export function peakAmong(graph: Graph, sizes: readonly number[]): number {
  const wholes = graph.nodes.map((it) =>
    it.op === 'mul' ? Math.abs(split(it.factor.at(0).double).whole) * sizes[nodeOf(it.args[0])] : 0,
  );
  return largest([...sizes, ...wholes]);
}

/** The graph with its inputs first multiplied by 2^bits. */
export function prescaled(graph: Graph, bits: number): Graph {
  if (bits === 0) return graph;
  const raising = graphOf(graph.inputs, (builder, x) =>
    x.map((it) => builder.mul(powerOfTwo(bits), it)),
  );
  return runPasses(chain(raising, graph), FINISH);
}

/** How large a value can be, and how far from the truth. */
type Reach = readonly [size: number, error: number];

const REACHES: Ring<Reach> = {
  zero: () => [0, 0],
  add: ([a, e], [b, f]) => [Math.min(a + b, 2 ** 31), e + f],
  negate: (it) => it,
  scale: ({ double }, [size, error]) => [
    Math.min(Math.abs(double) * size + 1, 2 ** 31),
    Math.abs(double) * error + productError(double, size),
  ],
};

/** The reach of a program's outputs, if every error is at its worst at every node. */
export function reachOf(program: Program, inputs: Reach): Reach {
  const outputs = evaluate(
    program,
    REACHES,
    tabulate(sizeOf(program.input), () => inputs),
  );
  return [largest(outputs.map(([size]) => size)), largest(outputs.map(([, error]) => error))];
}
