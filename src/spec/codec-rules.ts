/** The combinations with windows, chirp, families and --compact that are refused. */
import { LARGEST_AREA } from '../frozen/thresholds.js';
import { applying } from '../util/arrays.js';
import { ABILITIES } from './algorithms.js';
import { isChirp, primeAt, sizeOnlyChirpTakes } from './chirp.js';
import { TABLE_KEYS } from './coefficients.js';
import { enforce } from './enforce.js';
import { isTooLargeToCrop } from './entries.js';
import type { GivenOptions } from './options.js';
import { hasSeparateSides } from './separate-sides.js';
import { hasLargePrime, impliesCompact, isShortLine, needsPasses } from './sizes.js';
import type { Spec } from './spec.js';
import { precisionsAmong, targetOf, targetsThat } from './targets.js';
import { isFloating, isPruned, isQ31 } from './traits.js';
import { isLapped, isTypeOne } from './transform-types.js';
import { flagOf } from './usage-error.js';
import { lengthOf } from './values.js';

/** The rules of --window, --overlap and --half. */
export function checkWindow(
  spec: Spec,
  { window, windowTable, overlap, half }: GivenOptions,
): void {
  const { type, family } = spec;
  const key = window ? 'window' : 'half';
  const [isFramed, smallest] = [window ?? half, family?.sizes[0] ?? spec.sides[0]];
  const separateScale = (['scaled', 'runtimeQuant'] as const).find((it) => spec[it]);
  // prettier-ignore
  enforce([
    [isFramed && !isLapped(spec), key,
      `--${key} applies to an mdct, not ${type}; use --type mdct, or drop it`],
    [windowTable !== undefined && typeof window !== 'object', 'windowTable',
      '--window-table picks a table of a file; give --window a file, or drop it'],
    [overlap && !window, 'overlap',
      "--overlap is the length of a window's slope; add --window, or drop it"],
    [overlap && (overlap % 2 === 1 || overlap > smallest), 'overlap',
      `the overlap is centred on the edge of a frame; use an even --overlap up to ${smallest}`],
    [half && !spec.inverse, 'half',
      '--half shortens the output of an inverse mdct; add --inverse, or drop it'],
    [half && window, 'half',
      '--half leaves the window to you, and --window applies it; drop one of them'],
    [family && typeof window === 'object' && !overlap, 'window',
      'a file holds one slope, and each size of a family has its own; add --overlap, or name a shape such as sine'],
    [isFramed && !isFloating(spec) && !isQ31(spec), 'precision',
      `--${key} does not work in ${spec.precision}; use ${precisionsAmong(spec, ['q31', 'f32', 'f64'])}`],
    [isFramed && separateScale, separateScale!,
      `--${key} does not work with ${flagOf(separateScale ?? '')}; drop one of them, or fix the factors with --weights`],
    [spec.entries?.includes('stream') && !window, 'entries',
      'a stream overlaps windowed frames; add --window, or drop stream from --entries'],
  ]);
}

export function checkChirp(spec: Spec): void {
  const { algorithm, precision } = spec;
  const size = sizeOnlyChirpTakes(spec);
  const cause =
    size &&
    `a size of ${size} has the prime factor ${primeAt(spec, size)}${isTypeOne(spec.type) ? ` in a ${spec.type}` : ''}, which needs chirp`;
  // prettier-ignore
  enforce([
    [size && !isChirp(spec), 'algorithm',
      `${cause} and not ${algorithm}; drop --algorithm, or use another --n`],
    [isChirp(spec) && !isFloating(spec), 'precision',
      `${size ? `${cause}, and ` : ''}chirp needs more dynamic range than ${precision} has; use --precision f32 or f64, or ${size ? 'another --n' : 'drop --algorithm'}`],
  ]);
}

/** The rules of --compact, and of families. */
export function checkCompact(spec: Spec, given: GivenOptions): void {
  const { sides, family, compact, target, algorithm } = spec;
  const isBlock = sides.length === 2;
  const [[subject, otherwise]] = applying([
    [family, ['a family', 'give one size']],
    [spec.runtimeTables, ['--runtime-tables', 'drop --runtime-tables']],
    [isChirp(spec) && !sizeOnlyChirpTakes(spec), ['the chirp algorithm', 'drop --algorithm']],
    [hasLargePrime(spec), ['a prime factor over 13', 'use another --n']],
    [needsPasses(spec), [isBlock ? 'a block in q31' : 'q31 at this size', 'use --precision f32']],
    [true, ['--compact', 'drop --compact']],
  ]);
  const hasPasses = compact && sides.some((n) => !isShortLine(spec, n));
  const perCoefficient = (['keep', 'scaled', 'runtimeQuant', ...TABLE_KEYS] as const).find(
    (key) => given[key],
  );
  const unsupported = (['nested', 'fma', 'skew'] as const).find((key) => spec[key]);
  // prettier-ignore
  enforce([
    [given.gain?.isOverSize && isBlock, 'gain',
      'a block has two sides, so a gain over n could mean either; write the number'],
    [impliesCompact(spec) && !compact, 'compact',
      `${subject} needs compact code; drop "compact": false, or ${otherwise}`],
    [compact && !targetOf(spec).platform, 'target',
      `${subject} needs loops that dctgen cannot write in ${target}; use ${targetsThat((it) => it.platform)}, or ${otherwise}`],
    [compact && !isFloating(spec) && !isQ31(spec), 'precision',
      `${subject} needs loops, and ${spec.precision} has different code for every value; use q31, f32 or f64, or ${otherwise}`],
    [compact && unsupported, unsupported!,
      `${subject} does not work with --${unsupported}; drop --${unsupported}, or ${otherwise}`],
    [hasPasses && !ABILITIES[algorithm].takesAnySize, 'algorithm',
      `${subject} does not work with the ${algorithm} algorithm; drop --algorithm, or ${otherwise}`],
    [family && perCoefficient, perCoefficient!,
      `${flagOf(perCoefficient ?? '')} is for one size; drop it, or give one size`],
    [spec.entries?.includes('image') && isTooLargeToCrop(spec), 'entries',
      `the image function would crop this block on the stack, which holds ${LARGEST_AREA} values at most; drop image from --entries`],
    [hasPasses && !isChirp(spec) && spec.inverse && isPruned(spec), 'keep',
      `${subject} reads every input of an inverse; drop --keep and pass zeros, or ${otherwise}`],
    [compact && isBlock && !hasSeparateSides(spec) && isPruned(spec) && sides[0] * lengthOf(spec.keep[1]) > LARGEST_AREA, 'keep',
      `this block would hold over ${LARGEST_AREA} values on the stack between its rows and its columns; keep fewer columns, or drop --keep`],
  ]);
}
