/** What a kernel is: its options read, completed with defaults, and checked against each other. */
import type Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { type Algorithm, defaultAlgorithm } from './algorithms.js';
import { isChirp, sizeOnlyChirpTakes } from './chirp.js';
import { checkChirp, checkCompact, checkWindow } from './codec-rules.js';
import { type CoefficientTable, resolveTable, TABLE_KEYS } from './coefficients.js';
import { enforce } from './enforce.js';
import { allEntriesOf, type Entry } from './entries.js';
import type { Family } from './family.js';
import { atSize, gainAt, type StatedGain, UNIT_GAIN } from './gain.js';
import { checkName } from './identifiers.js';
import { defaultInputBits } from './input-bits.js';
import {
  type GivenOptions,
  type Norm,
  parseOptions,
  type Precision,
  type Simd,
  SPEC_OPTIONS,
  type SpecOptions,
} from './options.js';
import { checkCombination, checkStorage, checkWeights } from './rules.js';
import { checkRuntimeFlags } from './runtime-rules.js';
import { rulesOfSeparateSides } from './separate-sides.js';
import { checkSides, impliesCompact, impliesLoops } from './sizes.js';
import { converts, STORED_BYTES, type StoredType, workingType } from './storage.js';
import { isScript, type Target, targetOf } from './targets.js';
import { coefficientsOf, isFloating, isQ31 } from './traits.js';
import type { TransformType } from './transform-types.js';
import { UsageError } from './usage-error.js';
import { type Span, wholeSpans } from './values.js';
import { resolveWindow, type Window } from './window.js';

export interface Spec {
  /** [n], or [rows, columns]. */
  readonly sides: readonly number[];
  /** In a family, the other fields describe one of the sizes, but the generated code serves all sizes. */
  readonly family?: Family;
  readonly type: TransformType;
  readonly norm: Norm;
  readonly inverse: boolean;
  readonly statedGain: StatedGain;
  /** The value of the gain at this size. */
  readonly gain: Constant;
  readonly scaled: boolean;
  /** Absent for the ordinary transform, r = 1/2. */
  readonly skew?: Fraction;
  /** For each side: the outputs that are kept, or with `inverse` the inputs that are given. */
  readonly keep: readonly Span[];
  /** One divisor for each kept coefficient. */
  readonly quant?: CoefficientTable;
  /** One multiplier for each kept coefficient. */
  readonly weights?: CoefficientTable;
  readonly window?: Window;
  readonly runtimeWindow: boolean;
  readonly half: boolean;
  readonly runtimeQuant: boolean;
  readonly inType: StoredType;
  readonly outType: StoredType;
  /** Absent where an integer output may fill its type. */
  readonly outBits?: number;
  readonly level: number;
  readonly zigzag: boolean;
  readonly algorithm: Algorithm;
  readonly nested: boolean;
  readonly fma: boolean;
  readonly loops: boolean;
  readonly compact: boolean;
  readonly runtimeTables: boolean;
  readonly precision: Precision;
  /** Whether the code has f64 as well as the f32 that this spec describes. */
  readonly hasBothFloats: boolean;
  readonly inputBits: number;
  /** Whether each input is first scaled up by its own peak, as with --input-bits auto. */
  readonly isBlockFloat: boolean;
  /** Whether inputs saturate at `inputBits`. An integer kernel that converts at either end takes any input. */
  readonly clampsInput: boolean;
  readonly simd: Simd;
  /** Absent where the kernel has the default entry points, which `entriesOf` lists. */
  readonly entries?: readonly Entry[];
  readonly name: string;
  /** Set where a kernel beside this one has the name that `k_image` would take. */
  readonly isImageTaken?: boolean;
  readonly target?: Target;
  /** The options that it was made from, from which a related spec can be made. */
  readonly options: Partial<SpecOptions>;
}

export function resolveSpec(options: object): Spec {
  const given = parseOptions(SPEC_OPTIONS, options);
  const { n, type = defaultType(given), inverse = false } = given;
  const { target = given.simd === 'wasm' ? 'ts' : undefined } = given;
  const record = targetOf({ target });
  const { simd = record.isOptimizedByDefault ? 'dispatch' : 'auto' } = given;
  if (!n) throw new UsageError('--n is missing; give a size, as in --n 16 or --n 8x8', 'n');
  const { sides } = n;
  for (const member of n.family?.map((it) => [it]) ?? [sides]) checkSides({ type, sides: member });
  const { gain = UNIT_GAIN } = given;
  const family = n.family && { sizes: n.family };
  const precision = given.precision ?? (given.inputBits === 'auto' ? 'q31' : record.precisions[0]);
  const { runtimeTables = false } = given;
  const compact =
    given.compact ??
    impliesCompact({ type, sides, family, precision, runtimeTables, algorithm: given.algorithm });
  const convolves = isChirp(given) || sizeOnlyChirpTakes({ type, sides, family });
  // Compact code and q31 have loops of their own, and a nested block is too short for any.
  const hasUseForLoops = !compact && !isQ31({ precision }) && !given.nested;
  // A chirp of one size may have a looped dct4 inside.
  const mayLoop = convolves ? !family && !runtimeTables : hasUseForLoops;
  const outType = given.outType ?? workingType({ precision });
  // `algorithm`, `inputBits` and `clampsInput` are settled once the rest is known.
  const draft: Spec = {
    sides,
    family,
    type,
    norm: given.norm ?? 'plain',
    inverse,
    statedGain: family ? gain : atSize(gain, sides[0]),
    gain: gainAt(gain, sides[0]),
    scaled: given.scaled ?? false,
    skew: given.skew?.equals('1/2') ? undefined : given.skew,
    keep: resolveKeep(sides, given.keep),
    algorithm: 'galois',
    nested: given.nested ?? false,
    fma: given.fma ?? false,
    loops: mayLoop && (given.loops ?? impliesLoops({ sides, compact })),
    compact,
    // The window's table is read last. Until then, the rules only ask whether there is a window.
    window: given.window ? {} : undefined,
    runtimeWindow: given.runtimeWindow ?? false,
    half: given.half ?? false,
    runtimeQuant: given.runtimeQuant ?? false,
    inType: given.inType ?? workingType({ precision }),
    outType,
    outBits: given.outBits === 8 * STORED_BYTES[outType] ? undefined : given.outBits,
    level: given.level ?? 0,
    zigzag: given.zigzag ?? false,
    precision,
    hasBothFloats: !!record.hasBothFloats && !(given.precision ?? given.inType ?? given.outType),
    runtimeTables,
    inputBits: 0,
    isBlockFloat: given.inputBits === 'auto',
    clampsInput: false,
    // A script gets 128-bit vectors only through WebAssembly.
    simd: simd === '128' && isScript({ target }) ? 'wasm' : simd,
    name: given.name ?? defaultName({ sides, family, type, inverse }),
    target,
    options,
  };
  const settle = (it: Spec): Spec => ({
    ...it,
    algorithm: given.algorithm ?? defaultAlgorithm(it),
    inputBits: given.inputBits === 'auto' ? 32 : (given.inputBits ?? defaultInputBits(it)),
    clampsInput: !isFloating(it) && converts(it),
  });
  const entries = given.entries === 'all' ? allEntriesOf(draft) : given.entries;
  const spec = settle({ ...draft, entries });
  enforce(record.rules?.(spec) ?? []);
  checkWindow(spec, given);
  checkRuntimeFlags(spec, given);
  checkChirp(spec);
  enforce(rulesOfSeparateSides(spec));
  checkCompact(spec, given);
  checkCombination(spec, given);
  checkStorage(spec, given);
  checkName(spec);
  const [quant, weights] = TABLE_KEYS.map(
    (key) =>
      given[key] &&
      resolveTable(key, given[key], given[`${key}Table`], sides, coefficientsOf(spec)),
  );
  const overlap = !family && given.overlap === sides[0] ? undefined : given.overlap;
  const window = given.window && resolveWindow(given.window, given.windowTable, overlap, sides[0]);
  const complete = settle({ ...spec, quant, weights, window: window || undefined });
  checkWeights(complete);
  return complete;
}

/** Some flags apply to only one type. */
function defaultType({ skew, window, runtimeWindow, half }: GivenOptions): TransformType {
  if (window || runtimeWindow || half) return 'mdct';
  return skew ? 'dct4' : 'dct2';
}

export function defaultName(spec: Pick<Spec, 'sides' | 'family' | 'type' | 'inverse'>): string {
  const { sizes } = spec.family ?? {};
  return `${spec.inverse ? 'i' : ''}${spec.type}_${sizes ? `${sizes[0]}_${sizes.at(-1)}` : spec.sides.join('x')}`;
}

function resolveKeep(sides: readonly number[], keep?: readonly Span[]): readonly Span[] {
  if (!keep) return wholeSpans(sides);
  if (keep.length !== sides.length) {
    const example = sides.map((side) => side >> 1).join('x');
    throw new UsageError(
      `--keep is ${keep.length}-D but --n is ${sides.length}-D; write it like --keep ${example}`,
      'keep',
    );
  }
  if (keep.some(({ last }, side) => last >= sides[side])) {
    const all = sides.map((side) => `0..${side - 1}`).join('x');
    throw new UsageError(`--keep reaches past --n ${sides.join('x')}; stay within ${all}`, 'keep');
  }
  return keep;
}
