/** Spells WebAssembly's loads, stores, conversions and rounding. Narrow integers are held in 32-bit lanes. */
import { isFloat, typeOf } from '../../code/build.js';
import { bytesOf } from '../../code/stack.js';
import type { Element, Rounding, Type } from '../../code/tree.js';
import { ROUNDING_BIAS, roundingNumbers } from '../../lower/rounding.js';
import { tabulate } from '../../util/arrays.js';

/** An address as instructions take it: a constant offset from a pointer expression. */
export interface MemoryOperand {
  readonly offset: number;
  readonly pointer: string;
}

/** Gives a value a local, so that it can be used twice. */
export type Bind = (value: string, type: Type) => string;

const DOUBLES: Type = { element: 'f64', lanes: 2 };
const SUFFIXES: Partial<Record<Element, string>> = { u8: '8_u', u16: '16_u', i16: '16_s' };

function scalarOf({ element }: Type): string {
  return isFloat(element) ? element : 'i32';
}

export function localOf(type: Type): string {
  return type.lanes > 1 ? 'v128' : scalarOf(type);
}

/** An instruction such as f32.add or f32x4.add. */
export function instruction(type: Type, name: string, ...args: string[]): string {
  return `(${scalarOf(type)}${type.lanes > 1 ? `x${type.lanes}` : ''}.${name} ${args.join(' ')})`;
}

export function immediate(type: Type, value: number | string): string {
  const scalar = `(${scalarOf(type)}.const ${value})`;
  return type.lanes > 1 ? instruction(type, 'splat', scalar) : scalar;
}

/** @param size of a lane, in bytes */
export function shuffle(a: string, b: string, mask: readonly number[], size: number): string {
  return `(i8x16.shuffle ${mask.flatMap((lane) => tabulate(size, (byte) => lane * size + byte)).join(' ')} ${a} ${b})`;
}

function operand({ offset, pointer }: MemoryOperand, extra = 0): string {
  return `offset=${offset + extra} ${pointer}`;
}

/** Converts between i32, f32 and f64. Between four lanes and two, only the low two of the four are used. */
export function convert(from: Type, to: Type, value: string): string {
  const [a, b] = [scalarOf(from), scalarOf(to)];
  if (a === b) return value;
  if (to.lanes === 1)
    return `(${b}.${a === 'i32' ? 'convert_i32_s' : b === 'i32' ? `trunc_sat_${a}_s` : b === 'f32' ? 'demote_f64' : 'promote_f32'} ${value})`;
  if (b === 'f64')
    return `(f64x2.${a === 'i32' ? 'convert_low_i32x4_s' : 'promote_low_f32x4'} ${value})`;
  return `(${b}x4.${a === 'i32' ? 'convert_i32x4_s' : b === 'i32' ? 'trunc_sat_f64x2_s_zero' : 'demote_f64x2_zero'} ${value})`;
}

/** Widens a scalar or a vector to f64. Four lanes become two vectors. */
function inDoubles(type: Type, value: string, bind: Bind): string[] {
  if (type.lanes <= 2) return [convert(type, { ...DOUBLES, lanes: type.lanes }, value)];
  const local = bind(value, type);
  return [local, shuffle(local, local, [1, 1], 8)].map((it) => convert(type, DOUBLES, it));
}

function fromDoubles(type: Type, pieces: readonly string[]): string {
  const [low, high] = pieces.map((it) => convert(DOUBLES, type, it));
  return high ? shuffle(low, high, [0, 2], 8) : low;
}

/** a · b / 2³², to the nearest integer, ties upward. */
export function mulHigh(type: Type, a: string, b: string, bind: Bind): string {
  const half = `(i64.const ${2 ** 31})`;
  if (type.lanes === 1)
    return `(i32.wrap_i64 (i64.shr_s (i64.add (i64.mul (i64.extend_i32_s ${a}) (i64.extend_i32_s ${b})) ${half}) (i64.const 32)))`;
  const both = [a, b].map((it) => bind(it, type)).join(' ');
  const [first, second] = ['low', 'high'].map(
    (it) => `(i64x2.add (i64x2.extmul_${it}_i32x4_s ${both}) (i64x2.splat ${half}))`,
  );
  return shuffle(first, second, [1, 3, 5, 7], 4);
}

export function load(place: MemoryOperand, stored: Element, type: Type): string {
  const held = { element: stored, lanes: type.lanes };
  if (type.lanes === 1)
    return convert(
      held,
      type,
      `(${scalarOf(held)}.load${SUFFIXES[stored] ?? ''} ${operand(place)})`,
    );
  const bytes = bytesOf(held);
  if (bytes > 16)
    return fromDoubles(
      type,
      [0, 16].map((it) => `(v128.load ${operand(place, it)})`),
    );
  const sign = stored === 'i16' ? 's' : 'u';
  const raw = `(v128.load${{ 2: '16_splat', 4: '32_zero', 8: SUFFIXES[stored] ? `16x4_${sign}` : '64_zero' }[bytes] ?? ''} ${operand(place)})`;
  const halves = stored === 'u8' ? `(i16x8.extend_low_i8x16_u ${raw})` : raw;
  return convert(held, type, bytes < 8 ? `(i32x4.extend_low_i16x8_${sign} ${halves})` : raw);
}

export function store(
  place: MemoryOperand,
  stored: Element,
  type: Type,
  value: string,
  bind: Bind,
  rounding?: Rounding,
): string[] {
  const held = { element: stored, lanes: type.lanes };
  const size = bytesOf(held) / type.lanes;
  if (type.element !== 'f64' && (stored === 'f64' || (rounding && stored === 'i32'))) {
    const wide = { ...DOUBLES, lanes: Math.min(2, type.lanes) };
    return inDoubles(type, value, bind).flatMap((it, i) =>
      store({ ...place, offset: place.offset + 2 * size * i }, stored, wide, it, bind, rounding),
    );
  }
  const result = rounding ? rounded(type, value, rounding) : convert(type, held, value);
  if (type.lanes === 1)
    return [`(${scalarOf(held)}.store${size < 4 ? 8 * size : ''} ${operand(place)} ${result})`];
  if (bytesOf(held) === 16) return [`(v128.store ${operand(place)} ${result})`];
  // An integer lies in the low bytes of its lane.
  const pitch = 16 / type.lanes / size;
  const local = isFloat(stored) ? result : bind(result, type);
  const packed = isFloat(stored)
    ? local
    : shuffle(
        local,
        local,
        tabulate(16 / size, (i) => pitch * (i % type.lanes)),
        size,
      );
  return [
    `(v128.store${8 * bytesOf(held)}_lane offset=${place.offset} 0 ${place.pointer} ${packed})`,
  ];
}

/** Rounds four columns of floats, and stores them as rows of bytes. The packs saturate, and one shuffle transposes. */
export function storeByteTile(
  places: readonly MemoryOperand[],
  columns: readonly string[],
  { level, limits }: Rounding,
  bind: Bind,
): string[] {
  const [floats, words] = [typeOf('f32', 4), typeOf('i32', 4)];
  const [a, b, c, d] = columns.map((it) => {
    const clamped = instruction(floats, 'pmax', immediate(floats, limits.low - level), it);
    return instruction(
      words,
      'sub',
      instruction(floats, 'add', clamped, immediate(floats, ROUNDING_BIAS.f32 + level)),
      immediate(floats, ROUNDING_BIAS.f32),
    );
  });
  const bytes = bind(
    `(i8x16.narrow_i16x8_u (i16x8.narrow_i32x4_s ${a} ${b}) (i16x8.narrow_i32x4_s ${c} ${d}))`,
    words,
  );
  const rows = bind(
    shuffle(
      bytes,
      bytes,
      tabulate(16, (i) => 4 * (i % 4) + (i >> 2)),
      1,
    ),
    words,
  );
  return places.map(
    ({ offset, pointer }, row) => `(v128.store32_lane offset=${offset} ${row} ${pointer} ${rows})`,
  );
}

/** Clamps, and adds a constant that leaves the rounded integer in the low bits of each float. */
function rounded(type: Type, value: string, rounding: Rounding): string {
  const [low, high, rounder] = roundingNumbers(rounding, type.element as 'f32' | 'f64').map((it) =>
    immediate(type, it),
  );
  const clamped = instruction(type, 'pmin', high, instruction(type, 'pmax', low, value));
  return instruction(type, 'add', clamped, rounder);
}
