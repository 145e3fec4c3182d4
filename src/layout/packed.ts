/**
 * One transform, with its sub-problems in the lanes. From width² points on, each lane ends with a whole
 * sub-problem. Below that size, the lanes hold consecutive values at every level.
 */
import { graphOf } from '../ir/builder.js';
import type { Graph } from '../ir/graph.js';
import { portOf, sizeOf, straightLine } from '../ir/program.js';
import { inSequence } from '../ir/statements.js';
import type { Form } from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { foldLanes } from '../passes/fold-lanes.js';
import { ABILITIES } from '../spec/algorithms.js';
import { allSidesHalve } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { hasZeroWeight, isFloating, isPruned, isSynthesis } from '../spec/traits.js';
import { isTypeThree } from '../spec/transform-types.js';
import { vectorStarts } from '../util/arrays.js';
import { finishVectors, type Layout, type SingleTransform } from './layout.js';

/** The unrolled graph of this many vectors is hardly longer than the loops that would replace it. */
const MOST_VECTORS_UNLOOPED = 32;

export const PACKED: Layout<SingleTransform, Form> = {
  lane: 'A part of one transform',
  applies: ({ spec, program }, width) =>
    spec.sides.length === 1 &&
    isPackable(spec) &&
    allSidesHalve(spec) &&
    spec.sides[0] >= 2 * width &&
    sizeOf(program.input) >= width,
  build: ({ spec, program: { input, output } }, width) => {
    const graph = finishVectors(packedGraph(spec, width), spec);
    const outputs = sizeOf(output);
    if (outputs < width) {
      // The one output vector goes to scratch, from which its first values are copied.
      const copy = { ...graphOf(outputs, (_, x) => x), inputs: width };
      return { program: inSequence([straightLine(graph), straightLine(copy)]), isStrided: false };
    }
    const from = portOf('input', vectorStarts(sizeOf(input), width));
    const to = portOf('output', vectorStarts(outputs, width));
    const program = { input, output, scratch: {}, body: [[{ graph, from, to }]] };
    return { program, isStrided: false };
  },
};

/** For a looped kernel, which rounds as unrolled code does. */
export const SHORT_PACKED: Layout<SingleTransform, Form> = {
  ...PACKED,
  applies: (kernel, width) =>
    kernel.spec.sides[0] <= MOST_VECTORS_UNLOOPED * width && PACKED.applies(kernel, width),
};

/** The zeros of a pruned type 3 change which terms scalar code shares, and so how it rounds. */
export function isPackable(spec: Spec): boolean {
  const hasZeros = isPruned(spec) && isTypeThree(spec.type);
  return isFloating(spec) && ABILITIES[spec.algorithm].isUniform && !hasZeros;
}

/** The whole transform as one graph, on the vectors that cover its inputs and its outputs. */
export function packedGraph(spec: Spec, width: number): Graph {
  const [{ graph }] = followRecipe(writeRecipe(spec, width));
  const foldsZeros =
    (isPruned(spec) || hasZeroWeight(spec)) &&
    isSynthesis(spec) &&
    !ABILITIES[spec.algorithm].keepsItsSteps;
  return foldsZeros && !spec.fma ? foldLanes(graph) : graph;
}
