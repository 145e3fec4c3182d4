/** The conversions on loads from the caller's input and stores to its output: level, scaling and saturation. */
import { apply, number } from '../code/build.js';
import type { Expression, Rounding } from '../code/tree.js';
import { type Kernel, shiftAt } from '../kernel/kernel.js';
import {
  type Conversion,
  isNarrow,
  lessLevel,
  mayMeetNaN,
  STORED_LIMITS,
} from '../spec/storage.js';
import { isFloating } from '../spec/traits.js';
import type { Bounds } from '../spec/values.js';
import { shifted } from './products.js';

type KernelNumerics = Pick<Kernel, 'spec' | 'arithmetic'>;

const WORD = STORED_LIMITS.i32!;

function plusLevel(value: Expression, level: number): Expression {
  if (level === 0) return value;
  const size = number(Math.abs(level), value.type.element);
  return apply(level < 0 ? 'sub' : 'add', value.type, value, size);
}

/** The integer plus the level, within the limits. It is clamped first, so that the sum cannot overflow. */
function plusLevelClamped(value: Expression, level: number, limits: Bounds): Expression {
  const { low, high } = lessLevel(limits, level);
  if (low <= WORD.low && high >= WORD.high) return plusLevel(value, level);
  const bounds = [Math.max(low, WORD.low), Math.min(high, WORD.high)].map((it) =>
    number(it, 'i32'),
  );
  return plusLevel(apply('clamp', value.type, value, ...bounds), level);
}

/** @param factor the value's entry in the prepared table, if the table applies to the input */
export function convertedInput(
  { arithmetic }: KernelNumerics,
  conversion: Conversion | undefined,
  given: Expression,
  factor?: Expression,
): Expression {
  if (!conversion) return given;
  const { stored, level, limits } = conversion;
  const mayOverflow = limits && (!isNarrow(stored) || stored === 'u16');
  const value = factor ? apply(mayOverflow ? 'product' : 'mul', given.type, given, factor) : given;
  const storedLimits = STORED_LIMITS[stored];
  const fits =
    !limits ||
    (!factor &&
      storedLimits!.low - level >= limits.low &&
      storedLimits!.high - level <= limits.high);
  return shifted(
    fits ? plusLevel(value, -level) : plusLevelClamped(value, -level, limits),
    shiftAt(arithmetic, 'input'),
    false,
  );
}

/** What to store, and how it is rounded where floating point becomes an integer. */
export function convertedOutput(
  { spec, arithmetic }: KernelNumerics,
  conversion: Conversion | undefined,
  result: Expression,
  factor?: Expression,
): { value: Expression; rounding?: Rounding } {
  if (!conversion) return { value: result };
  const { level, limits } = conversion;
  const { type } = result;
  const bits = shiftAt(arithmetic, 'output');
  const mayOverflow = bits > 0 && (spec.family || arithmetic.facts!.outputMax >= WORD.high);
  // The shifted result may overflow 32 bits, yet fit once it is divided or has its level, so it saturates only then.
  if (mayOverflow && (factor || (level !== 0 && limits!.high === WORD.high))) {
    const numbers = [2 ** bits, level].map((it) => number(it, 'i32'));
    const divisor = factor ?? { op: 'number', value: 1, type };
    const wide = apply('rescale', type, result, divisor, ...numbers);
    return { value: plusLevelClamped(wide, 0, limits!) };
  }
  const given = shifted(result, bits, true);
  const value = factor ? apply(isFloating(spec) ? 'mul' : 'quotient', type, given, factor) : given;
  if (!isFloating(spec)) {
    const { low, high } = limits ?? WORD;
    return {
      value: plusLevelClamped(value, level, {
        low: factor ? Math.max(low, -WORD.high) : low,
        high,
      }),
    };
  }
  if (!limits) return { value: plusLevel(value, level) };
  return {
    value: mayMeetNaN(spec) ? apply('nanToZero', type, value) : value,
    rounding: { name: spec.name, level, limits },
  };
}
