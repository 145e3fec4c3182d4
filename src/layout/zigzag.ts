/** --zigzag: a program or graph that takes or gives its coefficients in the caller's order. */
import { Builder, graphOf } from '../ir/builder.js';
import type { Graph, Lane } from '../ir/graph.js';
import {
  isLoop,
  type Loop,
  loopOver,
  type Move,
  type Place,
  portOf,
  type Program,
  type Shape,
  sizeOf,
  type Step,
} from '../ir/program.js';
import { renameBuffer } from '../ir/statements.js';
import type { Spec } from '../spec/spec.js';
import { coefficientEnd, storedOrder } from '../spec/storage.js';
import { isSynthesis } from '../spec/traits.js';
import { chunk, inverted, range, tabulate, vectorStarts } from '../util/arrays.js';
import { finishVectors } from './layout.js';
import { vectorWidths } from './machines.js';

/** The scratch buffer that holds the coefficients in their natural order. */
const NATURAL = 'natural';
/** More coefficients than this are permuted by a loop, and not by shuffles. */
const MOST_SHUFFLED = 256;

/** Permutes the inputs or outputs of a scalar graph of the whole transform, which costs nothing. */
export function graphInStoredOrder(graph: Graph, spec: Spec): Graph {
  if (!spec.zigzag) return graph;
  const order = storedOrder(spec);
  if (!isSynthesis(spec)) return { ...graph, outputs: order.map((index) => graph.outputs[index]) };
  const places = inverted(order);
  const nodes = graph.nodes.map((it) =>
    it.op === 'input' ? { ...it, index: places[it.index] } : it,
  );
  return { ...graph, nodes };
}

/** @param most the widest vector that the permutation may use */
export function inStoredOrder(program: Program, spec: Spec, most = 1): Program {
  if (!spec.zigzag) return program;
  const [first] = program.body[0];
  if (!isLoop(first) && program.body.length === 1 && first.graph.width === 1) {
    return { ...program, body: [[{ ...first, graph: graphInStoredOrder(first.graph, spec) }]] };
  }
  const end = coefficientEnd(spec);
  const shape = program[end];
  // A vector stays within a row, as rows may be strided.
  const width = vectorWidths(spec).findLast((it) => it <= Math.min(most, shape.columns));
  const ordering =
    width && sizeOf(shape) <= MOST_SHUFFLED ? byShuffles(spec, shape, width) : byLoop(spec, shape);
  const body = renameBuffer(program.body, end, NATURAL);
  return {
    ...program,
    scratch: { ...program.scratch, [NATURAL]: shape },
    body: end === 'input' ? [[ordering], ...body] : [...body, [ordering]],
  };
}

function byShuffles(spec: Spec, { rows, columns }: Shape, width: number): Step {
  const isInput = isSynthesis(spec);
  const sources = isInput ? inverted(storedOrder(spec)) : storedOrder(spec);
  const starts = range(rows).flatMap((row) =>
    vectorStarts(columns, width).map((it) => row * columns + it),
  );
  const builder = new Builder(starts.length, width);
  const laneFor = (place: number): Lane => {
    const source = sources[place];
    const vector = starts.findIndex((start) => source < start + width);
    return { edge: builder.input(vector), lane: source - starts[vector] };
  };
  const vectors = starts.map((start) =>
    builder.gather(tabulate(width, (lane) => laneFor(start + lane))),
  );
  const [from, to] = (isInput ? ['input', NATURAL] : [NATURAL, 'output']).map((it) =>
    portOf(it, starts),
  );
  return { graph: finishVectors(builder.finish(vectors), spec), from, to };
}

/** Each round copies one of the caller's rows, with an index table for each column. */
function byLoop(spec: Spec, { rows, columns }: Shape): Loop {
  const order = chunk(storedOrder(spec), columns);
  const byRow: Move = { counter: 'problem', times: columns };
  const stored = portOf(coefficientEnd(spec), range(columns), byRow);
  const places = tabulate(columns, (column): Place => ({
    offset: 0,
    moves: [{ counter: 'problem', times: 1, lookup: order.map((row) => row[column]) }],
  }));
  const natural = { buffer: NATURAL, places };
  const [from, to] = isSynthesis(spec) ? [stored, natural] : [natural, stored];
  return loopOver('problem', rows, 1, { graph: graphOf(columns, (_, x) => x), from, to });
}
