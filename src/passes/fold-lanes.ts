/** Constant folding within the lanes of vectors. */
import type { Constant } from '../algebra/constant.js';
import { rewrite } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, type Lane, lanesOf, nodeOf } from '../ir/graph.js';
import { tabulate } from '../util/arrays.js';
import { removeDeadCode } from './remove-dead-code.js';

interface Product {
  readonly constant: Constant;
  readonly source: Lane;
}

/** What a lane holds, if that is zero or a product. */
type Content = 'zero' | Product | undefined;

/**
 * Merges a product of a product in each lane by itself. fold-constants does so in scalar code once
 * the zeros of a pruned kernel have left two products adjacent, and vectors must round alike.
 */
export function foldLanes(graph: Graph): Graph {
  const contents = new Map<number, Content[]>();
  const contentOf = ({ edge, lane }: Lane): Content => {
    const content = contents.get(nodeOf(edge))?.[lane];
    if (typeof content !== 'object' || !isNegated(edge)) return content;
    return { ...content, constant: content.constant.negate() };
  };
  const record = (edge: Edge, contentAt: (lane: number) => Content): Edge => {
    contents.set(edge, tabulate(graph.width, contentAt));
    return edge;
  };

  const folded = rewrite(graph, (node, builder) => {
    const [a, b] = node.args;
    if (node.op === 'zero') return record(builder.push(node), () => 'zero');
    if (node.op === 'gather') {
      const sources = lanesOf(node);
      return record(builder.push(node), (lane) => contentOf(sources[lane]));
    }
    if (node.op === 'add')
      return record(builder.push(node), (lane) => {
        const [first, second] = [contentOf({ edge: a, lane }), contentOf({ edge: b, lane })];
        return first === 'zero' ? second : second === 'zero' ? first : undefined;
      });
    if (node.op !== 'mul') return builder.push(node);
    const products = tabulate(graph.width, (lane) =>
      multiply(node.factor.at(lane), { edge: a, lane }, contentOf({ edge: a, lane })),
    );
    const operand = builder.gather(products.map(({ computed }) => computed.source));
    const factor = Factor.perLine(products.map(({ computed }) => computed.constant));
    return record(builder.mul(factor, operand), (lane) => products[lane].content);
  });
  return removeDeadCode(folded);
}

function multiply(
  constant: Constant,
  source: Lane,
  operand: Content,
): { computed: Product; content: Content } {
  const plain = { constant, source };
  if (operand === 'zero' || constant.isZero) return { computed: plain, content: 'zero' };
  const merged = operand && { constant: constant.times(operand.constant), source: operand.source };
  if (constant.abs().isOne) return { computed: plain, content: merged };
  return { computed: merged ?? plain, content: merged ?? plain };
}
