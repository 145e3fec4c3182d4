/** Common subexpression elimination. */
import { rewrite } from '../ir/builder.js';
import { type Edge, type Graph, type Node, nodeOf, timesSignOf } from '../ir/graph.js';
import { remember } from '../util/arrays.js';

/** Computes each operation once, up to sign: b − a reuses a − b, and c·(−x) reuses c·x. */
export function shareTerms(graph: Graph): Graph {
  const computed = new Map<string, Edge>();
  return rewrite(graph, (node, builder) => {
    // Every operation is odd: negating all of its operands negates its result.
    const ordered =
      node.op === 'add' ? node.args.toSorted((a, b) => nodeOf(a) - nodeOf(b)) : node.args;
    const first = ordered.at(0) ?? 0;
    const key = `${signature(node)}:${ordered.map((edge) => timesSignOf(first, edge)).join()}`;
    const shared = remember(computed, key, () => timesSignOf(first, builder.push(node)));
    return timesSignOf(first, shared);
  });
}

function signature(node: Node): string {
  if (node.op === 'mul' || node.op === 'fma') return `${node.op} ${node.factor.key}`;
  if (node.op === 'input') return `input ${node.index}`;
  if (node.op === 'round') return `round ${node.bits}`;
  return node.op === 'gather' ? `gather ${node.mask.join()}` : node.op;
}
