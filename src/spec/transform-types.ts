/** The transform types. `audit/definition.ts` defines them again independently, so that a fault here cannot hide. */
import { UsageError } from './usage-error.js';
import { oneOf } from './values.js';

/** The matrix from samples l to coefficients k has the entries cos or sin of π (k + α)(l + β) / N. */
export interface TypeTraits {
  readonly wave: 'cos' | 'sin';
  readonly alpha: 0 | 0.5 | 1;
  readonly beta: 0 | 0.5 | 1;
  /** N − n. The factorizations split N, the period. */
  readonly periodOffset: -1 | 0 | 1;
  /** The transform that this type reduces to, up to signs and the order of its values. */
  readonly core: 'dct1' | 'dst1' | 'dct2' | 'dct4';
  /** The coefficients whose rows are all ±1, and so have twice the energy of the others. */
  readonly flatRows?: readonly ('first' | 'last')[];
  /** For a type that takes coefficients and puts out samples: the type whose transpose it is. */
  readonly transposeOf?: string;
  /** Whether it has 2n samples, with n/2 added to β. Only such a type takes a window, and it has no 2-D form. */
  readonly isLapped?: boolean;
  /** Its `type` in scipy.fft.dct or dst, if scipy has it. */
  readonly scipy?: number;
  readonly aliases?: readonly string[];
  /** How `explain` relates the type to its core, where the two differ. */
  readonly reduction?: string;
}

const DCT2 = {
  wave: 'cos',
  alpha: 0,
  beta: 0.5,
  periodOffset: 0,
  core: 'dct2',
  flatRows: ['first'],
} as const;
const DST2 = {
  ...DCT2,
  wave: 'sin',
  alpha: 1,
  flatRows: ['last'],
  reduction: 'A dst2 is a dct2 with every other input negated and the outputs reversed.',
} as const;
const DCT4 = { wave: 'cos', alpha: 0.5, beta: 0.5, periodOffset: 0, core: 'dct4' } as const;

// prettier-ignore
const TRAITS = {
  dct2: { ...DCT2, scipy: 2, aliases: ['dct', 'redft10'] },
  dct3: { ...DCT2, scipy: 3, aliases: ['redft01'], transposeOf: 'dct2' },
  dct4: { ...DCT4, scipy: 4, aliases: ['redft11'] },
  dst2: { ...DST2, scipy: 2, aliases: ['dst', 'rodft10'] },
  dst3: { ...DST2, scipy: 3, aliases: ['rodft01'], transposeOf: 'dst2' },
  dst4: { ...DCT4, scipy: 4, aliases: ['rodft11'], wave: 'sin',
    reduction: 'A dst4 is a dct4 with the inputs reversed and every other output negated.' },
  mdct: { ...DCT4, isLapped: true,
    reduction: 'An mdct of the quarters a, b, c, d is the dct4 of (-rev c - d, a - rev b).' },
  dct1: { wave: 'cos', alpha: 0, beta: 0, periodOffset: -1, core: 'dct1', scipy: 1, aliases: ['redft00'],
    flatRows: ['first', 'last'] },
  dst1: { wave: 'sin', alpha: 1, beta: 1, periodOffset: 1, core: 'dst1', scipy: 1, aliases: ['rodft00'] },
} as const satisfies Record<string, TypeTraits>;

export type TransformType = keyof typeof TRAITS;
export const TYPES = Object.keys(TRAITS) as TransformType[];

export function traitsOf({ type }: { readonly type: TransformType }): TypeTraits {
  return TRAITS[type];
}

/** The denominator of a transform's angles, which is the number that its factorization splits. */
export function periodOf(type: TransformType, n: number): number {
  return n + TRAITS[type].periodOffset;
}

export function isTypeOne(type: TransformType): boolean {
  return TRAITS[type].periodOffset !== 0;
}

/** A type 3 takes coefficients, and puts out samples. */
export function isTypeThree(type: TransformType): boolean {
  return 'transposeOf' in TRAITS[type];
}

export function isLapped({ type }: { readonly type: TransformType }): boolean {
  return 'isLapped' in TRAITS[type];
}

const ROMAN: Readonly<Record<string, string>> = { i: '1', ii: '2', iii: '3', iv: '4' };

const readTypeName = oneOf(
  TYPES,
  Object.fromEntries(
    TYPES.flatMap((type) => traitsOf({ type }).aliases?.map((it) => [it, type]) ?? []),
  ),
);

/** Reads "dct2", and also "2", "II", "DCT-IV", "dst type 3" and "FFTW_REDFT10". */
export function readType(value: unknown): TransformType {
  if (typeof value !== 'string' && typeof value !== 'number') return readTypeName(value);
  const text = String(value)
    .toLowerCase()
    .replace(/[\s_-]|fftw|type/g, '')
    .replace(/^(d[cs]t)?(\d|iv|i{1,3})$/, (_, family: string | undefined, number: string) =>
      [family ?? 'dct', ROMAN[number] ?? number].join(''),
    );
  if (/^im?d[cs]t[1-4]?$/.test(text)) {
    throw new UsageError(`names an inverse; use --type ${readTypeName(text.slice(1))} --inverse`);
  }
  return readTypeName(text);
}
