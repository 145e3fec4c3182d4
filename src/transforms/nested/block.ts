/** A block as one transform: additions alone reduce it to 1-D transforms that share nothing. */
import { Constant } from '../../algebra/constant.js';
import type { Builder } from '../../ir/builder.js';
import { type Edge, negateIf } from '../../ir/graph.js';
import type { Spec } from '../../spec/spec.js';
import { isPruned } from '../../spec/traits.js';
import { traitsOf } from '../../spec/transform-types.js';
import { lengthOf } from '../../spec/values.js';
import { transposedMatrix, range, tabulate } from '../../util/arrays.js';
import type { Core } from '../factorization.js';
import { coefficientsOfCore, reductionOf, type Signed } from '../reductions.js';
import { type Conjugate, conjugates, frequencyOf } from './conjugates.js';

type Block = readonly (readonly Edge[])[];
type Axis = 'down' | 'across';

/** A 1-D transform whose outputs, times the gain, are coefficients of the block. */
export interface Strand extends Omit<Conjugate, 'multiple'> {
  readonly gain: Constant;
  readonly outputs: readonly Coefficient[];
  /** Where the angle along one axis is a multiple of the other's: that axis, and the multiple. */
  readonly follower?: { readonly axis: Axis; readonly multiple: number };
}

interface Coefficient {
  readonly row: number;
  readonly column: number;
  readonly isNegated: boolean;
}

/** The transform that a sub-block still needs along one axis, and the frequency of each output. */
interface Side {
  readonly axis: Axis;
  readonly type: Core['type'];
  readonly frequencies: readonly Signed[];
  /** Whether the longer axis is always split next, so that the two alternate. */
  readonly alternates: boolean;
}

/** @param samples row by row */
export function strandsOf(builder: Builder, spec: Spec, samples: Block): Strand[] {
  const reductions = spec.sides.map((n) => reductionOf(spec, n));
  const [down, across] = reductions.map((reduction, side): Side => ({
    axis: side === 0 ? 'down' : 'across',
    type: traitsOf(spec).core,
    frequencies: coefficientsOfCore(reduction, reduction.samples),
    alternates: !isPruned(spec),
  }));
  const [rows, columns] = reductions.map((it) => range(it.samples).flatMap((l) => it.input(l)));
  const block = rows.map((row) =>
    columns.map(({ index, isNegated }) =>
      negateIf(row.isNegated !== isNegated, samples[row.index][index]),
    ),
  );
  const [keptDown, keptAcross] = spec.keep.map((span, side) => lengthOf(span) / spec.sides[side]);
  return keptDown <= keptAcross
    ? split(builder, block, down, across)
    : split(builder, transposedMatrix(block), across, down);
}

/**
 * The dct2's butterflies: its sums are a dct2 of half the size, and its differences a dct4. Where the axes
 * alternate, the block soon falls into pieces that fit the registers. Where they do not, the second
 * axis does no work on what pruning drops from the first.
 */
function split(builder: Builder, block: Block, first: Side, second: Side): Strand[] {
  const [n, other] = [first, second].map((it) => (it.type === 'dct2' ? it.frequencies.length : 1));
  if (other > n && (first.alternates || n === 1))
    return split(builder, transposedMatrix(block), second, first);
  if (n === 1) return evaluate(builder, block, first, second);
  return (['dct2', 'dct4'] as const).flatMap((type, parity) => {
    const half = tabulate(n / 2, (l) =>
      block[l].map((edge, k) => builder.add(edge, negateIf(parity === 1, block[n - 1 - l][k]))),
    );
    const frequencies = tabulate(n / 2, (k) => first.frequencies[2 * k + parity]);
    return split(builder, half, { ...first, type, frequencies }, second);
  });
}

/** The strands of a block that has no butterflies left. The axes are swapped if `short` is not the shorter. */
function evaluate(builder: Builder, block: Block, short: Side, long: Side): Strand[] {
  const [a, b] = [long.frequencies.length, short.frequencies.length];
  if (b > a || (b === a && short.axis === 'down'))
    return evaluate(builder, transposedMatrix(block), long, short);
  const outputsAt = (shortOutput: (k: number) => Signed): Coefficient[] =>
    long.frequencies.map((along, k) => {
      const { index, isNegated } = shortOutput(k);
      const other = short.frequencies[index];
      const [row, column] = long.axis === 'down' ? [along, other] : [other, along];
      const flips = along.isNegated !== other.isNegated;
      return { row: row.index, column: column.index, isNegated: isNegated !== flips };
    });
  if (b === 1) {
    // A transform of one point is a product: by 1 for a dct2, and by √½ for a dct4.
    const gain = short.type === 'dct2' ? Constant.ONE : Constant.SQRT_HALF;
    const outputs = outputsAt(() => ({ index: 0, isNegated: false }));
    return [{ type: long.type === 'dct2' ? 'dct3' : 'dct4', x: block[0], gain, outputs }];
  }
  return conjugates(builder, block).map(({ multiple, type, x }) => ({
    type,
    x,
    gain: Constant.HALF,
    outputs: outputsAt((k) => frequencyOf(multiple, k, a, b)),
    follower: { axis: short.axis, multiple },
  }));
}
