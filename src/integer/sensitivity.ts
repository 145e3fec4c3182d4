/** How large each node of a real graph can get, and how much an error in that node moves the outputs. */
import { rewrite } from '../ir/builder.js';
import { type Ring, trace } from '../ir/evaluate.js';
import { type Edge, type Graph, isNegated, negate, nodeOf } from '../ir/graph.js';
import { transpose } from '../passes/transpose.js';
import { range, tabulate } from '../util/arrays.js';

/** The values within `radius` of `centre`. */
export interface Interval {
  readonly centre: number;
  readonly radius: number;
}

export function magnitudeOf({ centre, radius }: Interval): number {
  return Math.abs(centre) + radius;
}

/** All signed integers of this width. */
export function signedInputs(bits: number): Interval {
  return { centre: -1 / 2, radius: 2 ** (bits - 1) - 1 / 2 };
}

/** Columns of a matrix are found this many at a time, which bounds the memory. */
const COLUMNS_AT_ONCE = 64;

/** Where the row of zeros starts. Most nodes depend on none of the current inputs, and then take no row of their own. */
const ZEROS = 0;

const signOf = (row: Edge): number => (isNegated(row) ? -1 : 1);

/** The coefficients of `count` inputs from `first` on. They are `sign` times the values from `pool[start]` on. */
interface Row {
  readonly pool: Float64Array;
  readonly start: number;
  readonly sign: number;
  readonly first: number;
  readonly count: number;
}

/** Calls `visit` with each output's coefficients, for a few inputs at a time. Rows of zeros are skipped. */
function forRows(graph: Graph, line: number, visit: (output: number, row: Row) => void): void {
  const width = Math.min(COLUMNS_AT_ONCE, graph.inputs);
  // An array for each row would cost more to allocate than to fill, so a row is an offset into one pool.
  const pool = new Float64Array(width * (1 + width + 2 * graph.nodes.length));
  let end = 0;
  const combine = (a: Edge, times: number, b: Edge): Edge => {
    const [x, y, p, q] = [nodeOf(a), nodeOf(b), signOf(a), times * signOf(b)];
    const start = (end += width);
    for (let i = 0; i < width; i++) pool[start + i] = p * pool[x + i] + q * pool[y + i];
    return start;
  };
  const rows: Ring<Edge> = {
    zero: () => ZEROS,
    add: (a, b) => (a === ZEROS ? b : b === ZEROS ? a : combine(a, 1, b)),
    negate: (a) => (a === ZEROS ? a : negate(a)),
    scale: (constant, a) => (a === ZEROS ? a : combine(ZEROS, constant.double, a)),
  };
  for (let i = 0; i < width; i++) pool[(1 + i) * width + i] = 1;
  for (let first = 0; first < graph.inputs; first += width) {
    const count = Math.min(width, graph.inputs - first);
    const units = tabulate(graph.inputs, (input) =>
      input >= first && input < first + count ? (1 + input - first) * width : ZEROS,
    );
    end = width * width;
    trace(graph, rows, units, line).outputs.forEach((row, output) => {
      if (row !== ZEROS)
        visit(output, { pool, start: nodeOf(row), sign: signOf(row), first, count });
    });
  }
}

/** The exact range of each node, as the inputs vary independently. */
export function nodeRanges(
  graph: Graph,
  rangeOf: (input: number) => Interval,
  line = 0,
): Interval[] {
  const inputs = tabulate(graph.inputs, rangeOf);
  const ranges = graph.nodes.map(() => ({ centre: 0, radius: 0 }));
  forRows(withEveryOutput(graph), line, (id, { pool, start, sign, first, count }) => {
    let { centre, radius } = ranges[id];
    for (let i = 0; i < count; i++) {
      centre += sign * pool[start + i] * inputs[first + i].centre;
      radius += Math.abs(pool[start + i]) * inputs[first + i].radius;
    }
    ranges[id].centre = centre;
    ranges[id].radius = radius;
  });
  return ranges;
}

/** The graph with each of its nodes as an output. */
export function withEveryOutput(graph: Graph): Graph {
  return { ...graph, outputs: range(graph.nodes.length) };
}

/** The largest magnitude of each node, for inputs of magnitude up to 1. */
export function nodeSizes(graph: Graph): number[] {
  return nodeRanges(graph, () => ({ centre: 0, radius: 1 })).map(({ radius }) => radius);
}

/** For each input, its coefficient in each output. */
export function columnsOf(graph: Graph, line = 0): Float64Array[] {
  const transposed = transpose(graph);
  const height = transposed.inputs;
  const matrix = new Float64Array(graph.inputs * height);
  forRows(transposed, line, (input, { pool, start, sign, first, count }) => {
    for (let i = 0; i < count; i++) matrix[input * height + first + i] = sign * pool[start + i];
  });
  return tabulate(graph.inputs, (input) => matrix.subarray(input * height, (input + 1) * height));
}

/** The graph with an extra input added to each product, which stands for the error of that product. */
export function withErrorInputs(graph: Graph): Graph {
  let inputs = graph.inputs;
  const noisy = rewrite(graph, (node, builder) => {
    const value = builder.push(node);
    return node.op === 'mul' ? builder.add(value, builder.input(inputs++)) : value;
  });
  return { ...noisy, inputs };
}
