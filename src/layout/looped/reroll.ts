/** Turns pieces of work that share a graph into loops, with what differs among them in tables. */
import { Builder } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { type Edge, type Graph, type Node, nodeOf } from '../../ir/graph.js';
import { loopOver, type Move, type Port, type Stage, type Step } from '../../ir/program.js';
import type { Spec } from '../../spec/spec.js';
import { hasTable, isSynthesis } from '../../spec/traits.js';
import { groupBy, remember } from '../../util/arrays.js';

const MOST_KINDS = 8;

/** A place, and how far it moves in each round of the inner loop. */
export interface StridedPlace {
  readonly offset: number;
  readonly step?: number;
}

/** The work on one sub-problem. */
export interface Piece {
  readonly graph: Graph;
  readonly reads: readonly StridedPlace[];
  readonly writes: readonly StridedPlace[];
  /** Shuffles that stand between those places and the graph, once the passes are done with it. */
  readonly access?: { readonly load: Graph; readonly store: Graph };
}

export interface LoopPass {
  readonly from: string;
  readonly to: string;
  readonly pieces: readonly Piece[];
  /** Of the inner loop. */
  readonly rounds: number;
}

/** Records a piece. Each `read` is a new input. */
export function pieceOf(
  width: number,
  work: (builder: Builder, read: (walk: StridedPlace) => Edge) => (StridedPlace & { edge: Edge })[],
): Piece {
  const builder = new Builder(Infinity, width);
  const reads: StridedPlace[] = [];
  const writes = work(builder, (walk) => builder.input(reads.push(walk) - 1));
  const graph = { ...builder.finish(writes.map(({ edge }) => edge)), inputs: reads.length };
  return { graph, reads, writes };
}

/** A loop for each kind of piece. */
export function reroll(
  { from, to, pieces, rounds }: LoopPass,
  finish: (step: Step, first: Piece) => Step,
  spec: Spec,
): Stage {
  return kindsOf(pieces, spec).map((alike) => {
    // Pieces come from the same code, so what the first uses twice, they all do.
    const tables = new Map<Factor, Factor>();
    const nodes = alike[0].graph.nodes.map((node, id): Node => {
      if (node.op !== 'mul') return node;
      const tableOf = (): Factor =>
        Factor.perProblem(alike.map(({ graph }) => (graph.nodes[id] as typeof node).factor));
      return { ...node, factor: remember(tables, node.factor, tableOf) };
    });
    const step = finish(
      {
        graph: { ...alike[0].graph, nodes },
        from: portFor(
          from,
          alike.map(({ reads }) => reads),
        ),
        to: portFor(
          to,
          alike.map(({ writes }) => writes),
        ),
      },
      alike[0],
    );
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
  // A table with scattered zeros and ones would make each piece a kind of its own. To multiply by
  // them rounds no differently, unless such a product is fused.
  const mayMultiply = hasTable(spec) && !(spec.fma && isSynthesis(spec));
  return kinds.length > MOST_KINDS && mayMultiply ? grouped(false) : kinds;
}

/** Equal for graphs in which the passes would find the same savings. */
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
function portFor(buffer: string, walks: readonly (readonly StridedPlace[])[]): Port {
  const places = walks[0].map(({ offset, step = 0 }, index) => {
    const lookup = walks.map((own) => own[index].offset - offset);
    const spacing = lookup[1] ?? 0;
    const byProblem: Move = lookup.every((shift, problem) => shift === problem * spacing)
      ? { counter: 'problem', times: spacing }
      : { counter: 'problem', times: 1, lookup };
    return { offset, moves: [byProblem, { counter: 'at', times: step } as const] };
  });
  return { buffer, places };
}
