/** Turns pieces of work that share a graph into loops, with what differs among them in tables. */
import { Builder } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { type Edge, type Graph, type Node, nodeOf } from '../../ir/graph.js';
import { loopOver, type Move, type Port, type Stage, type Step } from '../../ir/program.js';
import type { Spec } from '../../spec/spec.js';
import { hasTable, isSynthesis } from '../../spec/traits.js';
import { groupBy, remember } from '../../util/arrays.js';
import { readyStep } from './step.js';

/** With more kinds of piece than this, a pass tries to merge kinds that differ only in their weights. */
const MOST_KINDS = 8;

/** A place, and how far it moves in each round of the inner loop. */
export interface StridedPlace {
  readonly offset: number;
  readonly step?: number;
}

/** A value, and the place to which it is written. */
export interface PlacedValue extends StridedPlace {
  readonly edge: Edge;
}

/** The work on one sub-problem. */
export interface Piece {
  readonly graph: Graph;
  readonly reads: readonly StridedPlace[];
  readonly writes: readonly StridedPlace[];
  /** The shuffles between those places and the graph. They are joined on after the graph is optimised. */
  readonly access?: { readonly load: Graph; readonly store: Graph };
}

export interface LoopPass {
  readonly from: string;
  readonly to: string;
  readonly pieces: readonly Piece[];
  /** The trip count of the inner loop. */
  readonly rounds: number;
}

/** Records a piece. Each `read` is a new input. */
export function pieceOf(
  width: number,
  work: (builder: Builder, read: (place: StridedPlace) => Edge) => PlacedValue[],
): Piece {
  const builder = new Builder(Infinity, width);
  const reads: StridedPlace[] = [];
  const writes = work(builder, (place) => builder.input(reads.push(place) - 1));
  const graph = { ...builder.finish(writes.map(({ edge }) => edge)), inputs: reads.length };
  return { graph, reads, writes };
}

/** A loop for each kind of piece. @param optimise gets each loop's step, and the first piece of that kind */
export function reroll(
  { from, to, pieces, rounds }: LoopPass,
  spec: Spec,
  optimise: (step: Step, first: Piece) => Step = (step) => step,
): Stage {
  return kindsOf(pieces, spec).map((alike) => {
    // The pieces come from the same code, so a factor that the first piece uses twice is used twice by all.
    const tables = new Map<Factor, Factor>();
    const nodes = alike[0].graph.nodes.map((node, id): Node => {
      if (node.op !== 'mul') return node;
      const tableOf = (): Factor =>
        Factor.perProblem(alike.map(({ graph }) => (graph.nodes[id] as typeof node).factor));
      return { ...node, factor: remember(tables, node.factor, tableOf) };
    });
    const graph = { ...alike[0].graph, nodes };
    const ports = { from: portFor(from, alike, 'reads'), to: portFor(to, alike, 'writes') };
    const step = readyStep(optimise({ graph, ...ports }, alike[0]), spec);
    return loopOver('problem', alike.length, 1, loopOver('at', rounds, 1, step));
  });
}

function kindsOf(pieces: readonly Piece[], spec: Spec): Piece[][] {
  const grouped = (seesWeights: boolean): Piece[][] => [
    ...groupBy(pieces, ({ graph, access }) =>
      [graph, ...Object.values(access ?? {})].map((it) => kindOf(it, seesWeights)).join(),
    ).values(),
  ];
  const kinds = grouped(true);
  // A table with scattered zeros and ones would make each piece a kind of its own. Multiplying by
  // 0 or 1 changes no rounding, unless that product is fused.
  const mayMultiply = hasTable(spec) && !(spec.fma && isSynthesis(spec));
  return kinds.length > MOST_KINDS && mayMultiply ? grouped(false) : kinds;
}

/** A key that is equal for graphs in which the passes would find the same savings. */
function kindOf({ nodes, outputs }: Graph, seesWeights: boolean): string {
  const unseen = new Set(seesWeights ? [] : outputs.map(nodeOf));
  const products: Factor[][] = [];
  const codes: number[] = [];
  for (const [id, node] of nodes.entries()) {
    codes.push(node.op.charCodeAt(0), node.args[0] ?? 0, node.args[1] ?? 0);
    if (node.op === 'gather') codes.push(...node.args, ...node.mask);
    if (node.op !== 'mul' || unseen.has(id)) continue;
    const { factor } = node;
    const twins = (products[nodeOf(node.args[0])] ??= []);
    twins.push(factor);
    const isTrivial = factor.isZero || factor.isUnit;
    codes.push(isTrivial ? factor.at(0).double : 2 + twins.findIndex((it) => it.equals(factor)));
  }
  return String.fromCharCode(...codes, ...outputs);
}

/** Places that are evenly spaced from piece to piece need no table. */
function portFor(buffer: string, pieces: readonly Piece[], side: 'reads' | 'writes'): Port {
  const places = pieces[0][side].map(({ offset, step = 0 }, index) => {
    const lookup = pieces.map((piece) => piece[side][index].offset - offset);
    const spacing = lookup[1] ?? 0;
    const byProblem: Move = lookup.every((shift, problem) => shift === problem * spacing)
      ? { counter: 'problem', times: spacing }
      : { counter: 'problem', times: 1, lookup };
    return { offset, moves: [byProblem, { counter: 'at', times: step } as const] };
  });
  return { buffer, places };
}
