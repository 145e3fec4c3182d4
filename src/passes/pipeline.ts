/** The passes, and the order that they run in. */
import type { Graph } from '../ir/graph.js';
import { absorbNegations } from './absorb-negations.js';
import { foldConstants } from './fold-constants.js';
import { contract, fuse } from './fuse.js';
import { mergeButterflies } from './merge-butterflies.js';
import { removeDeadCode } from './remove-dead-code.js';
import { removeSeams } from './remove-seams.js';
import { schedule, scheduleFromEnds } from './schedule.js';
import { shareTerms } from './share-terms.js';
import { transpose } from './transpose.js';

export const PASSES = {
  'fold-constants': foldConstants,
  'share-terms': shareTerms,
  'merge-butterflies': mergeButterflies,
  'remove-dead-code': removeDeadCode,
  transpose,
  'simplify-transpose': simplifyTranspose,
  fuse,
  contract,
  'remove-seams': removeSeams,
  'absorb-negations': absorbNegations,
  schedule,
  'schedule-from-ends': scheduleFromEnds,
} satisfies Record<string, (graph: Graph) => Graph>;

export type PassName = keyof typeof PASSES;

/** Finds the savings in a graph built from matrices. */
export const SIMPLIFY: readonly PassName[] = ['fold-constants', 'share-terms', 'merge-butterflies'];

/** Makes a graph ready to print. None of these changes how a result is rounded. */
export const FINISH: readonly PassName[] = ['remove-dead-code', 'absorb-negations', 'schedule'];

export function runPasses(graph: Graph, names: readonly PassName[]): Graph {
  return names.reduce((current, name) => PASSES[name](current), graph);
}

/** Pruning leaves savings in a nested block that show only in its transpose. */
function simplifyTranspose(graph: Graph): Graph {
  const onTranspose: PassName[] = ['remove-dead-code', 'transpose', ...SIMPLIFY];
  return runPasses(graph, [...onTranspose, ...onTranspose]);
}
