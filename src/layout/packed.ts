/** One large transform, with a sub-problem in each lane. */
import type { Graph } from '../ir/graph.js';
import { straightLine } from '../ir/program.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { ABILITIES } from '../spec/algorithms.js';
import { isFloating, isPruned, type Spec } from '../spec/spec.js';
import { finishVectors, type Layout } from './layout.js';

/** From this size, lanes inside one transform beat a transform in each lane. */
const SMALLEST_PACKED = 64;

export const PACKED: Layout = {
  lane: 'A sub-problem',
  isStrided: false,
  applies: ({ spec, sweeps }) => {
    const [n] = spec.sides;
    const isWhole = sweeps.length === 1 && !isPruned(spec);
    return (
      isWhole && isFloating(spec) && ABILITIES[spec.algorithm].isUniform && n >= SMALLEST_PACKED
    );
  },
  fits: ({ spec }, width) => [width ** 2 <= spec.sides[0]],
  build: ({ spec }, [width]) => ({
    single: straightLine(finishVectors(packedGraph(spec, width), spec)),
  }),
};

/** The whole transform as one graph on vectors of consecutive values. Needs n ≥ width². */
export function packedGraph(spec: Spec, width: number): Graph {
  return followRecipe(writeRecipe(spec, width))[0].graph;
}
