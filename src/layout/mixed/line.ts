/** One line's transform by the mixed tower, as a loop for each kind of butterfly in each level. */
import { chain } from '../../ir/builder.js';
import { type Program, signalOf, type Stage, type Step } from '../../ir/program.js';
import { passesFor } from '../../kernel/passes.js';
import { runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { isSynthesis } from '../../spec/traits.js';
import { lengthOf } from '../../spec/values.js';
import { reductionOf } from '../../transforms/reductions.js';
import { transposedMatrix, groupBy } from '../../util/arrays.js';
import { WORK } from '../looped/passes.js';
import { type Piece, reroll, type StridedPlace } from '../looped/reroll.js';
import { loading, type Scattered, type Shuffles, storing } from './access.js';
import { type Tasks, tasksInLanes } from './tasks.js';
import { type Bundle, WorkArray } from './work.js';

/** @param width if over 1, the tasks must keep every coefficient, as pruning would cut across vectors */
export function mixedLine(spec: Spec, tower: Tasks, width = 1): Program {
  const { n, kept } = tower;
  const work = new WorkArray(tower, width);
  const isBackward = isSynthesis(spec);
  const outer = [reductionOf(spec, n).samples, lengthOf(kept)].map((length, end): LevelBuffer => ({
    buffer: (end === 1) === isBackward ? 'input' : 'output',
    length,
    placesOf: (indices) => [indices],
  }));

  const optimise = ({ graph, ...ports }: Step, { access }: Piece): Step => ({
    ...ports,
    graph: chain(access!.load, runPasses(graph, passesFor(spec)), access!.store),
  });
  const levels = tower.levels.map((butterflies, level, { length }) => {
    const buffers = [level === 0 ? outer[0] : work, level === length - 1 ? outer[1] : work];
    const [from, to] = isBackward ? buffers.toReversed() : buffers;
    const bundles = level === tower.top ? work.along(butterflies) : work.across(butterflies.flat());
    // In a synthesis, a task with no coefficients still has zeros to write.
    const needed = bundles.filter(({ tasks }) => isBackward || tasks[0].writes.length > 0);
    // Scalar steps come last, as vectors with spare lanes may clobber their places.
    return [...groupBy(needed, (it) => it.width).values()].map((alike): Stage =>
      [...groupBy(alike, ({ tasks }) => tasks[0].rounds)].flatMap(([rounds, group]) => {
        const pieces = group.map((bundle) => pieceFor(bundle, from, to, isBackward));
        return reroll({ from: from.buffer, to: to.buffer, pieces, rounds }, spec, optimise);
      }),
    );
  });

  const ends = outer.map(({ length }) => signalOf(length));
  const [input, output] = isBackward ? ends.reverse() : ends;
  const body = (isBackward ? levels.reverse() : levels).flat();
  return { input, output, scratch: { [WORK]: signalOf(work.length) }, body };
}

/** A buffer that a level reads or writes. */
interface LevelBuffer {
  readonly buffer: string;
  readonly length: number;
  placesOf(indices: readonly number[], group?: number): Scattered[];
}

function pieceFor(bundle: Bundle, from: LevelBuffer, to: LevelBuffer, isBackward: boolean): Piece {
  const { tasks, width, group } = bundle;
  const vectorsOf = (buffer: LevelBuffer, side: 'reads' | 'writes'): Scattered[][] =>
    transposedMatrix(tasks.map((task) => task[side])).map((lanes) => buffer.placesOf(lanes, group));
  const sources = vectorsOf(from, isBackward ? 'writes' : 'reads').map(([first]) => first);
  const load = loading(sources, width, from.length);
  const store = storing(vectorsOf(to, isBackward ? 'reads' : 'writes'), width, to.length);
  const placesOf = ({ starts }: Shuffles): StridedPlace[] =>
    starts.map((offset, i) => ({
      offset,
      step: tasks[0].rounds > 1 ? (i % 2 === 0 ? width : -width) : 0,
    }));
  return {
    graph: tasksInLanes(tasks, width),
    reads: placesOf(load),
    writes: placesOf(store),
    access: { load: load.graph, store: store.graph },
  };
}
