/**
 * Signs on edges are free only where an instruction can take them: −(a − b) is b − a, and −(c·x)
 * is (−c)·x, but −(a + b) is a negation. This pass picks, for each node, whether to compute its
 * value or the opposite, so that few negations are left. The search is local, so it may miss some.
 */
import { negationsIn } from '../ir/counts.js';
import {
  type Edge,
  type Graph,
  isNegated,
  mapArgs,
  negateIf,
  type Node,
  nodeOf,
} from '../ir/graph.js';

/** How many flips to try in removing one negation. */
const MOST_FLIPS = 200;

export function absorbNegations(graph: Graph): Graph {
  const flipped = graph.nodes.map(() => false);
  const adjust = (edge: Edge): Edge => negateIf(flipped[nodeOf(edge)], edge);
  const adjusted = (id: number): Node =>
    mapArgs(graph.nodes[id], (edge) => negateIf(flipped[id], adjust(edge)));
  const nodeSites = graph.nodes.map((node, id) => ({
    members: [id, ...node.args.map(nodeOf)],
    negates: () => (node.op === 'input' ? flipped[id] : negationsIn(adjusted(id)) > 0),
  }));
  const outputSites = graph.outputs.map((edge) => ({
    members: [nodeOf(edge)],
    negates: () => isNegated(adjust(edge)),
  }));

  // Hand each negation on to the node's readers, then chase those that reach an output.
  nodeSites.forEach((site, id) => (flipped[id] = site.negates()));
  repair([...nodeSites, ...outputSites], flipped);
  const nodes = graph.nodes.map((_, id) => withSignInConstant(adjusted(id)));
  return { ...graph, nodes, outputs: graph.outputs.map(adjust) };
}

/** A place that may need a negation, and the nodes whose signs decide it. */
interface Site {
  readonly members: readonly number[];
  negates(): boolean;
}

/** Fixes each site by a chain of flips that leaves no new negation behind, if there is one. */
function repair(sites: readonly Site[], flipped: boolean[]): void {
  const sitesOf = flipped.map((): Site[] => []);
  for (const site of sites) for (const id of site.members) sitesOf[id].push(site);
  const chain: number[] = [];
  let tries = 0;

  const fix = (site: Site): boolean => !site.negates() || site.members.some((id) => flip(id, site));
  const flip = (id: number, goal: Site): boolean => {
    if (chain.includes(id) || tries++ >= MOST_FLIPS) return false;
    const wereClean = sitesOf[id].filter((site) => !site.negates());
    const start = chain.push(id) - 1;
    flipped[id] = !flipped[id];
    if (!goal.negates() && wereClean.every(fix)) return true;
    for (const undone of chain.splice(start)) flipped[undone] = !flipped[undone];
    return false;
  };
  for (const site of sites) {
    chain.length = tries = 0;
    fix(site);
  }
}

/** A fused multiply-add keeps its signs, as processors have an instruction for each. */
function withSignInConstant(node: Node): Node {
  if (node.op !== 'mul' || !isNegated(node.args[0])) return node;
  return { ...node, factor: node.factor.negate(), args: [nodeOf(node.args[0])] };
}
