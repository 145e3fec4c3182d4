import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import type { Edge, Graph } from '../ir/graph.js';
import type { Algorithm } from '../spec/algorithms.js';
import type { Spec } from '../spec/spec.js';
import { chunk, tabulate } from '../util/arrays.js';
import type { Factorization } from './factorization.js';
import { galois } from './galois.js';
import { reduce, type Signed } from './reductions.js';
import { rotation } from './rotation.js';
import { tangent } from './tangent.js';
import { type Basis, unrolled } from './tower.js';
import { normWeight } from './weights.js';

const BASES: Partial<Record<Algorithm, Basis>> = { galois, rotation };

const FACTORIZATIONS: Record<Algorithm, Factorization> = {
  galois: unrolled(galois),
  tangent,
  rotation: unrolled(rotation),
};

/** For an algorithm that is uniform. */
export function basisOf({ algorithm }: Spec): Basis {
  return BASES[algorithm]!;
}

/** One side's transform from samples to coefficients: output k of the graph times scale[k]. */
export interface Analysis {
  readonly graph: Graph;
  readonly scale: readonly Constant[];
}

/** Builds the graph as its formulas are written. A width above 1 needs a uniform algorithm. */
export function buildAnalysis(spec: Spec, n: number, width = 1): Analysis {
  const reduction = reduce(spec, n);
  const builder = new Builder(reduction.samples / width, width);
  const withSigns = (terms: readonly Signed[], edge: Edge): Edge => {
    const signs = terms.map(({ isNegated }) => (isNegated ? Constant.ONE.negate() : Constant.ONE));
    const factor = Factor.perLine(signs);
    return factor.isOne ? edge : builder.mul(factor, edge);
  };
  const readSamples = (terms: readonly Signed[]): Edge => {
    const lanes = terms.map(({ index }) => ({
      edge: builder.input(Math.floor(index / width)),
      lane: index % width,
    }));
    return withSigns(terms, builder.gather(lanes));
  };
  const readCoreInputs = (indices: readonly number[]): Edge => {
    const sums = indices.map((l) => reduction.input(l));
    return builder.sum(sums[0].map((_, term) => readSamples(sums.map((terms) => terms[term]))));
  };

  const core = { type: reduction.core, n, skew: spec.skew };
  const coreOutputs = FACTORIZATIONS[spec.algorithm](builder, core, readCoreInputs);
  const sources = tabulate(n, (k) => reduction.output(k));
  const outputs = chunk(sources, width).map((terms) =>
    withSigns(terms, builder.gather(terms.map(({ index }) => coreOutputs[index]))),
  );
  return {
    graph: builder.finish(outputs),
    scale: sources.map(({ index }, k) => coreOutputs[index].scale.times(normWeight(spec, n, k))),
  };
}
