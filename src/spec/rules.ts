/** The combinations of options that are refused, each with its reason and its mend. */
import { applying, product } from '../util/arrays.js';
import { ABILITIES, type Abilities, algorithmsThat, movesFactorsInLoops } from './algorithms.js';
import { isWithin, LARGEST_FACTOR, TABLE_KEYS } from './coefficients.js';
import { enforce, type Rule } from './enforce.js';
import { hasColumns } from './entries.js';
import { flagOf, type KERNEL_OPTIONS, type KernelOptions, type Parsed } from './options.js';
import { allSidesHalve, hasLongSide, isLooped, LARGEST_AREA, MOST_WGSL_ENTRIES } from './sizes.js';
import type { Spec } from './spec.js';
import { hasImage, STORED_BYTES, STORED_LIMITS, workingType } from './storage.js';
import {
  coefficientCount,
  factorAt,
  hasZeroWeight,
  isFloating,
  isNative,
  isPruned,
  isScript,
  isWasm,
} from './traits.js';
import { isTypeOne, isTypeThree } from './transform-type.js';
import { listOf } from './usage-error.js';
import { lengthOf } from './values.js';

/** Dawn refuses a constant of 32,768 elements. */
const LARGEST_WGSL_TABLE = 32767;
const LONGEST_NESTED_SIDE = 32;
const LARGEST_VERILOG_BLOCK = 64;

export function checkCombination(spec: Spec, given: Parsed<typeof KERNEL_OPTIONS>): void {
  const { sides, type, skew, precision, target, algorithm, nested } = spec;
  const can = ABILITIES[algorithm];
  const oneThat = (ability: keyof Abilities): string =>
    `--algorithm ${listOf(algorithmsThat(ability))}`;
  const isBlock = sides.length === 2;
  const isInteger = !isFloating(spec);
  const isExact = precision === 'exact';
  const sibling = type.replace('3', '2');
  const isLong = hasLongSide(sides);
  const prunes = isPruned(spec);
  const whyNotHalved = isTypeOne(type) ? `a ${type}` : 'a size that is no power of two';
  const tabled = spec.scaled ? 'scaled' : TABLE_KEYS.find((key) => given[key]);
  const unroll = orUnroll(spec);
  const betweenSweeps = spec.keep.map((span, side) => lengthOf(span) * (sides[1 - side] ?? 1));
  const coefficients = coefficientCount(spec);
  // prettier-ignore
  const rules: Rule[] = [
    [isBlock && type === 'mdct', 'n',
      'mdct has no 2-D form here; give one size, as in --n 256'],
    [given.skew && type !== 'dct4', 'skew',
      `--skew applies to dct4, not ${type}; use --type dct4 or drop --skew`],
    [nested && !isBlock, 'nested',
      '--nested joins the two axes of a block; give a 2-D --n such as 8x8, or drop it'],
    [nested && !allSidesHalve(spec), 'nested',
      `--nested halves both axes at each step, so it has no form for ${whyNotHalved}; drop it`],
    [nested && Math.max(...sides) > LONGEST_NESTED_SIDE, 'nested',
      `--nested unrolls the whole block, up to ${LONGEST_NESTED_SIDE} a side; drop it, or use a smaller --n`],
    [nested && !can.nests, 'algorithm',
      `the ${algorithm} algorithm has no nested form; use ${oneThat('nests')}, or drop --nested`],
    [nested && skew, 'skew',
      'the zeros of a skew dct4 are not conjugates of one another; drop --skew or --nested'],
    [nested && spec.loops, 'loops',
      'a nested block has no rows for a loop to run over; drop --loops or --nested'],
    [!allSidesHalve(spec) && !can.takesAnySize, 'algorithm',
      `the ${algorithm} algorithm halves at each step, so it has no form for ${whyNotHalved}; use ${oneThat('takesAnySize')} or drop --algorithm`],
    [!allSidesHalve(spec) && isExact, 'precision',
      `--precision exact needs the paper's own basis, which has no form for ${whyNotHalved}; use --precision i32 or f64`],
    [!allSidesHalve(spec) && skew, 'skew',
      'a skew dct4 halves at each step; use a power of two for --n, or drop --skew'],
    [skew && !can.hasSkew, 'skew',
      `the ${algorithm} algorithm has no skew form; use ${oneThat('hasSkew')} or drop --skew`],
    [skew && spec.norm === 'ortho', 'skew',
      'a skew dct4 is not orthogonal under any scaling; use another --norm or drop --skew'],
    [given.quant && isTypeThree(type), 'quant',
      `--quant needs coefficients, and ${type} puts out samples; to dequantise use --type ${sibling} --inverse`],
    ...TABLE_KEYS.map((key): Rule => [given[`${key}Table`] !== undefined && !given[key], `${key}Table`,
      `--${key}-table picks a table of a file; add --${key} FILE or drop it`]),
    [spec.fma && (target === 'ts' || target === 'js'), 'fma',
      'JavaScript has no fused multiply-add; drop --fma, or use --target c, rust or wgsl'],
    [spec.fma && target === 'wasm', 'fma',
      "WebAssembly's fused multiply-add gives other bits on other processors; drop --fma, or use --target c, rust or wgsl"],
    [spec.simd === 'wasm' && !isScript(spec) && target !== 'wasm', 'simd',
      `--simd wasm is for TypeScript and JavaScript; drop it for --target ${target}`],
    [isWasm(spec) && isExact, 'precision',
      'an exact kernel spends its time on stores, so it has no WebAssembly form; use plain ts, or --precision i32'],
    [spec.fma && isInteger, 'fma',
      `--fma is a floating-point operation; drop it for --precision ${precision}`],
    [given.inputBits && !isInteger, 'inputBits',
      `--input-bits has no meaning in ${precision}; add --precision i32 or drop it`],
    [given.loops === false && isLong && !spec.compact, 'loops',
      'above 4096, or 256 a side, code is too large to unroll; drop "loops": false, or use a smaller --n'],
    [spec.loops && !can.isUniform, 'algorithm',
      `the sub-problems of ${algorithm} differ in shape, so no loop can run them; use ${oneThat('isUniform')}, ${unroll}`],
    [spec.loops && isInteger, 'precision',
      `${precision} gives each value a form of its own, so no loop can run it; ${target === 'verilog' ? 'drop --loops' : `use ${target === 'wgsl' ? 'f32' : 'q31, f32 or f64'}, ${unroll}`}`],
    [isLooped(spec) && prunes && isTypeThree(type), 'keep',
      `a pruned ${type} skips samples, which loops cannot; drop --keep, ${unroll}`],
    [movesFactorsInLoops(spec) && !can.keepsItsSteps, 'algorithm',
      `from coefficients, ${algorithm} with ${spec.fma ? '--fma' : '--keep'} moves factors across steps, which loops cannot; use ${oneThat('keepsItsSteps')}, ${unroll}`],
    [movesFactorsInLoops(spec) && spec.fma && prunes, 'fma',
      `from pruned coefficients, --fma fuses across steps, which loops cannot; drop --fma, ${unroll}`],
    [isBlock && isLong && tabled && coefficients > LARGEST_AREA, tabled!,
      `a table for each coefficient holds ${LARGEST_AREA} at most; drop --${tabled}, or use --keep or a smaller --n`],
    [isBlock && prunes && Math.min(...betweenSweeps) > LARGEST_AREA, 'keep',
      `this block would hold over ${LARGEST_AREA} values on the stack between its sweeps; keep fewer, or drop --keep`],
    [target === 'wgsl' && isLong, 'n',
      "WGSL's memory for a workgroup holds --n 4096 and 256x256 at most; use a smaller --n, or --target c, rust or ts"],
    [spec.simd === 'dispatch' && !isNative(spec), 'simd',
      `--simd dispatch is for C and Rust; drop it for --target ${target}`],
    [Number(spec.simd) && !isNative(spec) && !(target === 'wasm' && spec.simd === '128'), 'simd',
      `--simd ${spec.simd} is for C and Rust; ${isScript(spec) ? 'use --simd wasm' : 'drop it'} for --target ${target}`],
    [spec.entries && target === 'verilog', 'entries',
      'a Verilog module has ports, and no functions to choose from; drop --entries'],
    [spec.entries?.includes('strided') && !isNative(spec), 'entries',
      `only C and Rust have a strided function; drop it from --entries for --target ${target}`],
    [hasColumns(spec) && (isBlock || target === 'wgsl'), 'entries',
      isBlock ? 'columns are 1-D signals side by side; give one size, or drop columns from --entries' : 'WGSL has no columns function; drop it from --entries'],
    [spec.entries?.includes('image') && !hasImage(spec), 'entries',
      `only a block without --keep has an image function${target === 'wgsl' ? ', and in WGSL only with a flag such as --in-type' : ''}; drop it from --entries`],
    [target === 'wgsl' && precision === 'f64', 'precision',
      'WGSL has no f64; use --precision f32, or --target c, rust or ts'],
    [target === 'wgsl' && spec.scaled && coefficients > LARGEST_WGSL_TABLE, 'scaled',
      `a WGSL scale table holds ${LARGEST_WGSL_TABLE} entries at most; drop --scaled or use a smaller --n`],
    [target === 'verilog' && precision !== 'i32', 'precision',
      `Verilog is made from the fixed-point kernel, not ${precision}; use --precision i32`],
    [target === 'verilog' && isBlock && product(sides) > LARGEST_VERILOG_BLOCK, 'n',
      `a Verilog block holds ${LARGEST_VERILOG_BLOCK} values at most, as 8x8 does; use a smaller --n, or run rows and columns through a 1-D module in turn`],
    [precision === 'i32' && Math.max(...sides) > (isBlock ? 64 : 1024), 'n',
      `the range analysis of i32 reaches --n 1024 and --n 64x64; use ${target === 'verilog' ? '' : `--precision ${target === 'wgsl' ? '' : 'q31 or '}f32, or `}a smaller --n`],
    [isExact && (isBlock || sides[0] > 64), 'n',
      'exact outputs grow with the square of n; use a 1-D --n from 2 to 64'],
    [isExact && type !== 'dct2' && type !== 'dct4', 'type',
      `exact kernels are dct2 or dct4, not ${type}; change --type, or use --precision i32`],
    [isExact && !can.isIntegral, 'algorithm',
      `the constants of ${algorithm} are not algebraic integers; use ${oneThat('isIntegral')} with --precision exact`],
    ...(['skew', 'keep', ...TABLE_KEYS] as const).map((key): Rule => [isExact && (key === 'skew' ? skew : given[key]), key,
      `exact kernels are whole, ordinary transforms; drop --${key}, or use --precision i32`]),
  ];
  enforce(rules);
}

/** The rules of the options in storage.ts. */
export function checkStorage(spec: Spec, given: Parsed<typeof KERNEL_OPTIONS>): void {
  const { sides, type, precision, target, runtimeQuant, inType, outType } = spec;
  const key = applying<keyof KernelOptions>([
    [runtimeQuant, 'runtimeQuant'],
    [inType !== workingType(spec), 'inType'],
    [outType !== workingType(spec), 'outType'],
    [given.outBits && (spec.outBits ?? !STORED_LIMITS[outType]), 'outBits'],
    [spec.level, 'level'],
    [spec.zigzag, 'zigzag'],
  ]).at(0);
  if (!key) return;
  const flag = flagOf(key);
  const coefficients = coefficientCount(spec);
  // prettier-ignore
  enforce([
    [precision === 'exact', key,
      `an exact kernel stores coordinates, which ${flag} would spoil; drop it, or use --precision i32`],
    [target === 'verilog', key,
      `a Verilog module has wires, and no memory for ${flag} to describe; drop it, and use --input-bits`],
    [given.outBits && !STORED_LIMITS[outType], 'outBits',
      `--out-bits narrows an integer output, not ${outType}; add an --out-type such as u16, or drop it`],
    [given.outBits! > 8 * STORED_BYTES[outType], 'outBits',
      `${outType} has only ${8 * STORED_BYTES[outType]} bits; use a smaller --out-bits, or a wider --out-type`],
    [spec.zigzag && sides.length === 1, 'zigzag',
      '--zigzag orders the coefficients of a block; give a 2-D --n such as 8x8, or drop it'],
    [runtimeQuant && isTypeThree(type), 'runtimeQuant',
      `--runtime-quant needs coefficients, and ${type} puts out samples; to dequantise use --type ${type.replace('3', '2')} --inverse`],
    [runtimeQuant && given.quant, 'runtimeQuant',
      '--quant fixes the quantiser, and --runtime-quant takes it as an argument; drop one of them'],
    [runtimeQuant && spec.scaled, 'scaled',
      'with --runtime-quant the prepared table holds the scaling, so none is left to you; drop --scaled'],
    [!isFloating(spec) && !STORED_LIMITS[inType], 'inType',
      `a kernel in ${precision} takes integers, not ${inType}; use another --in-type, or --precision ${inType}`],
    [product(sides) > LARGEST_AREA && sides.length === 2, key,
      `a block of over ${LARGEST_AREA} values passes through its output, which ${flag} rules out; drop it, or use a smaller --n`],
    [target === 'wgsl' && (inType === 'f64' || outType === 'f64'), inType === 'f64' ? 'inType' : 'outType',
      'WGSL has no f64; store f32, or use --target c, rust or ts'],
    [target === 'wgsl' && (runtimeQuant || spec.zigzag) && coefficients > MOST_WGSL_ENTRIES, key,
      `in WGSL, --runtime-quant and --zigzag need a table of ${MOST_WGSL_ENTRIES} entries at most; drop them, or use a smaller --n`],
  ]);
}

/** The rules that need the weights themselves. */
export function checkWeights(spec: Spec): void {
  if (!spec.weights) return;
  const { values } = spec.weights;
  const zero = values.findIndex(({ n }) => n === 0n);
  const extreme = values.findIndex(
    ({ n }, i) => n > 0n && !isWithin(factorAt(spec, i), LARGEST_FACTOR),
  );
  const canLoopZeros = ABILITIES[spec.algorithm].keepsItsSteps && !spec.fma;
  // prettier-ignore
  enforce([
    [values.every(({ n }) => n === 0n), 'weights',
      'every weight is 0, so nothing is left to compute; check --weights'],
    [spec.inverse && zero >= 0, 'weights',
      `--inverse divides by each weight, and weight ${zero} is 0; give it a value, or leave it out with --keep`],
    [extreme >= 0, 'weights',
      `weight ${extreme} with the gain and divisor is out of range; keep their product from 1e-21 to 1e21`],
    [movesFactorsInLoops(spec) && hasZeroWeight(spec) && !canLoopZeros, 'weights',
      `from coefficients, a weight of 0 moves factors across steps, which loops cannot; use --algorithm ${listOf(algorithmsThat('keepsItsSteps'))} without --fma, ${orUnroll(spec)}`],
  ]);
}

function orUnroll({ sides }: Spec): string {
  return hasLongSide(sides) ? 'or an --n up to 4096 or 256x256' : 'or drop --loops';
}
