/** From a spec to unoptimised sweeps, and from those through their passes. */
import type { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { countOperations } from '../ir/counts.js';
import { Factor } from '../ir/factor.js';
import type { Graph } from '../ir/graph.js';
import { type PassName, runPasses } from '../passes/pipeline.js';
import type { Spec } from '../spec/spec.js';
import { isPruned, isSynthesis } from '../spec/traits.js';
import { isTypeThree } from '../spec/transform-types.js';
import { lengthOf, type Span, within } from '../spec/values.js';
import { type Analysis, buildAnalysis } from '../transforms/analysis.js';
import { cheapest, tabulate, vectorStarts } from '../util/arrays.js';
import { buildNested } from './nested.js';
import { passesFor } from './passes.js';
import { planScaling, type SweepPlan } from './scaling.js';
import { programOf, singleSweep, type Sweep } from './sweep.js';

interface Recipe {
  /** The sweeps go from samples to coefficients, whichever way the kernel runs. */
  readonly sweeps: readonly Sweep[];
  readonly passes: readonly PassName[];
  /** The scale of each kept coefficient. The sweeps apply it, unless the kernel leaves it out. */
  readonly scale?: readonly Constant[];
}

export function writeRecipe(spec: Spec, width = 1): Recipe {
  if (spec.nested) {
    const { graph, scale } = buildNested(spec);
    return { sweeps: singleSweep(graph), passes: passesFor(spec), scale };
  }
  const sides = spec.sides.map((_, side) => sideGraph(spec, side, width));
  const transforms = sides.map(({ graph, scale }) => ({ inputs: graph.inputs, scale }));
  const { orders, scale } = planScaling(spec, transforms);
  const recipes = orders.map((plans): Recipe => {
    const sweeps = plans.map(({ side, axis, lines, weights }) => {
      const byVector = weights && width > 1 ? inVectors(weights.flat(), width) : weights;
      return { axis, lines, graph: scaleOutputs(sides[side].graph, byVector) };
    });
    return { sweeps, passes: passesFor(spec), scale };
  });
  if (recipes.length === 1) return recipes[0];
  return cheapest(recipes, (recipe) => countOperations(programOf(followRecipe(recipe))).flops);
}

/** One side's transform, cut down to what is kept. */
export function sideGraph(spec: Spec, side: number, width = 1): Analysis {
  const { graph, scale } = buildAnalysis(spec, spec.sides[side], width);
  if (!isPruned(spec)) return { graph, scale };
  const kept = spec.keep[side];
  // A type 3 is a transpose, so what it keeps are the samples.
  if (isTypeThree(spec.type)) return { graph: keepInputs(graph, kept), scale };
  return { graph: keepOutputs(graph, kept, isSynthesis(spec)), scale: within(scale, kept) };
}

/** @param isTransposed whether its outputs become inputs, which overlapping vectors would add twice */
function keepOutputs(graph: Graph, kept: Span, isTransposed: boolean): Graph {
  if (graph.width === 1) return { ...graph, outputs: within(graph.outputs, kept) };
  const builder = new Builder(graph.inputs, graph.width);
  const lanes = builder
    .inline(graph, builder.allInputs())
    .flatMap((edge) => tabulate(graph.width, (lane) => ({ edge, lane })));
  const vectors = inVectors(within(lanes, kept), graph.width).map((vector, i, all) =>
    vector.map((source, lane) =>
      isTransposed && all[i - 1]?.includes(source) ? { edge: builder.zero(), lane } : source,
    ),
  );
  return builder.finish(vectors.map((vector) => builder.gather(vector)));
}

/** The vectors that cover these items. If there are too few to fill one, the last item is repeated. */
function inVectors<T>(items: readonly T[], width: number): T[][] {
  return vectorStarts(items.length, width).map((start) =>
    tabulate(width, (lane) => items[Math.min(start + lane, items.length - 1)]),
  );
}

/** Runs the passes. Transposing each sweep also reverses their order. */
export function followRecipe({ sweeps, passes }: Pick<Recipe, 'sweeps' | 'passes'>): Sweep[] {
  const done = sweeps.map((sweep) => ({ ...sweep, graph: runPasses(sweep.graph, passes) }));
  return passes.includes('transpose') ? done.reverse() : done;
}

/** The graph with the inputs outside the span held at zero. */
function keepInputs(graph: Graph, span: Span): Graph {
  const builder = new Builder(lengthOf(span));
  const inputs = tabulate(graph.inputs, (l) =>
    l < span.first || l > span.last ? builder.zero() : builder.input(l - span.first),
  );
  return builder.finish(builder.inline(graph, inputs));
}

/** Multiplies each output by its weights: one for each line or lane. */
export function scaleOutputs(graph: Graph, weights: SweepPlan['weights']): Graph {
  if (!weights) return graph;
  const builder = new Builder(graph.inputs, graph.width);
  const outputs = builder.inline(graph, builder.allInputs());
  return builder.finish(outputs.map((edge, k) => builder.mul(Factor.perLine(weights[k]), edge)));
}
