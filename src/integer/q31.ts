/** --precision q31: the real program, scaled by powers of two so that it fills its words and never overflows them. */
import { Constant } from '../algebra/constant.js';
import { powerOfTwo, productError, saturated } from '../algebra/q31.js';
import { chain, graphOf } from '../ir/builder.js';
import type { Graph } from '../ir/graph.js';
import type { Program } from '../ir/program.js';
import type { Q31 } from '../kernel/kernel.js';
import { type Arithmetic } from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { FINISH, runPasses } from '../passes/pipeline.js';
import type { Spec } from '../spec/spec.js';
import { coefficientCount, coefficientsOf } from '../spec/traits.js';
import { UsageError } from '../spec/usage-error.js';
import { normWeights, userWeight } from '../transforms/weights.js';
import { largest, tabulate } from '../util/arrays.js';
import { factsOf, roundedUp } from './facts.js';
import { headroomBits, peakOf, worstCaseAfter } from './headroom.js';

/** After a larger left shift at the output, nearly every value would saturate. */
const LARGEST_OUTPUT_SHIFT = 28;

/** The spec, with its result divided by 2^bits. */
export function scaledDown(spec: Spec, bits: number): Spec {
  return { ...spec, gain: spec.gain.times(powerOfTwo(spec.inverse ? bits : -bits)) };
}

interface ScaledGraph {
  readonly graph: Graph;
  readonly scale?: readonly Constant[];
  /** The graph computes the transform divided by 2^bits. */
  readonly bits: number;
}

/** A short signal's graph, with its gain brought near 1. A large gain costs headroom, and a small one precision. */
export function unitGainGraph(spec: Spec): ScaledGraph {
  const norms = normWeights(spec, spec.sides[0]);
  const [{ first }] = coefficientsOf(spec);
  const weights = tabulate(coefficientCount(spec), (i) =>
    Math.abs(norms[first + i].times(userWeight(spec, i)).double),
  );
  const bits = spec.scaled ? 0 : Math.ceil(Math.log2(largest(weights)));
  const recipe = writeRecipe(scaledDown(spec, bits));
  return { graph: followRecipe(recipe)[0].graph, scale: recipe.scale, bits };
}

/** The unit-gain graph, with its inputs shifted left until its largest value fills a word. */
export function q31Graph(spec: Spec, inputBits: number): ScaledGraph {
  const { graph, scale, bits } = unitGainGraph(spec);
  const shift = 32 - inputBits + headroomBits(peakOf(graph));
  if (shift === 0) return { graph, scale, bits };
  const shifting = graphOf(graph.inputs, (builder, x) =>
    x.map((it) => builder.mul(powerOfTwo(shift), it)),
  );
  return { graph: runPasses(chain(shifting, graph), FINISH), scale, bits: bits - shift };
}

/** @param stages the programs that each of the kernel's values passes through */
export function q31Arithmetic(spec: Spec, shifts: Q31['shifts'], stages: readonly Program[]): Q31 {
  const { input, output } = shifts;
  if (output > LARGEST_OUTPUT_SHIFT)
    throw new UsageError(
      'nearly every output would saturate in 32 bits; use a smaller --gain or --input-bits',
      'gain',
    );
  const [size, error] = stages.reduce(worstCaseAfter, [2 ** (spec.inputBits - 1 + input), 0]);
  const shiftError = output === -1 ? 1 / 2 : productError(2 ** output, size);
  const errorBound = roundedUp(error * 2 ** output + shiftError);
  const most = Math.ceil(size * 2 ** output + errorBound);
  const facts = factsOf(spec.inputBits, saturated(-most), saturated(most), errorBound);
  return { kind: 'q31', shifts, facts };
}

/** Block floating point rounds a quiet frame's outputs, even where those of a loud one are only shifted up. */
export function withLastRounding(arithmetic: Arithmetic): Arithmetic {
  if (arithmetic.kind !== 'q31') return arithmetic;
  const { facts } = arithmetic;
  return { ...arithmetic, facts: { ...facts, errorBound: roundedUp(facts.errorBound + 1 / 2) } };
}
