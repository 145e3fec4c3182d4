/** Blocks that are made of two 1-D kernels, and where their values lie between the two sweeps. */
import { LARGEST_AREA, LONGEST_JOINT_SIDE } from '../frozen/thresholds.js';
import { cheapest, product } from '../util/arrays.js';
import { isChirp } from './chirp.js';
import type { Rule } from './enforce.js';
import type { Spec } from './spec.js';
import { hasStorageOptions, workingType } from './storage.js';
import { targetOf, targetsThat } from './targets.js';
import { isFloating } from './traits.js';
import { lengthOf } from './values.js';

export function hasVeryLongSide({ sides }: Spec): boolean {
  return sides.length === 2 && Math.max(...sides) > LONGEST_JOINT_SIDE;
}

/** No other form has such sides, or converts the values of a block that the stack cannot hold. */
export function hasSeparateSides(spec: Spec): boolean {
  const convertsLargeArea = product(spec.sides) > LARGEST_AREA && hasStorageOptions(spec);
  return spec.sides.length === 2 && (hasVeryLongSide(spec) || isChirp(spec) || convertsLargeArea);
}

export interface SweepOrder {
  /** The side that is transformed first: 1 for along the rows, and 0 for down the columns. */
  readonly firstSide: number;
  /** The rows and columns of the input, of the values between the sweeps, and of the output. */
  readonly shapes: readonly (readonly number[])[];
  /** Whether the output can hold the values between the sweeps. */
  readonly fitsOutput: boolean;
}

/** The order that needs the least memory of its own. The rows go first where it makes no difference. */
export function sweepOrderOf(spec: Spec): SweepOrder {
  const kept = spec.keep.map(lengthOf);
  const [input, output] = spec.inverse ? [kept, spec.sides] : [spec.sides, kept];
  const orders = [1, 0].map((firstSide): SweepOrder => {
    const middle = input.with(firstSide, output[firstSide]);
    // The panels let a column grow in place, but a row must keep its length.
    const fits = middle[0] <= output[0] && middle[1] === output[1];
    const fitsOutput = fits && spec.outType === workingType(spec);
    return { firstSide, shapes: [input, middle, output], fitsOutput };
  });
  return cheapest(orders, ({ shapes, fitsOutput }) => (fitsOutput ? 0 : product(shapes[1])));
}

export function rulesOfSeparateSides(spec: Spec): Rule[] {
  if (!hasSeparateSides(spec)) return [];
  const { precision, outType, target } = spec;
  const { shapes, fitsOutput } = sweepOrderOf(spec);
  const needsBuffer = !fitsOutput && product(shapes[1]) > LARGEST_AREA;
  const [subject, otherwise] = hasVeryLongSide(spec)
    ? [`a side over ${LONGEST_JOINT_SIDE}`, 'a smaller --n']
    : isChirp(spec)
      ? ['the chirp algorithm', 'another --n']
      : [`a block of over ${LARGEST_AREA} values with stored types or a level`, 'a smaller --n'];
  const canHoldMiddle = sweepOrderOf({ ...spec, outType: workingType(spec) }).fitsOutput;
  // prettier-ignore
  return [
    [!targetOf(spec).platform, 'target',
      `${subject} needs loops that dctgen cannot write in ${target}; use ${targetsThat((it) => it.platform)}, or ${otherwise}`],
    [!isFloating(spec), 'precision',
      `${subject} does not work in ${precision}; use --precision f32 or f64, or ${otherwise}`],
    [spec.zigzag, 'zigzag',
      `--zigzag is for small blocks, and does not work with ${subject}; drop it`],
    [needsBuffer && canHoldMiddle, 'outType',
      `a block of over ${LARGEST_AREA} values keeps its intermediate values in its output, and ${outType} cannot hold them; drop --out-type and convert afterwards, or use a smaller --n`],
    [needsBuffer, 'keep',
      `this block would hold over ${LARGEST_AREA} values on the stack between its rows and its columns; keep fewer, keep one side whole, or drop --keep`],
  ];
}
