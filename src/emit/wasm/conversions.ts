/** Loads and stores that convert. The usual ones are vector instructions, and the rest call a function. */
import type { Spec } from '../../spec/spec.js';
import {
  type Conversion,
  conversionOf,
  isNarrow,
  STORED_BYTES,
  STORED_LIMITS,
  type StoredType,
  workingType,
} from '../../spec/storage.js';
import type { Bounds } from '../../spec/values.js';
import { tabulate } from '../../util/arrays.js';
import { indent } from '../../util/lines.js';
import { lessLevel, mayMeetNaN, ROUNDERS } from '../converting.js';
import { shapeOf } from './graph.js';
import { bytesOf, type ValueType } from './memory.js';
import { add, constant } from './syntax.js';

/** An address, as a load takes it: a constant beyond an expression. */
export interface Address {
  readonly offset: number;
  readonly pointer: string;
}

const LOADS: Readonly<Record<StoredType, string>> = {
  u8: 'i32.load8_u',
  u16: 'i32.load16_u',
  i16: 'i32.load16_s',
  i32: 'i32.load',
  f32: 'f32.load',
  f64: 'f64.load',
};

export function operandOf({ offset, pointer }: Address): string {
  return `offset=${offset} ${pointer}`;
}

function valueOf({ offset, pointer }: Address): string {
  return offset === 0 ? pointer : add(pointer, constant(offset));
}

function hasVectorForm({ precision }: Spec, { stored }: Conversion): boolean {
  return precision === 'f32' && (isNarrow(stored) || stored === 'f32');
}

const splat = (value: number): string => `(f32x4.splat (f32.const ${value}))`;

/** @param factor where its entry in the table lies, if it has one */
export function printLoad(
  spec: Spec,
  conversion: Conversion,
  width: number,
  at: Address,
  factor: Address,
): string {
  const { stored, level, hasTable } = conversion;
  if (width === 1 || !hasVectorForm(spec, conversion)) {
    return `(call $${spec.name}_get${width > 1 ? '_lanes' : ''} ${valueOf(at)} ${valueOf(factor)})`;
  }
  const widened =
    stored === 'u8'
      ? `(i32x4.extend_low_i16x8_u (i16x8.extend_low_i8x16_u (v128.load32_zero ${operandOf(at)})))`
      : `(v128.load16x4_${stored === 'i16' ? 's' : 'u'} ${operandOf(at)})`;
  const value =
    stored === 'f32' ? `(v128.load ${operandOf(at)})` : `(f32x4.convert_i32x4_s ${widened})`;
  if (hasTable) return `(f32x4.mul ${value} (v128.load ${operandOf(factor)}))`;
  return level === 0 ? value : `(f32x4.sub ${value} ${splat(level)})`;
}

/** A vector's store needs the local $spare. */
export function printStore(
  spec: Spec,
  conversion: Conversion,
  width: number,
  at: Address,
  factor: Address,
  given: string,
): string {
  const { stored, level, hasTable, limits } = conversion;
  if (width === 1 || !hasVectorForm(spec, conversion)) {
    return `(call $${spec.name}_put${width > 1 ? '_lanes' : ''} ${valueOf(at)} ${valueOf(factor)} ${given})`;
  }
  const value = hasTable ? `(f32x4.mul ${given} (v128.load ${operandOf(factor)}))` : given;
  if (!limits)
    return `(v128.store ${operandOf(at)} ${level === 0 ? value : `(f32x4.add ${value} ${splat(level)})`})`;

  const spare = '(local.get $spare)';
  const known = mayMeetNaN(spec)
    ? `(v128.and (local.tee $spare ${value}) (f32x4.eq ${spare} ${spare}))`
    : value;
  const { low, high } = lessLevel(limits, level);
  const clamped = `(f32x4.pmin ${splat(high)} (f32x4.pmax ${splat(low)} ${known}))`;
  const sum = `(local.tee $spare (f32x4.add ${clamped} ${splat(ROUNDERS.f32.value + level)}))`;
  const size = STORED_BYTES[stored];
  const lowBytes = tabulate(16, (byte) => (4 * Math.floor(byte / size) + (byte % size)) % 16);
  const packed = `(i8x16.shuffle ${lowBytes.join(' ')} ${sum} ${spare})`;
  return `(v128.store${32 * size}_lane offset=${at.offset} 0 ${at.pointer} ${packed})`;
}

/** Exact, but for the narrowing of a float. */
function convert(from: ValueType, to: ValueType, value: string): string {
  if (from === to) return value;
  if (from === 'i32') return `(${to}.convert_i32_s ${value})`;
  if (to === 'i32') return `(i32.trunc_sat_${from}_s ${value})`;
  return `(${to}.${to === 'f32' ? 'demote' : 'promote'}_${from} ${value})`;
}

function clamped(value: string, { low, high }: Bounds): string {
  return `(f64.min (f64.max ${value} (f64.const ${low})) (f64.const ${high}))`;
}

function holderOf(stored: StoredType): ValueType {
  return isNarrow(stored) ? 'i32' : (stored as ValueType);
}

/** `k_get` and `k_put` of (at, factor), and for vectors their forms that go lane by lane. */
export function printConversions(spec: Spec, hasVectors: boolean): string[][] {
  const type = workingType(spec);
  const width = 16 / bytesOf(type);
  const shape = shapeOf(type, width);
  const addresses = '(param $at i32) (param $factor i32)';
  const func = (head: string, body: readonly string[]): string[] => [
    `(func $${spec.name}_${head}`,
    ...indent(body),
    ')',
  ];
  const laneOf = ({ stored }: Conversion, lane: number): string =>
    [
      { pointer: '(local.get $at)', offset: lane * STORED_BYTES[stored] },
      { pointer: '(local.get $factor)', offset: lane * bytesOf(type) },
    ]
      .map(valueOf)
      .join(' ');

  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const needsLanes = (it: Conversion): boolean => hasVectors && !hasVectorForm(spec, it);
  return [
    get ? func(`get ${addresses} (result ${type})`, [getting(type, get)]) : [],
    get && needsLanes(get)
      ? func(`get_lanes ${addresses} (result v128)`, [
          '(v128.const i32x4 0 0 0 0)',
          ...tabulate(
            width,
            (lane) =>
              `(${shape}.replace_lane ${lane} (call $${spec.name}_get ${laneOf(get, lane)}))`,
          ),
        ])
      : [],
    put
      ? func(`put ${addresses} (param $value ${type}) (local $wide f64)`, putting(type, put))
      : [],
    put && needsLanes(put)
      ? func(
          `put_lanes ${addresses} (param $value v128)`,
          tabulate(
            width,
            (lane) =>
              `(call $${spec.name}_put ${laneOf(put, lane)} (${shape}.extract_lane ${lane} (local.get $value)))`,
          ),
        )
      : [],
  ];
}

function getting(type: ValueType, { stored, level, hasTable, limits }: Conversion): string {
  // An integer kernel's product may not fit 32 bits, and is exact in an f64.
  const within = limits ? 'f64' : type;
  const value = convert(holderOf(stored), within, `(${LOADS[stored]} (local.get $at))`);
  const result = hasTable
    ? `(${within}.mul ${value} ${convert(type, within, `(${type}.load (local.get $factor))`)})`
    : `(${within}.sub ${value} (${within}.const ${level}))`;
  return limits ? convert(within, type, clamped(result, limits)) : result;
}

function putting(type: ValueType, { stored, level, hasTable, limits }: Conversion): string[] {
  const [given, factor, wide] = [
    '(local.get $value)',
    `(${type}.load (local.get $factor))`,
    '(local.get $wide)',
  ];
  const store = (value: string): string =>
    `(${LOADS[stored].replace('load', 'store').replace(/_[su]$/, '')} (local.get $at) ${value})`;
  const unlessNaN = (value: string): string =>
    `(select (local.tee $wide ${value}) (f64.const 0) (f64.eq ${wide} ${wide}))`;
  const most = STORED_LIMITS.i32!.high;
  const [within, value]: [ValueType, string] =
    type !== 'i32'
      ? [type, hasTable ? `(${type}.mul ${given} ${factor})` : given]
      : hasTable
        ? [
            'f64',
            `(f64.nearest ${clamped(unlessNaN(`(f64.div ${convert(type, 'f64', given)} ${convert(type, 'f64', factor)})`), { low: -most, high: most })})`,
          ]
        : ['f64', convert(type, 'f64', given)];
  if (!limits) {
    return [
      store(
        convert(
          within,
          holderOf(stored),
          level === 0 ? value : `(${within}.add ${value} (${within}.const ${level}))`,
        ),
      ),
    ];
  }
  const { value: rounder } = ROUNDERS.f64;
  return [
    `(local.set $wide ${clamped(unlessNaN(convert(within, 'f64', value)), lessLevel(limits, level))})`,
    store(
      convert(
        'f64',
        'i32',
        `(f64.sub (f64.add ${wide} (f64.const ${rounder + level})) (f64.const ${rounder}))`,
      ),
    ),
  ];
}
