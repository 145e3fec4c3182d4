/** The combinations of options that are refused, each with a reason and a remedy. */
import { hasLongSide, LARGEST_AREA } from '../frozen/thresholds.js';
import { ABILITIES, type Abilities, algorithmsThat, movesFactorsInLoops } from './algorithms.js';
import { isChirp } from './chirp.js';
import { LARGEST_FACTOR, TABLE_KEYS } from './coefficients.js';
import { enforce, type Rule } from './enforce.js';
import { hasColumns, hasImage } from './entries.js';
import type { GivenOptions } from './options.js';
import { hasSeparateSides } from './separate-sides.js';
import { allSidesHalve, isLooped } from './sizes.js';
import type { Spec } from './spec.js';
import { storageOptionsOf, STORED_BYTES, STORED_LIMITS } from './storage.js';
import { isShader, isWasm, precisionsAmong, targetOf, targetsThat } from './targets.js';
import { coefficientCount, factorAt, hasZeroWeight, isFloating, isPruned } from './traits.js';
import { isLapped, isTypeOne, isTypeThree, traitsOf } from './transform-types.js';
import { flagOf, listOf } from './usage-error.js';
import { lengthOf } from './values.js';

const LONGEST_NESTED_SIDE = 32;

export function checkCombination(spec: Spec, given: GivenOptions): void {
  const { sides, type, skew, precision, simd, algorithm, nested } = spec;
  const [can, target] = [ABILITIES[algorithm], targetOf(spec)];
  const algorithmFlag = (ability: keyof Abilities): string =>
    `--algorithm ${listOf(algorithmsThat(ability))}`;
  const isBlock = sides.length === 2;
  const isInteger = !isFloating(spec);
  const isExact = precision === 'exact';
  const isLong = hasLongSide(sides);
  const prunes = isPruned(spec);
  const whyNotHalved = isTypeOne(type) ? `a ${type}` : 'a size that is no power of two';
  const tableKey = (['scaled', 'runtimeQuant', ...TABLE_KEYS] as const).find((key) => given[key]);
  const unroll = orUnroll(spec);
  const betweenSweeps = spec.keep.map((span, side) => lengthOf(span) * (sides[1 - side] ?? 1));
  const coefficients = coefficientCount(spec);
  const loopable = precisionsAmong(spec, ['q31', 'f32', 'f64']);
  const lacking = spec.entries?.find((it) => !target.entries.includes(it));
  // prettier-ignore
  enforce([
    [isBlock && isLapped(spec), 'n',
      `an ${type} is 1-D only; give one size, as in --n 256`],
    [given.skew && type !== 'dct4', 'skew',
      `--skew applies to dct4, not ${type}; use --type dct4 or drop --skew`],
    [nested && !isBlock, 'nested',
      '--nested joins the two axes of a block; give a 2-D --n such as 8x8, or drop it'],
    [nested && !allSidesHalve(spec), 'nested',
      `--nested is radix-2, so it cannot do ${whyNotHalved}; drop it`],
    [nested && Math.max(...sides) > LONGEST_NESTED_SIDE, 'nested',
      `--nested unrolls the whole block, up to ${LONGEST_NESTED_SIDE} a side; drop it, or use a smaller --n`],
    [nested && !can.nests, 'algorithm',
      `the ${algorithm} algorithm does not work with --nested; use ${algorithmFlag('nests')}, or drop --nested`],
    [nested && skew, 'skew',
      '--nested needs a symmetry that a skew dct4 lacks; drop --skew or --nested'],
    [!allSidesHalve(spec) && !can.takesAnySize, 'algorithm',
      `the ${algorithm} algorithm is radix-2, so it cannot do ${whyNotHalved}; use ${algorithmFlag('takesAnySize')} or drop --algorithm`],
    [!allSidesHalve(spec) && isExact, 'precision',
      `--precision exact needs the galois algorithm, which cannot do ${whyNotHalved}; use --precision i32 or f64`],
    [!allSidesHalve(spec) && skew, 'skew',
      'a skew dct4 is radix-2; use a power of two for --n, or drop --skew'],
    [skew && !can.hasSkew, 'skew',
      `the ${algorithm} algorithm cannot do a skew dct4; use ${algorithmFlag('hasSkew')} or drop --skew`],
    [skew && spec.norm === 'ortho', 'skew',
      'a skew dct4 is not orthogonal under any scaling; use another --norm or drop --skew'],
    [given.quant && isTypeThree(type), 'quant',
      `--quant needs coefficients, and ${type} puts out samples; to dequantise use --type ${traitsOf(spec).transposeOf} --inverse`],
    ...TABLE_KEYS.map((key): Rule => [given[`${key}Table`] !== undefined && !given[key], `${key}Table`,
      `--${key}-table picks a table of a file; add --${key} FILE or drop it`]),
    [!['auto', 'off', ...target.simd].includes(simd), 'simd',
      `${target.title} has no --simd ${simd}; ${target.simd.length > 0 ? `use --simd ${listOf(target.simd)}` : 'drop it'}, or use ${targetsThat((it) => it.simd.includes(simd))}`],
    [isWasm(spec) && isExact, 'precision',
      'an exact kernel spends its time on stores, so WebAssembly would gain nothing; use plain ts, or --precision i32'],
    [spec.fma && isInteger, 'fma',
      `--fma is a floating-point operation; drop it for --precision ${precision}`],
    [given.inputBits && !isInteger, 'inputBits',
      `--input-bits has no meaning in ${precision}; add --precision i32 or drop it`],
    [given.loops === false && isLong && !spec.compact, 'loops',
      'above 4096, or 256 a side, code is too large to unroll; drop "loops": false, or use a smaller --n'],
    [spec.loops && !can.isUniform && !isChirp(spec), 'algorithm',
      `the ${algorithm} algorithm is too irregular to run in loops; use ${algorithmFlag('isUniform')}, ${unroll}`],
    [spec.loops && isInteger, 'precision',
      `${precision} has different code for every value, so it cannot run in loops; ${loopable ? `use ${loopable}, ${unroll}` : 'drop --loops'}`],
    [isLooped(spec) && prunes && isTypeThree(type), 'keep',
      `a ${type} in loops computes every sample; drop --keep, ${unroll}`],
    [movesFactorsInLoops(spec) && !can.keepsItsSteps, 'algorithm',
      `from coefficients to samples, ${algorithm} with ${spec.fma ? '--fma' : '--keep'} would round differently in loops than unrolled; use ${algorithmFlag('keepsItsSteps')}, ${unroll}`],
    [movesFactorsInLoops(spec) && spec.fma && prunes, 'fma',
      `from coefficients to samples, --keep with --fma would round differently in loops than unrolled; drop --fma, ${unroll}`],
    [isBlock && isLong && tableKey && coefficients > LARGEST_AREA, tableKey!,
      `a table for each coefficient holds ${LARGEST_AREA} at most; drop ${flagOf(tableKey ?? '')}, or use --keep or a smaller --n`],
    [isBlock && prunes && !hasSeparateSides(spec) && Math.min(...betweenSweeps) > LARGEST_AREA, 'keep',
      `this block would hold over ${LARGEST_AREA} values on the stack between its rows and its columns; keep fewer, or drop --keep`],
    [lacking, 'entries',
      `${target.title} has no ${lacking} function; drop it from --entries, or use ${targetsThat((it) => it.entries.includes(lacking!))}`],
    [hasColumns(spec) && isBlock, 'entries',
      'columns are 1-D signals side by side; give one size, or drop columns from --entries'],
    [spec.entries?.includes('image') && !hasImage(spec), 'entries',
      `only a block without --keep has an image function${isShader(spec) ? ', and in a shader only with a flag such as --in-type' : ''}; drop it from --entries`],
    [precision === 'i32' && Math.max(...sides) > (isBlock ? 64 : 1024), 'n',
      `i32 goes up to --n 1024 and --n 64x64; use ${loopable ? `--precision ${loopable}, or ` : ''}a smaller --n`],
    [isExact && (isBlock || sides[0] > 64), 'n',
      'exact outputs grow with the square of n; use a 1-D --n from 2 to 64'],
    [isExact && type !== 'dct2' && type !== 'dct4', 'type',
      `exact kernels are dct2 or dct4, not ${type}; change --type, or use --precision i32`],
    [isExact && !can.isIntegral, 'algorithm',
      `the constants of ${algorithm} are not algebraic integers; use ${algorithmFlag('isIntegral')} with --precision exact`],
    ...(['skew', 'keep', ...TABLE_KEYS] as const).map((key): Rule => [isExact && (key === 'skew' ? skew : given[key]), key,
      `--precision exact does not work with --${key}; drop --${key}, or use --precision i32`]),
  ]);
}

/** The rules of the options in storage.ts. */
export function checkStorage(spec: Spec, given: GivenOptions): void {
  const { sides, type, precision, runtimeQuant, inType, outType } = spec;
  const [key = given.outBits && !STORED_LIMITS[outType] ? 'outBits' : undefined] =
    storageOptionsOf(spec);
  if (!key) return;
  const flag = flagOf(key);
  // prettier-ignore
  enforce([
    [precision === 'exact', key,
      `an exact kernel stores coordinates, which ${flag} would spoil; drop it, or use --precision i32`],
    [given.outBits && !STORED_LIMITS[outType], 'outBits',
      `--out-bits narrows an integer output, not ${outType}; add an --out-type such as u16, or drop it`],
    [given.outBits! > 8 * STORED_BYTES[outType], 'outBits',
      `${outType} has only ${8 * STORED_BYTES[outType]} bits; use a smaller --out-bits, or a wider --out-type`],
    [spec.zigzag && sides.length === 1, 'zigzag',
      '--zigzag orders the coefficients of a block; give a 2-D --n such as 8x8, or drop it'],
    [runtimeQuant && isTypeThree(type), 'runtimeQuant',
      `--runtime-quant needs coefficients, and ${type} puts out samples; to dequantise use --type ${traitsOf(spec).transposeOf} --inverse`],
    [runtimeQuant && given.quant, 'runtimeQuant',
      '--quant fixes the quantiser, and --runtime-quant takes it as an argument; drop one of them'],
    [runtimeQuant && spec.scaled, 'scaled',
      'with --runtime-quant the prepared table holds the scaling, so none is left to you; drop --scaled'],
    [!isFloating(spec) && !STORED_LIMITS[inType], 'inType',
      `a kernel in ${precision} takes integers, not ${inType}; use another --in-type, or --precision ${inType}`],
  ]);
}

/** The rules that need the weights themselves. */
export function checkWeights(spec: Spec): void {
  if (!spec.weights) return;
  const { values } = spec.weights;
  const zero = values.findIndex(({ n }) => n === 0n);
  const isExtreme = (size: number): boolean =>
    size > LARGEST_FACTOR || size < 1 / Number(LARGEST_FACTOR);
  const extreme = values.findIndex(
    ({ n }, i) => n > 0n && isExtreme(Math.abs(factorAt(spec, i).double)),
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
      `from coefficients to samples, a weight of 0 would round differently in loops than unrolled; use --algorithm ${listOf(algorithmsThat('keepsItsSteps'))} without --fma, ${orUnroll(spec)}`],
  ]);
}

function orUnroll({ sides }: Spec): string {
  return hasLongSide(sides) ? 'or an --n up to 4096 or 256x256' : 'or drop --loops';
}
