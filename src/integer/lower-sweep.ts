/**
 * One real sweep in fixed point. Each value has its own binary point: whole numbers stay whole
 * until they meet a product, and a product gets as many fraction bits as the sums after it can hold.
 */
import { type Edge, type Graph, isNegated, negateIf, type Node, nodeOf } from '../ir/graph.js';
import type { Bounds } from '../spec/values.js';
import { largest, range } from '../util/arrays.js';
import { narrowProduct, type ProductPlan, twoTo, wideProduct, WORD_LIMIT } from './products.js';
import { type Interval, magnitudeOf } from './sensitivity.js';
import { roundBounds, unionOf, Words } from './words.js';

export interface RangedSweep {
  readonly graph: Graph;
  /** For each line, the true range of each node. */
  readonly ranges: readonly (readonly Interval[])[];
}

export interface Incoming {
  /** The inputs' fraction bits. */
  readonly fraction: number;
  /** For each line, the worst error of each input. */
  readonly errors: readonly (readonly number[])[];
}

interface ProductPolicy {
  /** The fraction of its worst case that a multiplicand is expected to reach. */
  readonly typicalLevel: number;
  /** Whether a product, counted in graph order, may stay narrow with these errors on its lines. */
  accepts(product: number, errors: readonly number[]): boolean;
}

export interface LoweredSweep {
  readonly build: () => Graph;
  readonly outputBounds: Bounds;
  /** The outputs' fraction bits. */
  readonly fraction: number;
  /** For each line, the worst error that each product adds. */
  readonly productErrors: readonly (readonly number[])[];
  /** For each output, what its last rounding may add. */
  readonly roundingErrors: readonly number[];
}

/** edge / 2^fraction, which on each line is within errors[line] of the true value. */
interface Value {
  readonly edge: Edge;
  readonly fraction: number;
  readonly errors: readonly number[];
}

/** Covers the f64 rounding of the analysis itself. */
export const SLACK = 1 + 2 ** -32;

/** The most fraction bits that each node may have, given those allowed at the outputs. */
export function fractionLimits({ graph, ranges }: RangedSweep, atOutputs: number): number[] {
  const headroom = graph.nodes.map((_, id) => {
    const magnitude = largest(ranges.map((line) => magnitudeOf(line[id])));
    // The margin is only a guess at the rounding errors, as `Words` checks the result for overflow.
    return Math.floor(Math.log2(WORD_LIMIT / (magnitude * (1 + 1 / 64) + 1)));
  });
  const limits = [...headroom];
  for (const id of graph.outputs.map(nodeOf)) limits[id] = Math.min(limits[id], atOutputs);
  for (let id = graph.nodes.length - 1; id >= 0; id--) {
    if (graph.nodes[id].op !== 'add') continue;
    const operands = graph.nodes[id].args.map(nodeOf);
    const shared = Math.min(limits[id], ...operands.map((operand) => headroom[operand]));
    for (const operand of operands) limits[operand] = Math.min(limits[operand], shared);
  }
  return limits;
}

/**
 * The result is undefined if a value could overflow.
 *
 * @param next the most fraction bits that the next sweep accepts. Without a next sweep, outputs are integers.
 */
export function lowerSweep(
  sweep: RangedSweep,
  incoming: Incoming,
  policy: ProductPolicy,
  next?: number,
): LoweredSweep | undefined {
  const { graph, ranges } = sweep;
  const lines = range(ranges.length);
  const limits = fractionLimits(sweep, next ?? Infinity);
  const words = new Words(graph.inputs);
  const values: Value[] = [];
  const productErrors = lines.map((): number[] => []);

  const read = (edge: Edge): Value => {
    const { edge: word, fraction, errors } = values[nodeOf(edge)];
    return { edge: negateIf(isNegated(edge), word), fraction, errors };
  };
  const align = ({ edge, fraction }: Value, to: number): Edge => words.shift(edge, to - fraction);
  const boundsOn = (edge: Edge, { fraction, errors }: Omit<Value, 'edge'>): Bounds[] =>
    lines.map((line) => {
      const { centre, radius } = ranges[line][nodeOf(edge)];
      const middle = isNegated(edge) ? -centre : centre;
      const spread = radius * SLACK + errors[line];
      const unit = twoTo(fraction);
      return {
        low: Math.ceil((middle - spread) * unit),
        high: Math.floor((middle + spread) * unit),
      };
    });

  const multiply = (id: number, { factor, args }: Node & { op: 'mul' }): Value => {
    const x = read(args[0]);
    const operands = boundsOn(args[0], x);
    const request = {
      constants: lines.map((line) => factor.at(line).double * twoTo(limits[id] - x.fraction)),
      magnitudes: operands.map(({ low, high }) => Math.max(-low, high)),
    };
    const errorsOf = (it: ProductPlan): number[] =>
      it.errors.map((error) => error / twoTo(limits[id]));
    const narrow = narrowProduct(request, policy.typicalLevel);
    const plan = policy.accepts(productErrors[0].length, errorsOf(narrow))
      ? narrow
      : wideProduct(request, policy.typicalLevel === 1 ? narrow : narrowProduct(request, 1));
    const added = errorsOf(plan);
    added.forEach((error, line) => productErrors[line].push(error));
    const errors = added.map(
      (error, line) => error + Math.abs(factor.at(line).double) * x.errors[line],
    );
    const { drop, correction } = plan;
    const twos = correction ? 0 : commonTwos(plan.first, limits[id]);
    const fraction = limits[id] - twos;
    const first = plan.first.map((integer) => integer / twoTo(twos));
    const result = unionOf(boundsOn(id, { fraction, errors }));
    const edge = buildProduct(words, x.edge, operands, { drop, first, correction }, result);
    return { edge, fraction, errors };
  };

  const lower = (node: Node, id: number): Value => {
    if (node.op === 'mul') return multiply(id, node);
    if (node.op === 'zero') return { edge: words.zero(), fraction: 0, errors: lines.map(() => 0) };
    if (node.op === 'input') {
      const value = { ...incoming, errors: lines.map((line) => incoming.errors[line][node.index]) };
      return { ...value, edge: words.input(node.index, unionOf(boundsOn(id, value))) };
    }
    const [a, b] = node.args.map(read);
    const fraction = Math.max(a.fraction, b.fraction);
    const errors = lines.map((line) => a.errors[line] + b.errors[line]);
    const bounds = unionOf(boundsOn(id, { fraction, errors }));
    return { edge: words.add(align(a, fraction), align(b, fraction), bounds), fraction, errors };
  };

  for (const [id, node] of graph.nodes.entries()) {
    if (words.overflows) return undefined;
    values.push(lower(node, id));
  }

  const results = graph.outputs.map(read);
  const fraction = next === undefined ? 0 : largest(results.map((value) => value.fraction));
  const outputs = results.map((value) => align(value, fraction));
  if (words.overflows) return undefined;
  return {
    build: () => words.finish(outputs),
    outputBounds: unionOf(outputs.map((edge) => words.boundsOf(edge))),
    fraction,
    productErrors,
    roundingErrors: results.map((value) => (value.fraction > fraction ? 1 / 2 : 0)),
  };
}

/** How many factors of two all the integers share. A constant such as 1/8 only moves the binary point. */
function commonTwos(integers: readonly number[], most: number): number {
  let twos = 0;
  while (twos < most && integers.every((integer) => integer % twoTo(twos + 1) === 0)) twos++;
  return twos;
}

function buildProduct(
  words: Words,
  x: Edge,
  operands: readonly Bounds[],
  { drop, first, correction }: Omit<ProductPlan, 'errors'>,
  result: Bounds,
): Edge {
  const high = words.shift(x, -drop);
  const highs = operands.map((bounds) => roundBounds(bounds, drop));
  const leading = words.mul(first, high, highs);
  if (!correction) return leading;
  let residual = words.mul(correction.second, high, highs);
  if (drop > 0) {
    const half = twoTo(drop - 1);
    const low = words.add(x, ~words.shift(high, drop), { low: -half, high: half });
    residual = words.add(residual, words.mul(correction.third, low));
  }
  return words.add(leading, words.shift(residual, -correction.tail), result);
}
