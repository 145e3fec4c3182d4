/** Spells rounding from f32 to an integer. WGSL's own conversion has no rule for NaN, and stops at 2³¹ − 128. */
import type { Rounding } from '../../code/tree.js';
import { lessLevel } from '../../spec/storage.js';
import { clamp } from '../../spec/values.js';
import { linear } from '../../util/lines.js';

/** Statements that return the variable `value` plus the level, rounded once and saturated. */
export function printRounding(
  value: string,
  { level, limits }: Rounding,
  mayBeNaN: boolean,
): string[] {
  const { low, high } = lessLevel(limits, level);
  const [least, most] = [-ceilToFloat(-low), ceilToFloat(high)];
  const zero = clamp(level, limits);
  const nan = [
    '// NaN counts as 0. A compiler may assume that no float is NaN, so this tests the bits.',
    `if (bitcast<u32>(${value}) & 0x7fffffff) > 0x7f800000 { return ${zero}; }`,
  ];
  // Adding the level as a float would round a second time.
  const rounding =
    level % 2 === 0
      ? [`let whole = round(${value});`]
      : [
          '// The level is odd, so a tie goes to the odd neighbour.',
          `let even = round(${value});`,
          `let whole = select(even, 2 * ${value} - even, abs(${value} - even) == 0.5);`,
        ];
  // If the value is beyond i32 until the level is added, the conversion and the sum both wrap, which cancels.
  const fits = Math.max(-least, most) <= 2 ** 31;
  const integer = fits ? 'i32(whole)' : 'i32(sign(whole)) * i32(u32(abs(whole)))';
  return [
    ...(mayBeNaN ? nan : []),
    `if ${value} <= ${least}.0 { return ${limits.low}; }`,
    `if ${value} >= ${most}.0 { return ${limits.high}; }`,
    ...rounding,
    `return ${linear([[1, integer]], level)};`,
  ];
}

/** The smallest f32 that is not below this integer. */
function ceilToFloat(integer: number): number {
  let float = integer;
  while (Math.fround(float) !== float) float++;
  return float;
}
