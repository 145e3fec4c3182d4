/** A batch of small square blocks that stay in registers. Each vector holds one row of several blocks. */
import { Builder, chain, rewrite } from '../ir/builder.js';
import { Factor } from '../ir/factor.js';
import type { Graph, Lane } from '../ir/graph.js';
import { straightLine } from '../ir/program.js';
import { withEnd } from '../ir/statements.js';
import { transposition } from '../ir/tiles.js';
import type { Kernel, Unrolled } from '../kernel/kernel.js';
import type { Sweep } from '../kernel/sweep.js';
import type { Spec } from '../spec/spec.js';
import { coefficientEnd, type End, storedOrder } from '../spec/storage.js';
import { isPruned, isSynthesis } from '../spec/traits.js';
import { chunk, inverted, range, tabulate } from '../util/arrays.js';
import { finishVectors, type Layout, type Round, type PictureTile } from './layout.js';
import { PIPELINED_VECTORS } from './rounds.js';

export const SIDE_BY_SIDE: Layout<Round> = {
  lane: 'A row or column of one of the blocks',
  applies: ({ spec, form: { sweeps } }, width) =>
    sweeps.length === 2 &&
    !isPruned(spec) &&
    spec.sides.every((it) => it === spec.sides[0] && width % it === 0),
  build: (kernel, width) => {
    const { spec } = kernel;
    const [side] = spec.sides;
    const shape = { rows: width / side, columns: side * side };
    const starts = tabulate(side, (vector) => vector * width);
    const [first, ...rest] = stagesOf(kernel, width);
    const [load, store] = [reordering(spec, 'input', width), reordering(spec, 'output', width)];
    const [start, finish] = [chain(load, first), chain(...rest, store)].map((it) =>
      straightLine(finishVectors(it, spec)),
    );
    const parts = [
      { name: 'start', program: withEnd(start, 'input', shape, starts) },
      { name: 'finish', program: withEnd(finish, 'output', shape, starts) },
    ];
    return { parts, runsAhead: side === PIPELINED_VECTORS };
  },
};

/**
 * The same layout for the blocks of a picture, whose samples lie side by side already. The first half
 * runs a round ahead of the second.
 */
export function tileOf(kernel: Kernel<Unrolled>, width: number): PictureTile | undefined {
  const { spec } = kernel;
  const [side] = spec.sides;
  const fits = side <= PIPELINED_VECTORS && side * side >= width;
  if (!fits || !SIDE_BY_SIDE.applies(kernel, width)) return undefined;
  const ordering = reordering(spec, coefficientEnd(spec), width);
  const samples = { rows: side, columns: width };
  const coefficients = { rows: width / side, columns: side * side };
  const [stages, input, output] = isSynthesis(spec)
    ? [[ordering, ...stagesOf(kernel, width)], coefficients, samples]
    : [[...stagesOf(kernel, width), ordering], samples, coefficients];
  // Either way, the first half ends with the transposition between the sweeps.
  const half = 3;
  return {
    start: straightLine(finishVectors(chain(...stages.slice(0, half)), spec), input),
    finish: straightLine(finishVectors(chain(...stages.slice(half)), spec), undefined, output),
  };
}

/** The sweeps and transposes, on vectors that each hold one row of every block. */
function stagesOf({ spec, form: { sweeps } }: Kernel<Unrolled>, width: number): Graph[] {
  const transpose = transposition(spec.sides[0], width);
  return sweeps.flatMap((sweep) => {
    const graph = onEveryBlock(sweep, width);
    return sweep.axis === 'rows' ? [transpose, graph, transpose] : [graph];
  });
}

/** The shuffles between vectors of rows and the blocks as they lie in memory, back to back, at this end. */
function reordering(spec: Spec, end: End, width: number): Graph {
  const [side] = spec.sides;
  const order = end === coefficientEnd(spec) ? storedOrder(spec) : range(side * side);
  // For each place in memory: lane `side · block + column` of vector `row`.
  const positions = range(width / side).flatMap((block) =>
    order.map((index) => Math.floor(index / side) * width + block * side + (index % side)),
  );
  const sources = end === 'input' ? inverted(positions) : positions;
  const builder = new Builder(side, width);
  const lanes = sources.map((it): Lane => ({
    edge: builder.input(Math.floor(it / width)),
    lane: it % width,
  }));
  return builder.finish(chunk(lanes, width).map((vector) => builder.gather(vector)));
}

/** The sweep's graph, with its constants for each line repeated for each block. */
function onEveryBlock({ graph, lines }: Sweep, width: number): Graph {
  return rewrite({ ...graph, width }, (node, builder) => {
    if (!('factor' in node)) return builder.push(node);
    const factor = Factor.perLine(tabulate(width, (lane) => node.factor.at(lane % lines)));
    return builder.push({ ...node, factor });
  });
}
