/** The headroom of a q31 graph: how far its inputs can be scaled up before any value overflows. */
import { productError, splitConstant } from '../algebra/q31.js';
import { MOST_FILLED } from '../frozen/thresholds.js';
import { evaluate, type Ring } from '../ir/evaluate.js';
import { type Graph, nodeOf } from '../ir/graph.js';
import { type Program, sizeOf } from '../ir/program.js';
import { largest, tabulate } from '../util/arrays.js';
import { nodeSizes } from './sensitivity.js';

/** The largest b for which a value of `peak` times full scale still fits a word after a left shift by b. */
export function headroomBits(peak: number): number {
  return Math.floor(Math.log2(MOST_FILLED / peak));
}

/** The largest magnitude of any value, for inputs of magnitude up to 1. */
export function peakOf(graph: Graph): number {
  return Math.max(1, peakAmong(graph, nodeSizes(graph)));
}

/** The largest of the nodes' magnitudes, and of the integer parts of their products, which are computed first. */
export function peakAmong(graph: Graph, sizes: readonly number[]): number {
  const wholes = graph.nodes.map((it) =>
    it.op === 'mul'
      ? Math.abs(splitConstant(it.factor.at(0).double).whole) * sizes[nodeOf(it.args[0])]
      : 0,
  );
  return largest([...sizes, ...wholes]);
}

/** Upper bounds on a value's magnitude and on its error. */
type WorstCase = readonly [size: number, error: number];

const WORST_CASES: Ring<WorstCase> = {
  zero: () => [0, 0],
  add: ([a, e], [b, f]) => [Math.min(a + b, 2 ** 31), e + f],
  negate: (it) => it,
  scale: ({ double }, [size, error]) => [
    Math.min(Math.abs(double) * size + 1, 2 ** 31),
    Math.abs(double) * error + productError(double, size),
  ],
};

/** The worst case of a program's outputs, if every error is at its worst at every node. */
export function worstCaseAfter(input: WorstCase, program: Program): WorstCase {
  const inputs = tabulate(sizeOf(program.input), () => input);
  const outputs = evaluate(program, WORST_CASES, inputs);
  return [largest(outputs.map(([size]) => size)), largest(outputs.map(([, error]) => error))];
}
