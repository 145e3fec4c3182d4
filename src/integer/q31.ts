/** --precision q31: the real program, scaled by powers of two so that it fills its words and never overflows them. */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { productError, saturated } from '../algebra/q31.js';
import type { Graph } from '../ir/graph.js';
import type { Program } from '../ir/program.js';
import type { Q31 } from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import type { Spec } from '../spec/spec.js';
import { coefficientCount, coefficientsOf } from '../spec/traits.js';
import { UsageError } from '../spec/usage-error.js';
import { normWeights, userWeight } from '../transforms/weights.js';
import { largest, tabulate } from '../util/arrays.js';
import { inputFacts } from './facts.js';
import { bitsSpare, peakOf, prescaled, reachOf } from './headroom.js';

/** Beyond this, a step within the kernel is more than any output has. */
const MOST_BITS_RAISED = 28;

/** The spec, with its result divided by 2^bits. */
export function scaledDown(spec: Spec, bits: number): Spec {
  return { ...spec, gain: spec.gain.mul(new Fraction(2).pow(spec.inverse ? bits : -bits)) };
}

export interface ScaledGraph {
  readonly graph: Graph;
  readonly scale?: readonly Constant[];
  /** The power of two by which it falls short of the transform. */
  readonly bits: number;
}

/** A short signal's graph with a gain near 1. A large or small one would cost it its headroom or its precision. */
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

/** The same, with its inputs shifted up until its largest value fills a word. */
export function q31Graph(spec: Spec, inputBits: number): ScaledGraph {
  const { graph, scale, bits } = unitGainGraph(spec);
  const shift = 32 - inputBits + bitsSpare(peakOf(graph));
  return { graph: prescaled(graph, shift), scale, bits: bits - shift };
}

/** @param stages the programs that each of the kernel's values passes through */
export function q31Arithmetic(spec: Spec, shifts: Q31['shifts'], stages: readonly Program[]): Q31 {
  const { input, output } = shifts;
  if (output > MOST_BITS_RAISED)
    throw new UsageError(
      'nearly every output would saturate in 32 bits; use a smaller --gain or --input-bits',
      'gain',
    );
  const [size, error] = stages.reduce((reach, it) => reachOf(it, reach), [
    2 ** (spec.inputBits - 1 + input),
    0,
  ] as readonly [number, number]);
  const errorBound =
    Math.ceil(
      (error * 2 ** output + (output === -1 ? 1 / 2 : productError(2 ** output, size))) * 1000,
    ) / 1000;
  const most = Math.ceil(size * 2 ** output + errorBound);
  return {
    kind: 'q31',
    shifts,
    facts: {
      ...inputFacts(spec.inputBits),
      outputMin: saturated(-most),
      outputMax: saturated(most),
      errorBound,
    },
  };
}
