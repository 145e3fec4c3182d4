/** Turns multiplications and the additions that follow them into fused multiply-adds. */
import { Builder, rewrite } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, lastReaders, mapArgs, nodeOf, timesSignOf } from '../ir/graph.js';
import { cheapest } from '../util/arrays.js';
import { removeDeadCode } from './remove-dead-code.js';
import { shareTerms } from './share-terms.js';

/** Pushing factors onward wins unless few products feed many outputs, so both ways are tried. */
export function fuse(graph: Graph): Graph {
  const readers = lastReaders(graph);
  // Pushing divides by every factor that a later node reads.
  const hasZeroLane = graph.nodes.some(
    (node, id) =>
      'factor' in node && readers[id] > id && node.factor.constants.some(({ isZero }) => isZero),
  );
  const candidates = hasZeroLane ? [contract(graph)] : [contract(graph), pushFactors(graph)];
  return cheapest(candidates, ({ nodes }) => nodes.length);
}

/** Fuses only c·x + y. Run unfused, the result rounds exactly as the original does. */
export function contract(graph: Graph): Graph {
  const contracted = rewrite(graph, (node, builder) => {
    if (node.op !== 'add') return builder.push(node);
    for (const side of [1, 0]) {
      const edge = node.args[side];
      const product = builder.nodes[nodeOf(edge)];
      if (product.op !== 'mul') continue;
      const multiplicand = timesSignOf(edge, product.args[0]);
      return builder.fma(product.factor, multiplicand, node.args[1 - side]);
    }
    return builder.push(node);
  });
  return removeDeadCode(contracted);
}

/** factor · edge, with the multiplication not yet done. */
interface Deferred {
  readonly factor: Factor;
  readonly edge: Edge;
}

/** Rewrites a·x + b·y as a·(x + (b/a)·y), and defers the factor a to whatever reads the sum. */
function pushFactors(graph: Graph): Graph {
  const builder = new Builder(graph.inputs, graph.width);
  const values: Deferred[] = [];
  const read = (edge: Edge): Deferred => {
    const value = values[nodeOf(edge)];
    return { ...value, edge: timesSignOf(edge, value.edge) };
  };
  const apply = (edge: Edge): Edge => {
    const value = read(edge);
    return value.factor.isOne ? value.edge : builder.mul(value.factor, value.edge);
  };
  const add = (a: Deferred, b: Deferred): Deferred => {
    const [kept, fused] = b.factor.isOne ? [b, a] : [a, b];
    const ratio = fused.factor.over(kept.factor);
    const edge = ratio.isOne
      ? builder.add(a.edge, b.edge)
      : builder.fma(ratio, fused.edge, kept.edge);
    return { factor: kept.factor, edge };
  };
  const multiply = (a: Deferred, by: Factor): Deferred => ({ ...a, factor: a.factor.times(by) });
  for (const node of graph.nodes) {
    const [a, b] = node.args;
    if (node.op === 'add') values.push(add(read(a), read(b)));
    else if (node.op === 'mul') values.push(multiply(read(a), node.factor));
    else values.push({ factor: Factor.ONE, edge: builder.push(mapArgs(node, apply)) });
  }
  return shareTerms(builder.finish(graph.outputs.map(apply)));
}
