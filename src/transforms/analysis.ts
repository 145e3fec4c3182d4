/** One side's transform from samples to coefficients: the reduction of its type around a factorized core. */
import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import type { Edge, Graph } from '../ir/graph.js';
import type { Algorithm } from '../spec/algorithms.js';
import { halves } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { chunk, tabulate } from '../util/arrays.js';
import type { Factorization } from './factorization.js';
import { galois } from './galois.js';
import { middleWeight, unrolledMixed } from './mixed/tower.js';
import { coreOf, reductionOf, type Signed, signOf } from './reductions.js';
import { rotation } from './rotation.js';
import { tangent } from './tangent.js';
import { type Basis, unrolled, zerosOf } from './tower.js';
import { endWeight, normWeights } from './weights.js';

const BASES: Partial<Record<Algorithm, Basis>> = { galois, rotation };

const FACTORIZATIONS: Partial<Record<Algorithm, Factorization>> = {
  galois: unrolled(galois),
  tangent,
  rotation: unrolled(rotation),
};

/** Only a uniform algorithm has a basis. */
export function basisOf({ algorithm }: Spec): Basis {
  return BASES[algorithm]!;
}

/** Coefficient k is output k of the graph times scale[k]. */
export interface Analysis {
  readonly graph: Graph;
  readonly scale: readonly Constant[];
}

/** Builds the graph as its formulas are written. A width above 1 needs a uniform algorithm. */
export function buildAnalysis(spec: Spec, n: number, width = 1): Analysis {
  const reduction = reductionOf(spec, n);
  const builder = new Builder(reduction.samples / width, width);
  const read = (indices: readonly number[]): Edge => {
    const sums = indices.map((l) => reduction.input(l));
    const edge = readCoreInputs(builder, sums, (offset) => builder.input(offset / width));
    const weight = inputWeight(spec, n, indices[0]);
    return weight.isOne ? edge : builder.mul(weight, edge);
  };
  const factorization = halves(spec.type, n) ? FACTORIZATIONS[spec.algorithm]! : unrolledMixed;
  const coreOutputs = factorization(builder, coreOf(spec, n), read);
  const weights = normWeights(spec, n);
  const sources = tabulate(n, (k) => reduction.output(k));
  const outputs = chunk(sources, width).map((terms) =>
    withSigns(builder, terms, builder.gather(terms.map(({ index }) => coreOutputs[index]))),
  );
  return {
    graph: builder.finish(outputs),
    scale: sources.map(({ index }, k) => coreOutputs[index].scale.times(weights[k])),
  };
}

/** The scale that `buildAnalysis` gives for a uniform algorithm, with no graph built. */
export function towerScale(spec: Spec, n: number): Constant[] {
  const reduction = reductionOf(spec, n);
  const weights = normWeights(spec, n);
  const core = coreOf(spec, n);
  const scales = halves(spec.type, n)
    ? zerosOf(core).map((r) => basisOf(spec).scale(r))
    : tabulate(n, (index) => middleWeight(core, 'output', index));
  return tabulate(n, (k) => scales[reduction.output(k).index].times(weights[k]));
}

/** What the core's input l is multiplied by. In a tower that halves it is 1. */
export function inputWeight(spec: Spec, n: number, l: number): Constant {
  return l === 0 || l === n - 1 ? endWeight(spec) : middleWeight(coreOf(spec, n), 'input', l);
}

/**
 * A vector of the core's inputs.
 *
 * @param sums for each lane, the samples to add
 * @param vectorAt gives the vector of samples that starts at an offset, for one term of the sums
 */
export function readCoreInputs(
  builder: Builder,
  sums: readonly (readonly Signed[])[],
  vectorAt: (offset: number, term: number) => Edge,
): Edge {
  const { width } = builder;
  const vectors = sums[0].map((_, term) => {
    const samples = sums.map((terms) => terms[term]);
    const lanes = samples.map(({ index }) => ({
      edge: vectorAt(index - (index % width), term),
      lane: index % width,
    }));
    return withSigns(builder, samples, builder.gather(lanes));
  });
  return builder.sum(vectors);
}

/** Negates the lanes whose terms are negated. */
export function withSigns(builder: Builder, terms: readonly Signed[], edge: Edge): Edge {
  const factor = Factor.perLine(terms.map(signOf));
  return factor.isOne ? edge : builder.mul(factor, edge);
}
