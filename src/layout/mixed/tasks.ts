/** The butterflies of a mixed tower, with the kernel's samples and coefficients joined on. */
import { Constant } from '../../algebra/constant.js';
import { Builder } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { type Graph, negateIf, type Node } from '../../ir/graph.js';
import { planScaling, type SweepPlan } from '../../kernel/scaling.js';
import type { Spec } from '../../spec/spec.js';
import { leavesScale } from '../../spec/traits.js';
import { type Span, within } from '../../spec/values.js';
import { inputWeight, towerScale } from '../../transforms/analysis.js';
import { type Butterfly, slotsAt } from '../../transforms/mixed/problem.js';
import { mixedTower, type MixedTower } from '../../transforms/mixed/tower.js';
import { coefficientsOfCore, coreOf, reductionOf, signOf } from '../../transforms/reductions.js';
import { remember, tabulate } from '../../util/arrays.js';

/** A butterfly with the places that it reads and writes, in the direction from samples to coefficients. */
export interface Task extends Butterfly {
  /** These are slots, or samples in the first level. */
  readonly reads: readonly number[];
  /** These are slots, or indices among the kept coefficients in the last level. */
  readonly writes: readonly number[];
}

export interface Tasks extends Pick<MixedTower, 'top' | 'parts'> {
  readonly n: number;
  readonly kept: Span;
  /** For each level and butterfly: a task for each round in the outer two levels, and otherwise one for all rounds. */
  readonly levels: readonly Task[][][];
}

export function tasksOf(spec: Spec, n: number, kept: Span, weights: SweepPlan['weights']): Tasks {
  const { levels, inputs, outputs, top, parts } = mixedTower(coreOf(spec, n));
  const reduction = reductionOf(spec, n);
  const coefficients = coefficientsOfCore(reduction, n);

  // Signs are products, so that tasks which differ only in them can share a vector.
  const fromSamples = (graph: Graph, slots: readonly number[]): Task => {
    const builder = new Builder(Infinity);
    const reads: number[] = [];
    const x = slots.map((slot) => {
      const { index: l, isNegated } = inputs[slot];
      const terms = reduction
        .input(l)
        .map((it) => builder.mul(signOf(it), builder.input(reads.push(it.index) - 1)));
      return negateIf(isNegated, builder.mul(inputWeight(spec, n, l), builder.sum(terms)));
    });
    const whole = { ...builder.finish(builder.inline(graph, x)), inputs: reads.length };
    return { graph: whole, slots, rounds: 1, reads, writes: slots };
  };

  const toCoefficients = (graph: Graph, slots: readonly number[]): Task => {
    const builder = new Builder(graph.inputs);
    const writes: number[] = [];
    const y = builder.inline(graph, builder.allInputs()).flatMap((edge, i) => {
      const { index, isNegated } = outputs[slots[i]];
      const k = coefficients[index].index;
      if (k < kept.first || k > kept.last) return [];
      writes.push(k - kept.first);
      const signed = builder.mul(signOf(coefficients[index]), negateIf(isNegated, edge));
      return weights ? builder.mul(Factor.perLine(weights[k - kept.first]), signed) : signed;
    });
    return { graph: builder.finish(y), slots, rounds: 1, reads: slots, writes };
  };

  const joined = levels.map((butterflies, level) =>
    butterflies.map((butterfly) => {
      const { graph, slots, rounds } = butterfly;
      if (level > 0 && level < levels.length - 1)
        return [{ ...butterfly, reads: slots, writes: slots }];
      const join = level === 0 ? fromSamples : toCoefficients;
      return tabulate(rounds, (round) => join(graph, slotsAt(butterfly, round)));
    }),
  );
  return { n, kept, levels: joined, top, parts };
}

const wholeTasksCache = new WeakMap<Spec, Tasks>();

/** The tasks of a 1-D kernel, with every coefficient. They are cached, as a large size takes seconds to build. */
export function wholeTasks(spec: Spec): Tasks {
  return remember(wholeTasksCache, spec, () => {
    const [n] = spec.sides;
    const [kept] = spec.keep;
    const side = { inputs: n, scale: within(towerScale(spec, n), kept) };
    const weights = leavesScale(spec) ? undefined : planScaling(spec, [side]).scale!;
    const padded = weights && tabulate(n, (k) => [weights[k - kept.first] ?? Constant.ONE]);
    return tasksOf(spec, n, { first: 0, last: n - 1 }, padded);
  });
}

/** One graph that runs a task in each lane. Spare lanes repeat the last task. */
export function tasksInLanes(tasks: readonly Task[], width: number): Graph {
  const [{ graph }] = tasks;
  if (width === 1) return graph;
  const graphs = tabulate(width, (lane) => (tasks[lane] ?? tasks.at(-1)!).graph);
  const nodes = graph.nodes.map((node, id): Node => {
    if (node.op !== 'mul') return node;
    const constants = graphs.map((it) => (it.nodes[id] as typeof node).factor.at(0));
    return { ...node, factor: Factor.perLine(constants) };
  });
  return { ...graph, width, nodes };
}
