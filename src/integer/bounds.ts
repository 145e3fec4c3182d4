/** The bounds of every value in an integer graph, which give each register its width. */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { rewrite } from '../ir/builder.js';
import type { Edge, Graph } from '../ir/graph.js';
import type { Bounds } from '../spec/values.js';
import { nodeRanges, signedInputs } from './sensitivity.js';

/** Covers the f64 rounding of the analysis, on values below 2³¹. */
const MARGIN = 2 ** -10;

/** The graph is linear, once each rounding counts as a division plus an input of at most ½. */
export function boundsOf(graph: Graph, inputBits: number): Bounds[] {
  let inputs = graph.inputs;
  const linearIds: Edge[] = [];
  const linear = rewrite(graph, (node, builder) => {
    const divided = (bits: number): Edge =>
      builder.mul(Constant.of(new Fraction(1, 2 ** bits)), node.args[0]);
    linearIds.push(
      node.op === 'round'
        ? builder.add(divided(node.bits), builder.input(inputs++))
        : builder.push(node),
    );
    return linearIds.at(-1)!;
  });
  const ranges = nodeRanges({ ...linear, inputs }, (i) =>
    i < graph.inputs ? signedInputs(inputBits) : { centre: 0, radius: 1 / 2 },
  );
  return linearIds.map((id) => {
    const { centre, radius } = ranges[id];
    return { low: Math.ceil(centre - radius - MARGIN), high: Math.floor(centre + radius + MARGIN) };
  });
}
