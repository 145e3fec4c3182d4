/** The table of a window's slopes. */
import { powerOfTwo } from '../../algebra/q31.js';
import type { Table, TablePart } from '../../code/tree.js';
import type { Context } from '../../lower/context.js';
import { tableOf } from '../../lower/tables.js';
import { workingType } from '../../spec/storage.js';
import { isSymmetric } from '../../spec/window.js';
import { startsOf } from '../../util/arrays.js';
import { overlapFactors, windowBits } from './program.js';

/** The table for slopes of these lengths, and where each starts in it. */
export function windowTableOf(
  { spec }: Context,
  lengths: readonly number[],
): { table: Table; starts: number[] } {
  const { window } = spec;
  const isMirrored = !window || isSymmetric(window);
  const slopes = lengths.map((length) =>
    overlapFactors(spec, length)
      .slice(0, isMirrored ? 1 : 2)
      .flatMap(({ tail, head }) => [...tail, ...head]),
  );
  const starts = startsOf(slopes.map(({ length }) => length));
  // The angles are π − θ, which gives the negated cosines that the table holds.
  const recipe = lengths.map((length, i): TablePart => ({
    kind: 'phasors',
    start: starts[i],
    isNeededUpTo: (n) => length <= n,
    count: length / 2,
    distance: length / 2,
    first: 4 * length - 1,
    step: -2,
    over: 4 * length,
    gain: powerOfTwo(-windowBits(spec)),
    isVorbis: window!.shape === 'vorbis',
  }));
  const table = {
    ...tableOf(`${spec.name}_window`, workingType(spec), slopes.flat()),
    doc: [
      'For each length: the first half of the falling slope, negated, then that of the rising slope.',
      ...(isMirrored ? [] : ['Their second halves follow, reversed and negated.']),
    ],
    recipe: window?.shape ? recipe : undefined,
  };
  return { table, starts };
}
