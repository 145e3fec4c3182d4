/** The one definition of the options. Flags, config keys, the schema and the library follow it. */
import { type Algorithm, ALGORITHMS } from './algorithms.js';
import { tableReader } from './coefficients.js';
import { ENTRIES, type Entry, readEntries } from './entries.js';
import { readSizes } from './family.js';
import { readStatedGain } from './gain.js';
import { readInputBits } from './input-bits.js';
import { STORED_TYPES, type StoredType } from './storage.js';
import { type Target, targetOf, TARGETS } from './targets.js';
import { readType, type TransformType, TYPES } from './transform-types.js';
import { catchRefusal, flagOf, nearestWord, quote, UsageError } from './usage-error.js';
import {
  oneOf,
  type Reader,
  readKeep,
  readSkew,
  readSwitch,
  readText,
  readTolerance,
  wholeNumber,
} from './values.js';
import { readWindow } from './window.js';

const NORMS = ['plain', 'backward', 'ortho', 'forward'] as const;
const PRECISIONS = ['f32', 'f64', 'i32', 'exact', 'q31'] as const;
const SIMD_MODES = ['auto', 'dispatch', 'wasm', '128', '256', '512', 'off'] as const;

export type Simd = (typeof SIMD_MODES)[number];
export type Norm = (typeof NORMS)[number];
export type Precision = (typeof PRECISIONS)[number];

/** An array or a typed array. */
type Numbers = ArrayLike<number | string> & object;

export interface TableLabels {
  /** The name that the generated header repeats. */
  file?: string;
  /** "zigzag" for a block's table in that order, or "q15" and the like for values in fixed point. */
  format?: string;
}

type TableText = TableLabels & { text: string };

/** The options that a spec is made from. The keys are the flags in camelCase. */
export interface SpecOptions {
  /**
   * A size up to 65536, or rows by columns such as "8x8", up to 8192 a side.
   * Text such as "128,1024" or "32..4096" is a family: one function for all those sizes.
   */
  n: number | string;
  type?: TransformType;
  norm?: Norm;
  /** Undoes the kernel that the same options give without it. */
  inverse?: boolean;
  /** A number folded into the result. A string such as "1/3" is exact, and "2/n" and "sqrt(2/n)" follow the size. */
  gain?: number | string;
  /** Leaves the diagonal scaling to the caller. */
  scaled?: boolean;
  /** The paper's r for dct4, such as "3/8". */
  skew?: number | string;
  /** For an mdct: "sine", "vorbis", "kbd:4", or its rising slope or whole window, given as `weights` is. It adds `k_stream`. */
  window?: string | Numbers | TableText | (TableLabels & { values: Numbers });
  /** Which of the tables in `window`, from 0. */
  windowTable?: number;
  /** The window rises over this many samples, and not n. */
  overlap?: number;
  /** An mdct takes its window's slopes from the caller, works in the caller's signal, and keeps no state. */
  runtimeWindow?: boolean;
  /** An inverse mdct gives only its middle n samples. */
  half?: boolean;
  /** Only these outputs, packed: 13, "1..8", "8x8". With `inverse`, only these inputs. */
  keep?: number | string;
  /** One divisor for each coefficient, row by row: a list, or the text of a file that holds them. */
  quant?: Numbers | TableText | (TableLabels & { divisors: Numbers });
  /** Which of the tables in `quant`, from 0. */
  quantTable?: number;
  /** One multiplier of either sign, or zero, for each coefficient. It is given as `quant` is. */
  weights?: Numbers | TableText | (TableLabels & { weights: Numbers });
  /** Which of the tables in `weights`, from 0. */
  weightsTable?: number;
  /** The quantiser is an argument of each call. */
  runtimeQuant?: boolean;
  /** How inputs are stored. The default follows `precision`. */
  inType?: StoredType;
  /** How outputs are stored. An integer rounds to nearest, ties to even, and saturates. */
  outType?: StoredType;
  /** An integer output saturates at this many bits of its type: 12 with u16 is 0 to 4095. */
  outBits?: number;
  /** Subtracted from samples on the way in, or added to them on the way out. */
  level?: number;
  /** Coefficients are stored in JPEG's zigzag order. Tables stay in natural order. */
  zigzag?: boolean;
  algorithm?: Algorithm;
  /** A block is one transform, and not rows then columns: the fewest operations. Up to 32 a side. */
  nested?: boolean;
  fma?: boolean;
  /** Loops in place of unrolled code, with the same bits. Implied above 4096, and for sides above 256. */
  loops?: boolean;
  /** The smallest code that is still fast. Implied by a family, and above 256 by a prime factor over 13. */
  compact?: boolean;
  /** Tables are computed at start-up, in the caller's memory, which holds the scratch too. It implies `compact`. */
  runtimeTables?: boolean;
  precision?: Precision;
  /** Signed input width, for the integer precisions. A narrow `inType` sets its default, and so does a q31 decoder's narrow `outType`. In q31, "auto" scales each input by its own peak. */
  inputBits?: number | 'auto';
  /** For C and Rust, `dispatch` picks the vector size when the program runs. `wasm` gives TypeScript vectors. A number is the only width, in bits. */
  simd?: Simd | 128 | 256 | 512;
  /** Only these functions, as a list or as text such as "one,batch" or "all". */
  entries?: string | readonly Entry[];
  name?: string;
  target?: Target;
}

/** Limits that a kernel must stay within. */
export interface Budget {
  maxMul?: number;
  maxAdd?: number;
  maxFlops?: number;
  maxError?: number;
}

export interface Option<T = unknown> {
  readonly read: Reader<T>;
  readonly help: string;
  /** What --help calls the value. A switch has no placeholder. */
  readonly placeholder?: string;
  readonly choices?: readonly string[];
}

export type OptionTable = Readonly<Record<string, Option>>;
export type Parsed<Table extends OptionTable> = {
  [Key in keyof Table]?: ReturnType<Table[Key]['read']>;
};

export function valued<T>(placeholder: string, read: Reader<T>, help: string): Option<T> {
  return { placeholder, read, help };
}

export function switched(help: string): Option<boolean> {
  return { read: readSwitch, help };
}

export function chosen<const T extends string>(
  choices: readonly T[],
  help: string,
  aliases: Readonly<Record<string, NoInfer<T>>> = {},
): Option<T> {
  const read = oneOf(choices, aliases);
  return { placeholder: 'name', read, choices, help: `${choices.join(', ')}${help}` };
}

const FLOAT_ALIASES = { float: 'f32', float32: 'f32', double: 'f64', float64: 'f64' } as const;
const STORED_ALIASES = {
  ...FLOAT_ALIASES,
  uint8: 'u8',
  uint16: 'u16',
  int16: 'i16',
  int32: 'i32',
} as const;

const TRANSFORM = {
  n: valued(
    'size',
    readSizes,
    'up to 65536; rows x columns such as 8x8, up to 8192 a side; or a list, as in 128,1024 or 32..4096',
  ),
  type: { ...chosen(TYPES, ' (default: dct2)'), read: readType },
  norm: chosen(NORMS, ": the bare sums (default), or one of scipy's three"),
  inverse: switched('undo the kernel that the other flags describe'),
  keep: valued('which', readKeep, 'write only these outputs: 13, 1..8, 8x8'),
  skew: valued('fraction', readSkew, 'make a skew dct4, with this r in place of 1/2'),
};

const FRAMING = {
  window: valued(
    'file',
    readWindow,
    'window an mdct, and add a function that overlaps its frames: sine, vorbis, kbd:ALPHA, a file, or q15:FILE for a file in fixed point',
  ),
  windowTable: valued('index', wholeNumber(0), 'which table of the --window file, from 0'),
  overlap: valued(
    'samples',
    wholeNumber(2),
    'the window rises over this many samples (default: n)',
  ),
  runtimeWindow: switched('an mdct takes its window from the caller, and keeps no state'),
  half: switched('an inverse mdct gives only its middle n samples'),
};

const SCALING = {
  gain: valued(
    'number',
    readStatedGain,
    'a factor folded into the result, such as 0.5, 2/n or "sqrt(2/n)"',
  ),
  scaled: switched(
    'leave out the last multiplication of each coefficient, and export those factors as a table',
  ),
  quant: valued(
    'file',
    tableReader('quant'),
    'one divisor for each coefficient, folded into the scaling; zigzag:FILE for a file in that order',
  ),
  quantTable: valued('index', wholeNumber(0), 'which table of the --quant file, from 0'),
  weights: valued(
    'file',
    tableReader('weights'),
    'one multiplier of either sign for each coefficient, folded into the scaling',
  ),
  weightsTable: valued('index', wholeNumber(0), 'which table of the --weights file, from 0'),
  runtimeQuant: switched('take the quantiser as an argument of each call'),
};

const STORAGE = {
  inType: chosen(STORED_TYPES, ': how inputs are stored (default: as --precision)', STORED_ALIASES),
  outType: chosen(
    STORED_TYPES,
    ': the same for outputs; an integer is rounded, and saturates',
    STORED_ALIASES,
  ),
  outBits: valued('bits', wholeNumber(1, 32), 'an integer output saturates at this width'),
  level: valued(
    'number',
    wholeNumber(-65535, 65535),
    'subtracted from samples going in, or added to those coming out',
  ),
  zigzag: switched("store a block's coefficients in JPEG's zigzag order"),
};

const PRECISION = chosen(
  PRECISIONS,
  ' (default: f64 for ts and js, both floats for python, i32 for verilog, else f32)',
  FLOAT_ALIASES,
);

const METHOD = {
  algorithm: {
    ...chosen(ALGORITHMS, ''),
    help: 'galois has the fewest multiplications (default for powers of two), tangent the fewest operations, rotation is accurate and fast, and chirp takes large prime factors',
  },
  nested: switched('a block as one transform, not rows then columns: the fewest operations'),
  loops: switched(
    'loops in place of unrolled code, with the same bits (implied above 4096, or 256 a side)',
  ),
  compact: switched('the smallest code that is still fast (implied by several sizes)'),
  runtimeTables: switched(
    "compute the tables at start-up, in the caller's memory (implies --compact)",
  ),
  fma: switched('use explicit fused multiply-adds'),
  precision: {
    ...PRECISION,
    read: (value: unknown): Precision => {
      if (value !== 'q15') return PRECISION.read(value);
      throw new UsageError('is not known; use q31 with --in-type i16 --out-type i16');
    },
  },
  inputBits: valued(
    'bits',
    readInputBits,
    'signed input width of an integer kernel (default: 12, 32 in q31, or what the stored types need); in q31, auto scales each input by its own peak',
  ),
};

const TARGET_ALIASES = Object.fromEntries(
  TARGETS.flatMap((target) => targetOf({ target }).aliases?.map((it) => [it, target]) ?? []),
);

const CODE = {
  target: chosen(TARGETS, '', TARGET_ALIASES),
  simd: {
    ...chosen(SIMD_MODES, '', { on: 'auto', true: 'auto', false: 'off' }),
    help: "auto follows the compiler's flags (default), dispatch asks the processor at run time, wasm puts WebAssembly inside ts or js, 128, 256 or 512 is that width alone, and off is scalar code",
  },
  entries: valued(
    'list',
    readEntries,
    `only these functions: ${ENTRIES.join(', ')}, or all (default: all that apply, except columns)`,
  ),
  name: valued('identifier', readText, "the function's name (default: dct2_16, idct2_8x8, ...)"),
};

/** The kernel options, grouped by their heading in --help. */
export const SPEC_GROUPS = {
  'What to compute': TRANSFORM,
  Audio: FRAMING,
  'Scaling and quantisers': SCALING,
  'How values are stored': STORAGE,
  'How to compute it': METHOD,
  Code: CODE,
};

export const SPEC_OPTIONS = {
  ...TRANSFORM,
  ...FRAMING,
  ...SCALING,
  ...STORAGE,
  ...METHOD,
  ...CODE,
} satisfies Record<keyof SpecOptions, unknown>;

/** The kernel options that the user gave, before defaults. */
export type GivenOptions = Parsed<typeof SPEC_OPTIONS>;

export const BUDGET_OPTIONS = {
  maxMul: valued('count', wholeNumber(0), 'fail above this many multiplications, fused or not'),
  maxAdd: valued('count', wholeNumber(0), 'fail above this many additions, fused or not'),
  maxFlops: valued('count', wholeNumber(0), 'fail above this many operations in all'),
  maxError: valued(
    'error',
    readTolerance,
    'fail if the largest error seen on random input is above this',
  ),
} satisfies Record<keyof Budget, Option>;

export function parseOptions<Table extends OptionTable>(
  table: Table,
  given: object,
): Parsed<Table> {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const parsed = entries.map(([key, value]) => {
    if (!Object.hasOwn(table, key)) {
      const nearest = nearestWord(key, Object.keys(table));
      throw new UsageError(`unknown key ${quote(key)}; the nearest known key is "${nearest}"`, key);
    }
    const refuse = ({ message }: UsageError): never => {
      // A table that was read from a file is shown as that file's name.
      const file: unknown = (Object(value) as { file?: unknown }).file ?? value;
      const shown = quote(file).replace(/^"([\w./+-]+)"$/, '$1');
      throw new UsageError(`${flagOf(key)} ${shown} ${message}`, key);
    };
    return [key, catchRefusal(() => table[key].read(value), refuse)];
  });
  return Object.fromEntries(parsed) as Parsed<Table>;
}

/** The options in `given` that the table defines. */
export function pickOptions(table: OptionTable, given: object): Record<string, unknown> {
  return Object.fromEntries(Object.entries(given).filter(([key]) => Object.hasOwn(table, key)));
}
