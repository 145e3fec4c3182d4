/** Constant folding. */
import { type Builder, rewrite } from '../ir/builder.js';
import type { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, negateIf, nodeOf } from '../ir/graph.js';

/**
 * Removes multiplications by 0 and ±1 and additions of 0, merges a product of a product into one,
 * and moves the sign of each constant onto its edge.
 */
export function foldConstants(graph: Graph): Graph {
  return fold(graph, true);
}

/** Like `foldConstants`, but merges no products, so that every result rounds as before. */
export function foldExactly(graph: Graph): Graph {
  return fold(graph, false);
}

function fold(graph: Graph, merges: boolean): Graph {
  return rewrite(graph, (node, builder) => {
    const [a, b] = node.args;
    if (node.op === 'add') return add(builder, a, b);
    if (node.op === 'mul') return multiply(builder, node.factor, a, merges);
    if (node.op === 'seam' && isZero(builder, a)) return a;
    if (node.op !== 'fma') return builder.push(node);
    const isTrivial = node.factor.isUnit || node.factor.isZero;
    if (!isTrivial && !isZero(builder, a) && !isZero(builder, b)) return builder.push(node);
    return add(builder, multiply(builder, node.factor, a, merges), b);
  });
}

function isZero(builder: Builder, edge: Edge): boolean {
  return builder.nodes[nodeOf(edge)].op === 'zero';
}

function add(builder: Builder, a: Edge, b: Edge): Edge {
  if (isZero(builder, a)) return b;
  return isZero(builder, b) ? a : builder.add(a, b);
}

function multiply(builder: Builder, factor: Factor, a: Edge, merges: boolean): Edge {
  if (factor.isOne) return a;
  if (factor.isZero || isZero(builder, a)) return builder.zero();
  if (factor.isNegative || isNegated(a)) {
    const positive = factor.isNegative ? factor.negate() : factor;
    const product = multiply(builder, positive, nodeOf(a), merges);
    return negateIf(factor.isNegative !== isNegated(a), product);
  }
  const inner = builder.nodes[a];
  if (merges && inner.op === 'mul')
    return multiply(builder, factor.times(inner.factor), inner.args[0], merges);
  return builder.mul(factor, a);
}
