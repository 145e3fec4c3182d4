/** Builds graphs, and rebuilds them from others. */
import type { Constant } from '../algebra/constant.js';
import { remember, tabulate, unique } from '../util/arrays.js';
import { Factor } from './factor.js';
import { type Edge, follow, type Graph, type Lane, mapArgs, negate, type Node } from './graph.js';

/** Records operations exactly as they are asked for. Finding savings is left to the passes. */
export class Builder {
  readonly nodes: Node[] = [];
  private readonly inputNodes = new Map<number, Edge>();

  constructor(
    readonly inputs: number,
    readonly width = 1,
  ) {}

  push(node: Node): Edge {
    const append = (): Edge => this.nodes.push(node) - 1;
    return node.op === 'input' ? remember(this.inputNodes, node.index, append) : append();
  }

  input(index: number): Edge {
    return this.push({ op: 'input', index, args: [] });
  }

  allInputs(): Edge[] {
    return tabulate(this.inputs, (index) => this.input(index));
  }

  zero(): Edge {
    return this.push({ op: 'zero', args: [] });
  }

  add(a: Edge, b: Edge): Edge {
    return this.push({ op: 'add', args: [a, b] });
  }

  sub(a: Edge, b: Edge): Edge {
    return this.add(a, negate(b));
  }

  sum(terms: readonly Edge[]): Edge {
    return terms.length === 0 ? this.zero() : terms.reduce((total, term) => this.add(total, term));
  }

  mul(by: Factor | Constant, a: Edge): Edge {
    const factor = by instanceof Factor ? by : Factor.of(by);
    return this.push({ op: 'mul', factor, args: [a] });
  }

  fma(factor: Factor, a: Edge, addend: Edge): Edge {
    return this.push({ op: 'fma', factor, args: [a, addend] });
  }

  round(bits: number, a: Edge): Edge {
    return this.push({ op: 'round', bits, args: [a] });
  }

  seam(a: Edge): Edge {
    return this.push({ op: 'seam', args: [a] });
  }

  /** The vector made of these lanes. No node is needed if they already form one. */
  gather(lanes: readonly Lane[]): Edge {
    const args = unique(lanes.map(({ edge }) => edge));
    if (args.length === 1 && lanes.every(({ lane }, i) => lane === i)) return args[0];
    const mask = lanes.map(({ edge, lane }) => args.indexOf(edge) * this.width + lane);
    return this.push({ op: 'gather', mask, args });
  }

  /** The vector whose lane i is source(i). */
  gatherBy(source: (lane: number) => Lane): Edge {
    return this.gather(tabulate(this.width, source));
  }

  /** Copies a graph in, fed by these values, and returns its outputs. */
  inline(graph: Graph, inputs: readonly Edge[]): Edge[] {
    return replay(graph, (node) => (node.op === 'input' ? inputs[node.index] : this.push(node)));
  }

  finish(outputs: readonly Edge[]): Graph {
    return { width: this.width, inputs: this.inputs, nodes: this.nodes, outputs };
  }
}

/** The graph of what `work` makes of all its inputs. */
export function graphOf(
  inputs: number,
  work: (builder: Builder, x: Edge[]) => readonly Edge[],
  width = 1,
): Graph {
  const builder = new Builder(inputs, width);
  return builder.finish(work(builder, builder.allInputs()));
}

function replay(graph: Graph, replace: (node: Node) => Edge): Edge[] {
  const replacements: Edge[] = [];
  const replaced = (edge: Edge): Edge => follow(edge, replacements);
  for (const node of graph.nodes) replacements.push(replace(mapArgs(node, replaced)));
  return graph.outputs.map(replaced);
}

/** Rebuilds a graph node by node. `replace` gets each node with its args already replaced. */
export function rewrite(graph: Graph, replace: (node: Node, builder: Builder) => Edge): Graph {
  const builder = new Builder(graph.inputs, graph.width);
  return builder.finish(replay(graph, (node) => replace(node, builder)));
}

/** The graphs one after another, each fed by the outputs of the one before. */
export function chain(...graphs: readonly Graph[]): Graph {
  const feed = (builder: Builder, x: Edge[]): Edge[] =>
    graphs.reduce((values, graph) => builder.inline(graph, values), x);
  return graphOf(graphs[0].inputs, feed, graphs[0].width);
}

/** The graph with just these nodes, in this order. */
export function reorder(graph: Graph, order: readonly number[]): Graph {
  const places = new Int32Array(graph.nodes.length);
  order.forEach((id, place) => (places[id] = place));
  const move = (edge: Edge): Edge => follow(edge, places);
  const nodes = order.map((id) => mapArgs(graph.nodes[id], move));
  return { ...graph, nodes, outputs: graph.outputs.map(move) };
}
