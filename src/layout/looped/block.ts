/** A line's program run on every row or column of a block, with a line in each lane. */
import { LARGEST_AREA } from '../../frozen/thresholds.js';
import {
  type Loop,
  loopOver,
  type Move,
  type Port,
  portOf,
  type Program,
  sizeOf,
} from '../../ir/program.js';
import { inSequence, mapPorts, mapSteps } from '../../ir/statements.js';
import { transposition } from '../../ir/tiles.js';
import type { LoopedSweep } from '../../kernel/kernel.js';
import { blockOf, spacingOf } from '../../kernel/sweep.js';
import type { Spec } from '../../spec/spec.js';
import { product, tabulate } from '../../util/arrays.js';
import { readyStep } from './step.js';

/** The scratch buffer that holds transposed rows, one in each lane. */
const TILES = 'tiles';

export function loopedProgram(
  sweeps: readonly LoopedSweep[],
  spec: Spec,
  widths?: readonly number[],
): Program {
  if (sweeps.length === 1) return sweeps[0].line;
  return inSequence(sweeps.map((sweep, index) => overAllLines(sweep, spec, widths?.[index] ?? 1)));
}

/**
 * A block that is too large for the stack works in place, where rounds must not overlap. So its last
 * lines, which fill no vector, run in a scalar tail loop.
 */
export function overAllLines(sweep: LoopedSweep, spec: Spec, width: number): Program {
  const { lines } = sweep;
  const inVectors = lines - (lines % width);
  const isLarge = product(spec.sides) > LARGEST_AREA;
  if (inVectors === lines || !isLarge) return overLines(sweep, spec, width, { count: lines });
  const main = overLines(sweep, spec, width, { count: inVectors });
  const tail = overLines(sweep, spec, 1, { count: lines, first: inVectors });
  return { ...main, body: [[...main.body[0], ...tail.body[0]]] };
}

function overLines(
  sweep: LoopedSweep,
  spec: Spec,
  width: number,
  span: Pick<Loop, 'count' | 'first'>,
): Program {
  const { axis, line } = sweep;
  const lengths: Record<string, number> = {
    input: sizeOf(line.input),
    output: sizeOf(line.output),
  };
  const isTiled = axis === 'rows' && width > 1;
  const spread = ({ buffer, places }: Port, by: number, ...more: Move[]): Port => ({
    buffer,
    places: places.map(({ offset, moves }) => ({
      offset: offset * by,
      moves: [...more, ...moves.map((move) => ({ ...move, times: move.times * by }))],
    })),
  });
  const placed = mapPorts(line.body, (port) => {
    if (!(port.buffer in lengths)) return spread(port, width);
    if (isTiled) return spread({ ...port, buffer: TILES }, width);
    const spacing = spacingOf(sweep, lengths[port.buffer]);
    return spread(port, spacing.element, { counter: 'line', times: spacing.line });
  });
  const work =
    width === 1
      ? placed
      : mapSteps(placed, (step) => readyStep({ ...step, graph: { ...step.graph, width } }, spec));
  const tiling = (buffer: string): Loop[] => [transposing(buffer, lengths[buffer], width, spec)];
  const body = isTiled ? [tiling('input'), ...work, tiling('output')] : work;

  const sizes = Object.entries(line.scratch).map(([name, shape]) => [name, sizeOf(shape)] as const);
  if (isTiled) sizes.push([TILES, Math.max(lengths.input, lengths.output)]);
  return {
    input: blockOf(sweep, lengths.input),
    output: blockOf(sweep, lengths.output),
    scratch: Object.fromEntries(sizes.map(([name, rows]) => [name, { rows, columns: width }])),
    body: [[{ counter: 'line', ...span, stride: width, body }]],
  };
}

/** Transposes `width` rows of the input into the tiles, or the tiles into the output, a square at a time. */
function transposing(buffer: string, length: number, width: number, spec: Spec): Loop {
  const graph = transposition(width, width);
  const spaced = (by: number): number[] => tabulate(width, (i) => i * by);
  const byLine: Move = { counter: 'line', times: length };
  const rows = portOf(buffer, spaced(length), byLine, { counter: 'at', times: 1 });
  const tiles = portOf(TILES, spaced(width), { counter: 'at', times: width });
  const [from, to] = buffer === 'input' ? [rows, tiles] : [tiles, rows];
  return loopOver('at', length, width, readyStep({ graph, from, to }, spec));
}
