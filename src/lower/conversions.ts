/** What a load from the caller's input does besides, and a store to the caller's output. */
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

type Edges = Pick<Kernel, 'spec' | 'arithmetic'>;

const WORD = STORED_LIMITS.i32!;

function raised(value: Expression, level: number): Expression {
  if (level === 0) return value;
  return apply(
    level < 0 ? 'sub' : 'add',
    value.type,
    value,
    number(Math.abs(level), value.type.element),
  );
}

/** The integer plus the level, within the limits. It is clamped first, so that the sum cannot overflow. */
function raisedWithin(value: Expression, level: number, limits: Bounds): Expression {
  const { low, high } = lessLevel(limits, level);
  if (low <= WORD.low && high >= WORD.high) return raised(value, level);
  const bounds = [Math.max(low, WORD.low), Math.min(high, WORD.high)].map((it) =>
    number(it, 'i32'),
  );
  return raised(apply('clamp', value.type, value, ...bounds), level);
}

/** @param factor its entry in the prepared table, where that applies */
export function convertedInput(
  { arithmetic }: Edges,
  conversion: Conversion | undefined,
  given: Expression,
  factor?: Expression,
): Expression {
  if (!conversion) return given;
  const { stored, level, limits } = conversion;
  const mayOverflow = limits && (!isNarrow(stored) || stored === 'u16');
  const value = factor ? apply(mayOverflow ? 'product' : 'mul', given.type, given, factor) : given;
  const own = STORED_LIMITS[stored];
  const fits =
    !limits || (!factor && own!.low - level >= limits.low && own!.high - level <= limits.high);
  return shifted(
    fits ? raised(value, -level) : raisedWithin(value, -level, limits),
    shiftAt(arithmetic, 'input'),
    false,
  );
}

/** What to store, and how it is rounded where floating point becomes an integer. */
export function convertedOutput(
  { spec, arithmetic }: Edges,
  conversion: Conversion | undefined,
  result: Expression,
  factor?: Expression,
): { value: Expression; rounding?: Rounding } {
  if (!conversion) return { value: result };
  const { level, limits } = conversion;
  const { type } = result;
  const bits = shiftAt(arithmetic, 'output');
  const mayPassWord = bits > 0 && (spec.family || arithmetic.facts!.outputMax >= WORD.high);
  // Its divisor, or the level, may bring such a result back within 32 bits.
  if (mayPassWord && (factor || (level !== 0 && limits!.high === WORD.high))) {
    const numbers = [2 ** bits, level].map((it) => number(it, 'i32'));
    const wide = apply(
      'rescale',
      type,
      result,
      factor ?? { op: 'number', value: 1, type },
      ...numbers,
    );
    return { value: raisedWithin(wide, 0, limits!) };
  }
  const given = shifted(result, bits, true);
  const value = factor ? apply(isFloating(spec) ? 'mul' : 'quotient', type, given, factor) : given;
  if (!isFloating(spec)) {
    const { low, high } = limits ?? WORD;
    return {
      value: raisedWithin(value, level, { low: factor ? Math.max(low, -WORD.high) : low, high }),
    };
  }
  if (!limits) return { value: raised(value, level) };
  return {
    value: mayMeetNaN(spec) ? apply('nanToZero', type, value) : value,
    rounding: { name: spec.name, level, limits },
  };
}
