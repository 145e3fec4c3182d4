/** Lowers a block that the picture's edge cuts. It has its own routine, so that whole blocks need no scratch. */
import {
  allocate,
  at,
  bind,
  call,
  copy,
  type Count,
  forEach,
  least,
  minus,
  most,
  offsets,
  over,
  plus,
  times,
  variable,
} from '../code/build.js';
import { bytesOf } from '../code/stack.js';
import type { Address, Buffer, Routine, Statement, Variable } from '../code/tree.js';
import { hasStorageOptions } from '../spec/storage.js';
import { isSynthesis } from '../spec/traits.js';
import { endsOf } from './ends.js';
import { sharedRoutine } from './routine.js';
import type { ModuleContext } from './transform-code.js';

/** A block of more bytes than this is too large for the stack, and is cropped in strips. */
const LARGEST_CROPPED_BYTES = 2 ** 18;
const STRIP_BYTES = 2 ** 16;

/** The variables of the routine. The picture's width and height count from the block's corner. */
type EdgeBlock = Record<'input' | 'output', Buffer> &
  Record<'width' | 'height' | 'stride' | 'x' | 'y', Variable>;

export function lowerEdge(context: ModuleContext): Routine {
  const { spec, platform, prepared } = context;
  const [input, output] = endsOf(spec);
  const [width, height, stride, x, y] = offsets('width', 'height', 'stride', 'x', 'y');
  const isLarge = spec.sides[0] * spec.sides[1] * bytesOf(output.type) > LARGEST_CROPPED_BYTES;
  const cropping =
    isLarge && platform.isNative && !hasStorageOptions(spec) && context.code.lines
      ? croppedInStrips
      : cropped;
  const block = { input, output, width, height, stride, x, y };
  return {
    name: `${spec.name}_image_edge`,
    parameters: [input, output, width, height, stride, ...prepared],
    body: (isSynthesis(spec) ? cropping : padded)(context, block),
    inlining: 'never',
  };
}

function transform(context: ModuleContext, from: Buffer, to: Buffer): Statement {
  const { spec, platform, prepared } = context;
  if (!platform.isNative) return call(context.entry('one'), from, to, ...prepared);
  return call(context.entry('strided'), from, spec.sides[1], to, spec.sides[1], ...prepared);
}

/** Where the two types agree, the block is padded in its output. */
function padded(
  context: ModuleContext,
  { input, output, width, height, stride, x, y }: EdgeBlock,
): Statement[] {
  const { spec, platform } = context;
  const [rows, columns] = spec.sides;
  const arrays =
    platform.isNative && spec.inType === spec.outType
      ? []
      : [allocate('block', input.type, rows * columns)];
  const block = arrays.at(0)?.buffer ?? output;
  const row = bind('row', times(least(y, minus(height, 1)), stride));
  const sample = at(input, plus(row.variable, least(x, minus(width, 1))));
  return [
    ...arrays,
    forEach(
      y,
      [0, rows],
      row,
      forEach(x, [0, columns], copy(at(block, plus(times(y, columns), x)), sample)),
    ),
    transform(context, block, output),
  ];
}

function cropped(
  context: ModuleContext,
  { input, output, width, height, stride, x, y }: EdgeBlock,
): Statement[] {
  const [rows, columns] = context.spec.sides;
  const block = allocate('block', output.type, rows * columns);
  const [down, across] = [bind('down', least(height, rows)), bind('across', least(width, columns))];
  const each = copy(
    at(output, plus(times(y, stride), x)),
    at(block.buffer, plus(times(y, columns), x)),
  );
  return [
    block,
    transform(context, input, block.buffer),
    down,
    across,
    forEach(y, [0, down.variable], forEach(x, [0, across.variable], each)),
  ];
}

/** The picture itself is the scratch for the columns inside it. The others are recomputed for each strip of rows. */
function croppedInStrips(
  context: ModuleContext,
  { input, output, width, height, stride, x, y }: EdgeBlock,
): Statement[] {
  const { spec, code } = context;
  const [rows, columns] = spec.sides;
  const [ofColumn, ofRow] = code.lines!().map((program, i) =>
    sharedRoutine(context, {
      name: `${spec.name}_pass${i + 1}_edge`,
      program,
      isStrided: true,
      takesLine: true,
    }),
  );
  const stripLength = STRIP_BYTES / bytesOf(output.type);
  const arrays = [
    allocate('line', output.type, Math.max(rows, columns)),
    allocate('strip', output.type, stripLength),
  ];
  const [line, strip] = arrays.map(({ buffer }) => buffer);
  const sizes = [bind('down', least(height, rows)), bind('across', least(width, columns))];
  const [down, across] = sizes.map((it) => it.variable);
  const step = bind('step', over(stripLength, most(minus(columns, across), 1)));
  const top = variable('top', 'offset');
  const bottom = bind('bottom', least(plus(top, step.variable), down));

  const pixel = at(output, plus(times(y, stride), x));
  const outside = at(strip, plus(times(minus(y, top), minus(columns, across)), minus(x, across)));
  const columnsInto = (to: Address, xs: Count[], ys: Count[]): Statement =>
    forEach(
      x,
      xs,
      call(ofColumn, at(input, x), columns, line, 1, x),
      forEach(y, ys, copy(to, at(line, y))),
    );
  const rowPass = [
    forEach(x, [0, across], copy(at(line, x), pixel)),
    forEach(x, [across, columns], copy(at(line, x), outside)),
    call(ofRow, line, 1, line, 1, y),
    forEach(x, [0, across], copy(pixel, at(line, x))),
  ];
  const inStrip = [top, bottom.variable];
  return [
    ...arrays,
    ...sizes,
    step,
    columnsInto(pixel, [0, across], [0, down]),
    forEach(
      top,
      [0, down, step.variable],
      bottom,
      columnsInto(outside, [across, columns], inStrip),
      forEach(y, inStrip, ...rowPass),
    ),
  ];
}
