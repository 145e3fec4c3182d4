/** From a spec to unoptimised sweeps, and the list of passes that turns them into the kernel. */
import type { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { countOperations } from '../ir/counts.js';
import { Factor } from '../ir/factor.js';
import type { Graph } from '../ir/graph.js';
import { FINISH, type PassName, runPasses, SIMPLIFY } from '../passes/pipeline.js';
import { isPruned, type Spec } from '../spec/spec.js';
import { lengthOf, type Span } from '../spec/values.js';
import { buildAnalysis } from '../transforms/analysis.js';
import { isSynthesis, userWeight } from '../transforms/weights.js';
import { cheapest, chunk, combinations, tabulate } from '../util/arrays.js';
import { type Axis, programOf, type Sweep } from './sweep.js';

export interface Recipe {
  /** From samples to coefficients, whichever way the kernel runs. */
  readonly sweeps: readonly Sweep[];
  readonly passes: readonly PassName[];
  /** For each kept coefficient. The last sweep applies it, unless the kernel is scaled. */
  readonly scale: readonly Constant[];
}

export function writeRecipe(spec: Spec, width = 1): Recipe {
  const sides = spec.sides.map((n, side) => {
    const { graph, scale } = buildAnalysis(spec, n, width);
    if (!isPruned(spec)) return { graph, scale };
    const kept = spec.keep[side];
    // A type 3 is a transpose, so what it keeps are the samples.
    if (spec.type.endsWith('3')) return { graph: keepInputs(graph, kept), scale };
    return {
      graph: { ...graph, outputs: within(graph.outputs, kept) },
      scale: within(scale, kept),
    };
  });
  const scale = combinations(sides.map((side) => side.scale)).map((weights, index) =>
    weights.reduce((total, weight) => total.times(weight), userWeight(spec, index)),
  );
  const passes: PassName[] = [
    ...SIMPLIFY,
    ...(isSynthesis(spec) ? (['transpose', 'fold-constants'] as const) : []),
    ...(spec.fma ? (['fuse'] as const) : []),
    ...FINISH,
  ];
  const scaled = (graph: Graph, weights: readonly (readonly Constant[])[]): Graph =>
    spec.scaled ? graph : scaleOutputs(graph, weights);

  if (sides.length === 1) {
    const graph = scaled(sides[0].graph, chunk(scale, width));
    return { sweeps: [{ graph, axis: 'columns', lines: 1 }], passes, scale };
  }
  const graphs = { columns: sides[0].graph, rows: sides[1].graph };
  const byRow = chunk(scale, sides[1].scale.length);
  const weights = { columns: byRow, rows: byRow[0].map((_, l) => byRow.map((row) => row[l])) };
  const inOrder = (first: Axis, second: Axis): Recipe => ({
    sweeps: [
      { graph: graphs[first], axis: first, lines: graphs[second].inputs },
      {
        graph: scaled(graphs[second], weights[second]),
        axis: second,
        lines: graphs[first].outputs.length,
      },
    ],
    passes,
    scale,
  });
  const rowsFirst = inOrder('rows', 'columns');
  if (!isPruned(spec)) return rowsFirst;
  // The second sweep runs only on what the first keeps, so the order matters.
  return cheapest(
    [rowsFirst, inOrder('columns', 'rows')],
    (recipe) => countOperations(programOf(followRecipe(recipe))).flops,
  );
}

/** Runs the passes. Transposing each sweep also reverses their order. */
export function followRecipe({ sweeps, passes }: Pick<Recipe, 'sweeps' | 'passes'>): Sweep[] {
  const done = sweeps.map((sweep) => ({ ...sweep, graph: runPasses(sweep.graph, passes) }));
  return passes.includes('transpose') ? done.reverse() : done;
}

function within<T>(items: readonly T[], { first, last }: Span): T[] {
  return items.slice(first, last + 1);
}

/** The graph with its other inputs held at zero. */
function keepInputs(graph: Graph, span: Span): Graph {
  const builder = new Builder(lengthOf(span));
  const inputs = tabulate(graph.inputs, (l) =>
    l < span.first || l > span.last ? builder.zero() : builder.input(l - span.first),
  );
  return builder.finish(builder.inline(graph, inputs));
}

/** Multiplies each output by its weights: one for each line or lane. */
function scaleOutputs(graph: Graph, weights: readonly (readonly Constant[])[]): Graph {
  const builder = new Builder(graph.inputs, graph.width);
  const outputs = builder.inline(graph, builder.allInputs());
  return builder.finish(outputs.map((edge, k) => builder.mul(Factor.perLine(weights[k]), edge)));
}
