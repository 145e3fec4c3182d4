/** One line's transform by the mixed tower, as a loop for each kind of butterfly in each level. */
import { chain } from '../../ir/builder.js';
import { type Program, signalOf, type Stage, type Step } from '../../ir/program.js';
import { passesFor } from '../../kernel/passes.js';
import { runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { isSynthesis } from '../../spec/traits.js';
import { lengthOf } from '../../spec/values.js';
import { reduce } from '../../transforms/reductions.js';
import { groupBy } from '../../util/arrays.js';
import { WORK } from '../looped/passes.js';
import { type Piece, reroll, type StridedPlace } from '../looped/reroll.js';
import { readyStep } from '../looped/step.js';
import { type ScatteredAccess, loading, type Scattered, storing } from './access.js';
import { tasksInLanes, type Tasks } from './tasks.js';
import { type Bundle, WorkArray } from './work.js';

/** @param width with vectors, the tasks must keep everything, as pruning cuts across them */
export function mixedLine(spec: Spec, tower: Tasks, width = 1): Program {
  const { n, kept } = tower;
  const work = new WorkArray(tower, width);
  const isBackward = isSynthesis(spec);
  const outer = [reduce(spec, n).samples, lengthOf(kept)].map((length, end): End => ({
    buffer: (end === 1) === isBackward ? 'input' : 'output',
    length,
    placesOf: (indices) => [indices],
  }));
  const inner: End = {
    buffer: WORK,
    length: work.length,
    placesOf: (...at) => work.placesOf(...at),
  };

  const finish = ({ graph, ...ports }: Step, { access }: Piece): Step => {
    const whole = chain(access!.load, runPasses(graph, passesFor(spec)), access!.store);
    return readyStep({ ...ports, graph: whole }, spec);
  };
  const levels = tower.levels.map((butterflies, level, { length }) => {
    const ends = [level === 0 ? outer[0] : inner, level === length - 1 ? outer[1] : inner];
    const [from, to] = isBackward ? ends.toReversed() : ends;
    const bundles = level === tower.top ? work.along(butterflies) : work.across(butterflies.flat());
    // Backwards, a task with no coefficients still has zeros to write.
    const needed = bundles.filter(({ tasks }) => isBackward || tasks[0].writes.length > 0);
    // Scalar steps come last, as vectors with spare lanes may write over their places.
    return [...groupBy(needed, (it) => it.width).values()].map((alike): Stage =>
      [...groupBy(alike, ({ tasks }) => tasks[0].rounds)].flatMap(([rounds, own]) => {
        const pieces = own.map((bundle) => pieceFor(bundle, from, to, isBackward));
        return reroll({ from: from.buffer, to: to.buffer, pieces, rounds }, finish, spec);
      }),
    );
  });

  const [samples, coefficients] = outer.map(({ length }) => signalOf(length));
  return {
    input: isBackward ? coefficients : samples,
    output: isBackward ? samples : coefficients,
    scratch: { [WORK]: signalOf(work.length) },
    body: (isBackward ? levels.reverse() : levels).flat(),
  };
}

/** A buffer that a level reads or writes. */
interface End {
  readonly buffer: string;
  readonly length: number;
  placesOf(indices: readonly number[], group?: number): Scattered[];
}

function pieceFor({ tasks, width, group }: Bundle, from: End, to: End, isBackward: boolean): Piece {
  const vectorsOf = (end: End, side: 'reads' | 'writes'): Scattered[][] =>
    tasks[0][side].map((_, i) =>
      end.placesOf(
        tasks.map((task) => task[side][i]),
        group,
      ),
    );
  const sources = vectorsOf(from, isBackward ? 'writes' : 'reads').map(([first]) => first);
  const load = loading(sources, width, from.length);
  const store = storing(vectorsOf(to, isBackward ? 'reads' : 'writes'), width, to.length);
  const walks = ({ starts }: ScatteredAccess): StridedPlace[] =>
    starts.map((offset, i) => ({
      offset,
      step: tasks[0].rounds > 1 ? (i % 2 === 0 ? width : -width) : 0,
    }));
  return {
    graph: tasksInLanes(tasks, width),
    reads: walks(load),
    writes: walks(store),
    access: { load: load.graph, store: store.graph },
  };
}
