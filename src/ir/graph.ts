/**
 * The signal-flow graph: an immutable list of operations in topological order.
 *
 * Signs ride on edges, so c·x and −c·x share a product, and there is no subtraction node. Every
 * value is a vector of `width` lanes; a scalar graph has width 1.
 */
import { groupBy } from '../util/arrays.js';
import type { Factor } from './factor.js';

/** A node's value: its index, or the bitwise complement of its index for the value negated. */
export type Edge = number;

export type Node = { readonly args: readonly Edge[] } & (
  | { readonly op: 'input'; readonly index: number }
  | { readonly op: 'zero' }
  /** args[0] + args[1] */
  | { readonly op: 'add' }
  /** factor · args[0] */
  | { readonly op: 'mul'; readonly factor: Factor }
  /** factor · args[0] + args[1] */
  | { readonly op: 'fma'; readonly factor: Factor }
  /** args[0] / 2^bits, to the nearest integer, ties to even */
  | { readonly op: 'round'; readonly bits: number }
  /** args[0], where a loop would pass it through memory. No product is merged or fused across it. */
  | { readonly op: 'seam' }
  /** Lane i is lane mask[i] of the args laid end to end. */
  | { readonly op: 'gather'; readonly mask: readonly number[] }
);

export interface Graph {
  readonly width: number;
  readonly inputs: number;
  readonly nodes: readonly Node[];
  readonly outputs: readonly Edge[];
}

/** One lane of a value. */
export interface Lane {
  readonly edge: Edge;
  readonly lane: number;
}

export function negate(edge: Edge): Edge {
  return ~edge;
}

export function negateIf(condition: boolean, edge: Edge): Edge {
  return condition ? ~edge : edge;
}

export function isNegated(edge: Edge): boolean {
  return edge < 0;
}

export function nodeOf(edge: Edge): number {
  return edge < 0 ? ~edge : edge;
}

/** The value, negated if the edge is. */
export function timesSignOf(edge: Edge, value: Edge): Edge {
  return edge < 0 ? ~value : value;
}

/** Where an edge leads once each node has a replacement. */
export function follow(edge: Edge, replacements: ArrayLike<Edge>): Edge {
  return timesSignOf(edge, replacements[nodeOf(edge)]);
}

/** The same operation on changed operands. The cases are spelt out, as V8 is slow to spread mixed shapes. */
export function mapArgs(node: Node, change: (edge: Edge) => Edge): Node {
  if (node.op === 'input' || node.op === 'zero') return node;
  const args = node.args.map(change);
  if (node.op === 'add' || node.op === 'seam') return { op: node.op, args };
  if (node.op === 'mul' || node.op === 'fma') return { op: node.op, factor: node.factor, args };
  return { ...node, args };
}

/** For each lane of a gather, the lane that it reads. */
export function lanesOf({ args, mask }: Node & { op: 'gather' }): Lane[] {
  const width = mask.length;
  return mask.map((place) => ({ edge: args[Math.floor(place / width)], lane: place % width }));
}

/** How many operands and outputs read each node. */
export function countUses({ nodes, outputs }: Graph): Int32Array {
  const uses = new Int32Array(nodes.length);
  for (const { args } of nodes) for (const edge of args) uses[nodeOf(edge)]++;
  for (const edge of outputs) uses[nodeOf(edge)]++;
  return uses;
}

/** For each node that is an output, which outputs it is. */
export function outputsByNode({ outputs }: Graph): Map<number, number[]> {
  return groupBy(outputs.keys(), (index) => nodeOf(outputs[index]));
}

/** For each node, the last node that reads it, or itself. */
export function lastReaders({ nodes }: Graph): number[] {
  const readers = nodes.map((_, id) => id);
  nodes.forEach(({ args }, id) => args.forEach((edge) => (readers[nodeOf(edge)] = id)));
  return readers;
}

/** For each node, the total delay of the longest path that ends in it. */
export function depths({ nodes }: Graph, delay: (node: Node) => number): number[] {
  const depth: number[] = [];
  for (const node of nodes) {
    depth.push(Math.max(0, ...node.args.map((edge) => depth[nodeOf(edge)])) + delay(node));
  }
  return depth;
}

/** Whether the nodes only move values. A step of such nodes never runs in place. */
export function onlyMoves(nodes: readonly Node[]): boolean {
  return nodes.every(({ op }) => op === 'input' || op === 'zero' || op === 'gather');
}
