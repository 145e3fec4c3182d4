/** What the tower is made of at sizes that do not halve: problems, and the steps that split them. */
import type Fraction from 'fraction.js';
import { Builder, graphOf } from '../../ir/builder.js';
import { type Edge, type Graph, negateIf } from '../../ir/graph.js';
import { runPasses } from '../../passes/pipeline.js';
import { remember, tabulate } from '../../util/arrays.js';
import type { Signed } from '../reductions.js';

/** A sum of cos jθ and sin jθ, to be evaluated at each θ in (−π, π) with nθ ≡ rπ modulo 2π. */
export interface Skew {
  /** Whether each j is half an odd number, as in a dct4, or whole, as in a dct3. */
  readonly kind: 'half' | 'whole';
  readonly n: number;
  /** Between 0 and 1. */
  readonly r: Fraction;
  /** Whether no other problem shares its graph in lanes or loops, so that the graph may exploit special angles. */
  readonly isAlone: boolean;
}

/** A sum of cos jθ alone or of sin jθ alone, to be evaluated at each θ = kπ/n. */
export interface TypeOne {
  readonly kind: 'dct1' | 'dst1';
  readonly n: number;
}

export type MixedProblem = Skew | TypeOne;

export function isSkew(problem: MixedProblem): problem is Skew {
  return 'r' in problem;
}

/** How many inputs a problem has, which is also how many outputs. */
export function slotCount({ kind, n }: MixedProblem): number {
  return n + (kind === 'dct1' ? 1 : kind === 'dst1' ? -1 : 0);
}

/** A graph that runs in place, on these slots and then on each set that follows from them. */
export interface Butterfly {
  readonly graph: Graph;
  readonly slots: readonly number[];
  /** With each round, the even entries of `slots` move up by one and the odd entries down. */
  readonly rounds: number;
}

export interface SubProblem {
  readonly problem: MixedProblem;
  /** The first of the slots in which the split leaves this sub-problem. */
  readonly start: number;
  /** The parent's output that is this sub-problem's output m. */
  readonly output: (m: number) => Signed;
}

export interface Split {
  readonly butterflies: readonly Butterfly[];
  readonly parts: readonly SubProblem[];
}

export function slotsAt({ slots }: Butterfly, round: number): number[] {
  return slots.map((slot, i) => slot + (i % 2 === 0 ? round : -round));
}

/**
 * The butterfly that joins j and m − j across p parts of m slots, for each j between 0 and m/2.
 *
 * @param origin the j of slot 0, which is ½ or a whole number
 */
export function acrossParts(p: number, m: number, origin: number, graph: () => Graph): Butterfly[] {
  const first = origin % 1 === 0 ? 1 : 1 / 2;
  const rounds = Math.ceil(m / 2 - first);
  const slots = tabulate(2 * p, (i) => (i >> 1) * m + (i % 2 === 0 ? first : m - first) - origin);
  return rounds > 0 ? [{ graph: graph(), slots, rounds }] : [];
}

/** The butterfly for a j that is its own mirror image, if that falls on slots. */
export function onAxis(count: number, m: number, start: number, graph: () => Graph): Butterfly[] {
  if (start % 1 !== 0) return [];
  return [{ graph: graph(), slots: tabulate(count, (t) => start + t * m), rounds: 1 }];
}

export function runButterflies(builder: Builder, all: readonly Butterfly[], x: Edge[]): void {
  for (const butterfly of all) {
    for (let round = 0; round < butterfly.rounds; round++) {
      const slots = slotsAt(butterfly, round);
      const inputs = slots.map((slot) => x[slot]);
      builder.inline(butterfly.graph, inputs).forEach((edge, i) => (x[slots[i]] = edge));
    }
  }
}

/** A problem's whole graph: one split, and then each of its parts. */
export function solveParts(
  { butterflies, parts }: Split,
  solve: (part: MixedProblem) => Graph,
): Graph {
  const size = parts.reduce((total, { problem }) => total + slotCount(problem), 0);
  return graphOf(size, (builder, x) => {
    runButterflies(builder, butterflies, x);
    const y = new Array<Edge>(size);
    for (const { problem, start, output } of parts) {
      const inputs = x.slice(start, start + slotCount(problem));
      builder.inline(solve(problem), inputs).forEach((edge, m) => {
        const { index, isNegated } = output(m);
        y[index] = negateIf(isNegated, edge);
      });
    }
    return y;
  });
}

const codelets = new Map<string, Graph>();

/** A graph that does not depend on r. It is made once, and simplified. */
export function codelet(name: string, inputs: number, work: Parameters<typeof graphOf>[1]): Graph {
  return remember(codelets, `${name} ${inputs}`, () =>
    runPasses(graphOf(inputs, work), ['fold-constants', 'share-terms', 'remove-dead-code']),
  );
}
