/** Loads and stores that convert, as expressions: a call for each value would outrun V8's inlining. */
import { conversionOf, isNarrow, STORED_LIMITS, type StoredType } from '../../spec/storage.js';
import type { Bounds } from '../../spec/values.js';
import { lessLevel, mayMeetNaN, plusLevel, ROUNDERS } from '../converting.js';
import { type Context, elementAt, exists } from './scope.js';
import { syntaxOf } from './syntax.js';

/** What a typed array of each type would make of a number. */
const COERCIONS: Readonly<Record<StoredType, (value: string) => string>> = {
  u8: (it) => `(${it} & 255)`,
  u16: (it) => `(${it} & 65535)`,
  i16: (it) => `((${it} << 16) >> 16)`,
  i32: (it) => `(${it} | 0)`,
  f32: (it) => `Math.fround(${it})`,
  f64: (it) => it,
};

/** Where a value lies: `offset` beyond a variable. */
export interface Index {
  readonly base: string;
  readonly offset: number;
}

function clamped(value: string, { low, high }: Bounds): string {
  return `Math.min(Math.max(${value}, ${low}), ${high})`;
}

/** To nearest, ties to even, in one rounding of the value plus the level. */
function rounded(value: string, level: number): string {
  const { value: rounder } = ROUNDERS.f64;
  return `${value} + ${rounder + level} - ${rounder}`;
}

function factorAt(buffer: string, { base, offset }: Index, context: Context): string {
  return elementAt('table', `${base} - ${buffer}Offset`, offset) + exists(context);
}

/** A value of the caller's input, as the kernel takes it. */
export function printLoad(at: Index, context: Context): string {
  const { spec, precision } = context;
  const narrow = syntaxOf(precision).narrow ?? ((it: string): string => it);
  const element = elementAt('input', at.base, at.offset) + exists(context);
  const conversion = spec && conversionOf(spec, 'input');
  if (!conversion) return narrow(element);

  const { stored, level, hasTable, limits } = conversion;
  const given = COERCIONS[stored](element);
  const isExact = isNarrow(stored) || stored === 'f32' || limits;
  const value = isExact ? given : narrow(given);
  const result = hasTable
    ? `${value} * ${factorAt('input', at, context)}`
    : plusLevel(value, -level);
  return limits ? narrow(clamped(result, limits)) : result === value ? value : narrow(result);
}

export function printStore(at: Index, given: string, context: Context): string {
  const { spec, precision } = context;
  const element = elementAt('output', at.base, at.offset);
  const conversion = spec && conversionOf(spec, 'output');
  if (!conversion) return `${element} = ${given};`;

  const { stored, level, hasTable, limits } = conversion;
  const isInteger = precision === 'i32';
  const narrow = (it: string): string => (precision === 'f32' ? `Math.fround(${it})` : `(${it})`);
  const most = STORED_LIMITS.i32!.high;
  const scaled = (factor: string): string =>
    isInteger
      ? `(${rounded(clamped(`(${given}) / ${factor} || 0`, { low: -most, high: most }), 0)})`
      : narrow(`(${given}) * ${factor}`);
  const value = hasTable ? scaled(factorAt('output', at, context)) : `(${given})`;
  if (!limits) {
    const raised = level === 0 ? value : narrow(plusLevel(value, level));
    return `${element} = ${COERCIONS[stored](raised)};`;
  }
  if (isInteger) return `${element} = ${clamped(plusLevel(value, level), limits)};`;
  const within = lessLevel(limits, level);
  const known = mayMeetNaN(spec) ? `${value} || 0` : value;
  return `${element} = ${rounded(clamped(known, within), level)};`;
}
