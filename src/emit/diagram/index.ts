/** A kernel's signal-flow graph as a picture, or as data for other tools. */
import { countOperations } from '../../ir/counts.js';
import { flatten } from '../../ir/evaluate.js';
import { type Edge, type Graph, isNegated, nodeOf } from '../../ir/graph.js';
import type { Kernel } from '../../kernel/kernel.js';
import { flagsOf } from '../../spec/command.js';
import type { Spec } from '../../spec/spec.js';
import { isSynthesis } from '../../spec/traits.js';
import { UsageError } from '../../spec/usage-error.js';
import { product } from '../../util/arrays.js';
import { block, fileText } from '../../util/lines.js';
import { describeCounts, GENERATED_MARK } from '../header.js';
import { operationLabel } from './labels.js';
import { drawSvg } from './svg.js';

export const GRAPH_FORMATS = ['svg', 'dot', 'json'] as const;
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

const MOST_POINTS: Record<GraphFormat, number> = { svg: 64, dot: 64, json: 4096 };

/** This check needs only the spec, so a graph that is too large is refused before it is built. */
export function checkGraphSize({ sides }: Spec, format: GraphFormat): void {
  if (product(sides) <= MOST_POINTS[format]) return;
  const remedy = format === 'json' ? 'use a smaller --n' : 'use a smaller --n, or --format json';
  throw new UsageError(
    `a graph of ${product(sides)} points is too large to read as ${format}, whose limit is ${MOST_POINTS[format]}; ${remedy}`,
    'n',
  );
}

export function emitGraph({ spec, program }: Kernel, format: GraphFormat): string {
  const graph = flatten(program);
  const title = `${spec.scaled ? 'scaled ' : ''}${spec.name}: ${describeCounts(countOperations(program))}`;
  if (format === 'svg') return drawSvg(graph, title, isSynthesis(spec));
  return format === 'dot' ? printDot(graph, title) : printJson(graph, spec);
}

function printDot({ nodes, outputs }: Graph, title: string): string {
  const link = (edge: Edge, to: string, label?: string): string => {
    const style = [
      ...(isNegated(edge) ? ['style=dashed', 'color="#b2182b"'] : []),
      ...(label ? [`label="${label}"`] : []),
    ];
    return `n${nodeOf(edge)} -> ${to}${style.length > 0 ? ` [${style.join(', ')}]` : ''};`;
  };
  const statements = nodes.flatMap((node, id) => {
    const attributes =
      node.op === 'input'
        ? `label="x${node.index}", shape=plain`
        : node.args.length === 2
          ? 'label="+", shape=circle, width=0.25, fixedsize=true'
          : `label="${operationLabel(node)}", shape=box, height=0.25`;
    const factorOn = (i: number): string | undefined =>
      node.op === 'fma' && i === 0 ? operationLabel(node) : undefined;
    return [
      `n${id} [${attributes}];`,
      ...node.args.map((edge, i) => link(edge, `n${id}`, factorOn(i))),
    ];
  });
  const inputs = nodes.flatMap(({ op }, id) => (op === 'input' ? [`n${id};`] : []));
  const body = [
    `label="${title}; dashed edges are subtracted";`,
    'rankdir=LR;',
    ...statements,
    ...outputs.flatMap((edge, k) => [`y${k} [shape=plain];`, link(edge, `y${k}`)]),
    `{ rank=source; ${inputs.join(' ')} }`,
    `{ rank=sink; ${outputs.map((_, k) => `y${k};`).join(' ')} }`,
  ];
  return fileText([`// ${GENERATED_MARK}`, ...block('digraph', body)]);
}

function printJson({ inputs, nodes, outputs }: Graph, spec: Spec): string {
  const edgeOf = (edge: Edge): object => ({ node: nodeOf(edge), sign: isNegated(edge) ? -1 : 1 });
  const list = (items: readonly object[]): string =>
    `[\n${items.map((item) => `    ${JSON.stringify(item)}`).join(',\n')}\n  ]`;
  const described = nodes.map((node, id) => ({
    id,
    op: node.op,
    ...(node.op === 'input' ? { index: node.index } : { args: node.args.map(edgeOf) }),
    ...('factor' in node && {
      constant: node.factor.at(0).toString(),
      value: node.factor.at(0).double,
    }),
    ...(node.op === 'round' && { bits: node.bits }),
  }));
  return `{
  "comment": ${JSON.stringify(GENERATED_MARK)},
  "flags": ${JSON.stringify(flagsOf(spec))},
  "inputs": ${inputs},
  "nodes": ${list(described)},
  "outputs": ${list(outputs.map(edgeOf))}
}
`;
}
