/** Lowers `k_image`, which walks a picture block by block. */
import {
  at,
  atLeast,
  bind,
  call,
  cast,
  type Count,
  forEach,
  less,
  minus,
  most,
  negated,
  offsets,
  over,
  plus,
  point,
  repeat,
  start,
  times,
  typeOf,
  variable,
  when,
} from '../code/build.js';
import type { Address, Operand, Routine, Statement } from '../code/tree.js';
import { graphsOf } from '../ir/statements.js';
import type { PictureTile } from '../layout/layout.js';
import type { Spec } from '../spec/spec.js';
import { converts, workingType } from '../spec/storage.js';
import { isSynthesis } from '../spec/traits.js';
import { lowerEdge } from './edge.js';
import { endsOf } from './ends.js';
import { asEntry, needs, needsRows } from './entry.js';
import { pipelined } from './pipeline.js';
import { sharedRoutine } from './routine.js';
import { hasStrides, singleRoutine } from './single.js';
import type { ModuleContext } from './transform-code.js';

export function describeImage(spec: Spec): string[] {
  return [
    'A picture of any size, with rows stride elements apart, and its blocks back to back in raster order.',
    isSynthesis(spec)
      ? 'Nothing is written outside the picture.'
      : 'The last column and row are repeated to fill a block.',
  ];
}

export function lowerImage(context: ModuleContext): Routine {
  const { spec, platform, variant, prepared } = context;
  const [rows, columns] = spec.sides;
  const isInverse = isSynthesis(spec);
  const inOrder = <T>(ofSamples: T, ofCoefficients: T): T[] =>
    isInverse ? [ofCoefficients, ofSamples] : [ofSamples, ofCoefficients];
  const ends = endsOf(spec, [!isInverse, isInverse]);
  const [samples, coefficients] = inOrder(...ends);
  const [width, height] = [variable('width', 'size'), variable('height', 'size')];
  const [stride, x, y] = offsets('stride', 'x', 'y');
  const across = bind('across', cast('offset', width));
  const down = bind('down', cast('offset', height));
  const padded = (length: Count, side: number): Count =>
    times(over(plus(length, side - 1), side), side);
  const row = point('row', at(samples, times(y, stride)));
  const blocks = point('blocks', at(coefficients, times(y, padded(across.variable, columns))));
  const [left, below] = [minus(across.variable, x), minus(down.variable, y)];
  const corner = (ahead: Count = 0): Address => at(row.buffer, plus(x, ahead));
  const block = (ahead: Count = 0): Address => at(blocks.buffer, times(plus(x, ahead), rows));
  const strided = (blockStride: number, ahead?: Count): (Operand | number)[][] =>
    inOrder<(Operand | number)[]>([corner(ahead), stride], [block(ahead), blockStride]);

  const inTiles = (tile: PictureTile): Statement => {
    const type = typeOf(workingType(spec), graphsOf(tile.start)[0].width);
    const name = `${spec.name}_tile`;
    const note = 'Blocks of a picture, side by side. A row or column of one in each lane.';
    const first = sharedRoutine(context, {
      name: `${name}_start`,
      program: tile.start,
      isStrided: true,
      vectors: { output: type },
      note,
    });
    const second = sharedRoutine(context, {
      name: `${name}_finish`,
      program: tile.finish,
      isStrided: true,
      vectors: { input: type },
    });
    const [before, after] = inOrder([], prepared);
    return pipelined({
      counter: x,
      step: type.lanes,
      left,
      type,
      length: rows,
      start: (vectors, ahead) =>
        call(first, ...strided(rows * columns, ahead)[0], vectors, ...before),
      finish: (vectors) => [call(second, vectors, ...strided(rows * columns)[1], ...after)],
    });
  };
  const inWholeBlocks = (): Statement => {
    // A picture codec's kernel is worth inlining a second time, where the stride of the coefficients is a constant.
    const isDirect = !platform.isNative || (variant.single && !variant.tile && converts(spec));
    const routine = isDirect ? singleRoutine(context).routine : context.entry('strided');
    return when(
      atLeast(below, rows),
      ...(variant.tile ? [inTiles(variant.tile)] : []),
      repeat(x, atLeast(left, columns), columns, [
        call(routine, ...strided(columns).flat(), ...prepared),
      ]),
    );
  };
  const edge = call(
    lowerEdge(context),
    ...inOrder(corner(), block()),
    left,
    below,
    stride,
    ...prepared,
  );
  const walk = forEach(
    y,
    [0, down.variable, rows],
    row,
    blocks,
    start(x),
    ...(hasStrides(context) ? [inWholeBlocks()] : []),
    repeat(x, less(x, across.variable), columns, [edge]),
  );
  const absoluteStride = platform.hasSlices ? stride : most(stride, negated(stride));
  const origin = platform.hasSlices ? undefined : most(0, times(minus(1, height), stride));
  return asEntry(
    context,
    {
      parameters: [...ends, width, height, stride, ...prepared],
      body: [across, down, when(less(0, width), walk)],
    },
    {
      role: 'image',
      doc: describeImage(spec),
      extents: [width, height],
      needs: [
        { ...needsRows(samples, height, absoluteStride, width), origin },
        needs(coefficients, times(padded(width, columns), padded(height, rows))),
      ],
    },
  );
}
