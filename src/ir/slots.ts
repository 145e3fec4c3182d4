/** A shared graph has slots where its factors go, since those differ with the size and the sub-problem. */
import { Constant } from '../algebra/constant.js';
import { Factor } from './factor.js';
import type { Graph } from './graph.js';

/** A placeholder factor. It is a table, so that no pass can fold it or confuse it with another slot. */
export function slot(index: number): Factor {
  return Factor.ofProblems([Constant.of(index + 2), Constant.ONE]);
}

export function slotOf(factor: Factor): { index: number; isNegated: boolean } {
  return { index: Math.abs(factor.at(0).double) - 2, isNegated: factor.isNegative };
}

/** The graph with its slots filled. @param slots for each slot, its value in each sub-problem */
export function filled(graph: Graph, slots: readonly (readonly Constant[])[]): Graph {
  const factors = slots.map((run) => Factor.ofProblems(run));
  const nodes = graph.nodes.map((node) => {
    if (node.op !== 'mul' || !node.factor.isTable) return node;
    const { index, isNegated } = slotOf(node.factor);
    return { ...node, factor: isNegated ? factors[index].negate() : factors[index] };
  });
  return { ...graph, nodes };
}
