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
import { coefficientsOfCore, coreOf, reduce, signOf } from '../../transforms/reductions.js';
import { remember, tabulate } from '../../util/arrays.js';

/** A butterfly from samples to coefficients. */
export interface Task extends Butterfly {
  /** Slots, or in the first level samples. */
  readonly reads: readonly number[];
  /** Slots, or in the last level places among the kept coefficients. */
  readonly writes: readonly number[];
}

export interface Tasks extends Pick<MixedTower, 'top' | 'parts'> {
  readonly n: number;
  readonly kept: Span;
  /** For each level and butterfly: a task for each round, or between the ends one for all rounds. */
  readonly levels: readonly Task[][][];
}

export function tasksOf(spec: Spec, n: number, kept: Span, weights: SweepPlan['weights']): Tasks {
  const { levels, inputs, outputs, top, parts } = mixedTower(coreOf(spec, n));
  const reduction = reduce(spec, n);
  const coefficients = coefficientsOfCore(reduction, n);

  // Signs are products, so that tasks which differ only in them can share a vector.
  const fromSamples = ({ graph, slots, ...task }: Task): Task => {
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
    return { ...task, slots, graph: whole, reads };
  };

  const toCoefficients = ({ graph, slots, ...task }: Task): Task => {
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
    return { ...task, slots, graph: builder.finish(y), writes };
  };

  const joined = levels.map((butterflies, level) =>
    butterflies.map((butterfly) => {
      const join =
        level === 0 ? fromSamples : level === levels.length - 1 ? toCoefficients : undefined;
      const { graph, slots, rounds } = butterfly;
      if (!join) return [{ ...butterfly, reads: slots, writes: slots }];
      return tabulate(rounds, (round) => {
        const own = slotsAt(butterfly, round);
        return join({ graph, slots: own, rounds: 1, reads: own, writes: own });
      });
    }),
  );
  return { n, kept, levels: joined, top, parts };
}

const wholes = new WeakMap<Spec, Tasks>();

/** For a 1-D kernel, with every coefficient. Each width needs them, and a large size takes seconds. */
export function wholeTasks(spec: Spec): Tasks {
  return remember(wholes, spec, () => {
    const [n] = spec.sides;
    const [kept] = spec.keep;
    const side = { inputs: n, scale: within(towerScale(spec, n), kept) };
    const weights = leavesScale(spec) ? undefined : planScaling(spec, [side]).scale!;
    const padded = weights && tabulate(n, (k) => [weights[k - kept.first] ?? Constant.ONE]);
    return tasksOf(spec, n, { first: 0, last: n - 1 }, padded);
  });
}

/** One graph that runs a task in each lane. Spare lanes repeat the last. */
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
