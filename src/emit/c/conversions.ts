/**
 * The loads and stores that convert: `k_get` and `k_put` for a value, `k_GET` and `k_PUT` for a vector.
 * The last two are macros, as a function could not take a vector that the caller's processor lacks.
 */
import type { Spec } from '../../spec/spec.js';
import { type Conversion, conversionOf, isNarrow } from '../../spec/storage.js';
import { isFloating } from '../../spec/traits.js';
import type { Bounds } from '../../spec/values.js';
import { block, indent, paragraphs } from '../../util/lines.js';
import { lessLevel, mayMeetNaN, plusLevel, rounderOf, ROUNDERS } from '../converting.js';
import { C_TYPES, elementType } from './syntax.js';

/** −2³¹ is no literal. */
function whole(value: number): string {
  return value === -(2 ** 31) ? '(-2147483647 - 1)' : String(value);
}

function clamped(value: string, { low, high }: Bounds): string {
  return `${value} > ${whole(low)} ? (${value} < ${whole(high)} ? ${value} : ${whole(high)}) : ${whole(low)}`;
}

export function printScalarConversions(spec: Spec): string[] {
  const type = elementType(spec.precision);
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const factor = ({ hasTable }: Conversion): string => (hasTable ? `, ${type} factor` : '');
  return paragraphs([
    get
      ? block(
          `DCTGEN_INLINE ${type} ${spec.name}_get(${C_TYPES[get.stored]} stored${factor(get)})`,
          getting(spec, get),
        )
      : [],
    put
      ? block(
          `DCTGEN_INLINE ${C_TYPES[put.stored]} ${spec.name}_put(${type} value${factor(put)})`,
          putting(spec, put),
        )
      : [],
  ]);
}

function getting({ precision }: Spec, { level, hasTable, limits }: Conversion): string[] {
  const value = (type: string): string =>
    `${plusLevel(`(${type})stored`, -level)}${hasTable ? ' * factor' : ''}`;
  if (!limits) return [`return ${value(elementType(precision))};`];
  return [
    `const int64_t value = ${value('int64_t')};`,
    `return (int32_t)(${clamped('value', limits)});`,
  ];
}

function putting(spec: Spec, { stored, level, hasTable, limits }: Conversion): string[] {
  const cast = `(${C_TYPES[stored]})`;
  if (!isFloating(spec)) {
    const dividing = [
      '// To the nearest integer, ties to even.',
      'const uint32_t size = (uint32_t)(value < 0 ? -value : value), divisor = (uint32_t)factor;',
      'uint32_t quotient = divisor ? size / divisor : size ? 0x7fffffff : 0;',
      'if (divisor) quotient += 2 * (size % divisor) + (quotient & 1) > divisor;',
      'value = value < 0 ? -(int32_t)quotient : (int32_t)quotient;',
    ];
    return [
      ...(hasTable ? dividing : []),
      `const int64_t result = ${plusLevel('(int64_t)value', level)};`,
      `return ${cast}(${limits ? clamped('result', limits) : 'result'});`,
    ];
  }
  const scaling = hasTable ? ['value *= factor;'] : [];
  if (!limits) return [...scaling, `return ${cast}(${plusLevel('value', level)});`];
  const rounder = rounderOf(spec, stored);
  const [float, bits, suffix] =
    rounder.type === 'f32' ? ['float', 'int32_t', 'f'] : ['double', 'int64_t', ''];
  return [
    ...scaling,
    ...(mayMeetNaN(spec) ? ['if (value != value) value = 0;'] : []),
    `const ${float} given = value;`,
    '// This sum has no fraction bits, so it rounds to nearest, ties to even.',
    `union { ${float} value; ${bits} bits; } sum;`,
    `sum.value = (${clamped('given', lessLevel(limits, level))}) + ${rounder.value + level}.0${suffix};`,
    `return ${cast}(sum.bits - 0x${rounder.bits.toString(16)});`,
  ];
}

/** For steps that have the type `vec`. Each takes its width first. Rare conversions go lane by lane. */
export function printVectorConversions(spec: Spec): string[] {
  const { name } = spec;
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const factor = (it: Conversion, text: string): string => (it.hasTable ? text : '');
  const define = (head: string, body: readonly string[]): string[] =>
    [`#define ${name}_${head} __extension__({`, ...indent(body)]
      .map((line) => `${line} \\`)
      .concat('})');
  const eachLane = 'for (size_t lane = 0; lane < DCTGEN_WIDTH; lane++)';
  return paragraphs([
    get
      ? define(
          `GET(width, from${factor(get, ', factors')})`,
          gettingVector(spec, get) ?? [
            'vec value = {0};',
            `${eachLane} value[lane] = ${name}_get((from)[lane]${factor(get, ', (factors)[lane]')});`,
            'value;',
          ],
        )
      : [],
    put && isNarrow(put.stored) && spec.precision === 'f32'
      ? define('ROUNDED(width, given)', rounding(spec, put))
      : [],
    put
      ? define(
          `PUT(width, to, given${factor(put, ', factors')})`,
          puttingVector(spec, put) ?? [
            'const vec value = given;',
            `${eachLane} (to)[lane] = ${name}_put(value[lane]${factor(put, ', (factors)[lane]')});`,
          ],
        )
      : [],
  ]);
}

function timesFactors({ precision }: Spec, value: string, { hasTable }: Conversion): string {
  return hasTable ? `(${value}) * DCTGEN_AT(const ${elementType(precision)}, factors)` : value;
}

function clampingIntegers({ low, high }: Bounds): string {
  return `value = DCTGEN_MAX(value, DCTGEN_SPLAT(vec, ${whole(low)})), value = DCTGEN_MIN(value, DCTGEN_SPLAT(vec, ${high}));`;
}

function gettingVector(spec: Spec, conversion: Conversion): string[] | undefined {
  const { stored, level, hasTable, limits } = conversion;
  // Only a narrow value less the level, or a signed one times a divisor, is sure to fit 32 bits.
  const mayOverflow = isNarrow(stored) ? hasTable && stored === 'u16' : hasTable || level !== 0;
  if (limits && mayOverflow) return undefined;
  const loaded =
    isNarrow(stored) && spec.precision !== 'f64'
      ? `DCTGEN_LOAD_NARROW(width, ${stored}, from)`
      : `DCTGEN_AT(const ${C_TYPES[stored]}, from)`;
  const converted = `DCTGEN_CONVERT(${loaded}, ${elementType(spec.precision)})`;
  const value = timesFactors(spec, plusLevel(converted, -level), conversion);
  return limits ? [`vec value = ${value};`, clampingIntegers(limits), 'value;'] : [`${value};`];
}

/** Floats whose low bits are the integers to store. */
function rounding(spec: Spec, { level, limits }: Conversion): string[] {
  const { low, high } = lessLevel(limits!, level);
  return [
    'vec value = given;',
    ...(mayMeetNaN(spec)
      ? ['value = DCTGEN_SELECT(value == value, value, DCTGEN_SPLAT(vec, 0));']
      : []),
    `DCTGEN_CLAMP(width, value, ${low}.0f, ${high}.0f);`,
    `value + ${ROUNDERS.f32.value + level}.0f;`,
  ];
}

function puttingVector(spec: Spec, conversion: Conversion): string[] | undefined {
  const { stored, level, hasTable, limits } = conversion;
  const store = (value: string): string => {
    // gcc narrows by halves in vectors, but by more one lane at a time.
    const halved = stored === 'u8' ? `DCTGEN_CONVERT(${value}, uint16_t)` : value;
    return `DCTGEN_AT(${C_TYPES[stored]}, to) = DCTGEN_CONVERT(${halved}, ${C_TYPES[stored]});`;
  };
  if (!isFloating(spec)) {
    if (hasTable || !isNarrow(stored)) return undefined;
    const clamping = clampingIntegers(lessLevel(limits!, level));
    return ['vec value = given;', clamping, store(`(${plusLevel('value', level)})`)];
  }
  const scaled = timesFactors(spec, 'given', conversion);
  if (!limits) return [`const vec value = ${plusLevel(`(${scaled})`, level)};`, store('value')];
  if (rounderOf(spec, stored).type !== 'f32') return undefined;
  return [
    `const vec sum = ${spec.name}_ROUNDED(width, ${scaled});`,
    store('(DCTGEN_LANES(uint32_t))sum'),
  ];
}
