/** Counts of the operations, constants, depth and live values of a program. */
import type { Constant } from '../algebra/constant.js';
import { largest, sum, unique } from '../util/arrays.js';
import { depths, type Graph, isNegated, lastReaders, type Node, nodeOf } from './graph.js';
import { isLoop, type Program, type Stage } from './program.js';
import { graphsOf, totalOver } from './statements.js';

export interface Counts {
  /** Additions and subtractions. */
  add: number;
  /** Multiplications by a constant, powers of two included. */
  mul: number;
  /** Fused multiply-adds, counted in neither `add` nor `mul`. */
  fma: number;
  /** Sign changes that no neighbouring operation could absorb. */
  neg: number;
  /** Rounding right shifts, in integer kernels. */
  shift: number;
  /** add + mul + 2 * fma */
  flops: number;
}

/** The negations that a node needs. A product takes a sign into its constant, and a sum takes one by subtracting. */
export function negationsIn({ op, args }: Node): number {
  if (op === 'add') return Number(args.every(isNegated));
  return op === 'round' || op === 'gather' ? args.filter(isNegated).length : 0;
}

export function countOperations({ body }: Program): Counts {
  const total = (count: (graph: Graph) => number): number =>
    totalOver(body, ({ graph }) => count(graph));
  const executed = (op: Node['op']): number =>
    total(({ nodes }) => nodes.filter((node) => node.op === op).length);
  const [add, mul, fma] = [executed('add'), executed('mul'), executed('fma')];
  const neg = total(
    ({ nodes, outputs }) => sum(nodes.map(negationsIn)) + outputs.filter(isNegated).length,
  );
  return { add, mul, fma, neg, shift: executed('round'), flops: add + mul + 2 * fma };
}

/** The distinct constants, without their signs. */
export function constantsOf(program: Program): Constant[] {
  const factors = graphsOf(program)
    .flatMap(({ nodes }) => nodes)
    .flatMap((node) => ('factor' in node ? node.factor : []));
  const distinct = new Map<string, Constant>();
  for (const { constants } of unique(factors))
    for (const it of constants) distinct.set(it.abs().key, it.abs());
  return [...distinct.values()];
}

/** Operations on the longest path, if each stage waits for the whole of the one before. */
export function criticalPath({ body }: Pick<Program, 'body'>): number {
  const delay = ({ args }: Node): number => Number(args.length > 0);
  const depthOf = (stage: Stage): number =>
    largest(stage.map((it) => (isLoop(it) ? criticalPath(it) : largest(depths(it.graph, delay)))));
  return sum(body.map(depthOf));
}

/** After each node, how many values a later node still needs. Outputs are stored at once. */
export function liveValues(graph: Graph): number[] {
  const readers = lastReaders(graph);
  let live = 0;
  return graph.nodes.map(({ args }, id) => {
    const ending = new Set(args.map(nodeOf).filter((arg) => readers[arg] === id));
    return (live += Number(readers[id] > id) - ending.size);
  });
}

export function mostLive(program: Program): number {
  return largest(graphsOf(program).flatMap(liveValues));
}
