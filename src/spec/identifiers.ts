/** Which function names each target can take. */
import { applying } from '../util/arrays.js';
import { isChirp } from './chirp.js';
import { hasImage } from './entries.js';
import { hasSeparateSides } from './separate-sides.js';
import type { Spec } from './spec.js';
import { hasStorageOptions } from './storage.js';
import { targetOf } from './targets.js';
import { quote, UsageError } from './usage-error.js';
import { isWindowed } from './window.js';

export function checkName(spec: Spec): void {
  const { name, target } = spec;
  // A leading or doubled underscore is reserved in C, C++ or WGSL, and a suffix would double a trailing one.
  if (!/^[A-Za-z](?:_?[A-Za-z0-9]){0,99}$/.test(name)) {
    throw new UsageError(
      `--name ${quote(name)} is not a portable identifier; start with a letter, then use letters, digits and single inner underscores, as in my_dct`,
      'name',
    );
  }
  const reserved = `${target ? targetOf(spec).reservedNames(spec) : ''} ${hasStorageOptions(spec) ? 'table done' : ''}`;
  if (new RegExp(`^(?:${reserved.split(/\s+/).join('|')})$`).test(name)) {
    throw new UsageError(
      `--name ${name} is reserved in ${target} code; pick another, such as my_${name}_dct`,
      'name',
    );
  }
}

/** What the emitters append to a kernel's name for its entry points and helpers. */
const SUFFIX =
  /^_(?:batch|strided|scale|scalar|vector|round|per_round|middle|scratch|tooShort|input|output|tile|slot|rows|columns|to_float|(?:w|part|pass|phase)\d+)(?:_|$)/;

const IMAGE_SUFFIX = /^_image(?:_edge)?(?:_(?:sse2|avx2|avx512|plain))?$/;

/** The suffixes that only some flags or targets add. Without those flags, another kernel may have such a name. */
function optionalSuffixes(spec: Spec): RegExp[] {
  const { simd, loops } = spec;
  const { suffixes } = targetOf(spec);
  return applying([
    [simd === 'dispatch', /^_(?:sse2|avx2|avx512|plain)$/],
    [!!spec.entries, /^_(?:one|natural)(?:_|$)/],
    [
      spec.compact,
      /^_(?:line|block|run|store|transpose(?=_\d)|plans|scales|twiddles|down|across|(?:first|split|pass|last)\d*)(?:_|$)/i,
    ],
    [
      isWindowed(spec),
      /^_(?:dct4|frame|stream|state|window|slopes|lap|rise|fall|flat|copy|join)(?:_|$)/i,
    ],
    [spec.runtimeTables, /^_(?:context|init|fill|layouts|runs|gains|turn|series|entry)(?:_|$)/i],
    [spec.isBlockFloat, /^_(?:filled|block_float)(?:_|$)/i],
    [isChirp(spec), /^_(?:chirp|padded|direct)(?:_|$)/i],
    [hasSeparateSides(spec), /^_(?:block|down|across)(?:_|$)/i],
    [suffixes, suffixes!],
    [spec.precision === 'q31', /^_high$/],
    [loops, /^_(?:work|tiles)$/],
    [hasImage(spec), IMAGE_SUFFIX],
    [
      hasStorageOptions(spec),
      /^_(?:get|put|GET|PUT|ROUNDED|prepare|factors|order|natural|divisors|picture|value|stored)(?:_|$)/,
    ],
    [simd === 'wasm', /^_(?:buffers$|wasm)/],
  ]);
}

/** Whether these kernels would declare the same identifier in one file. */
export function namesClash(a: Spec, b: Spec): boolean {
  const [short, { name: long }] = a.name.length <= b.name.length ? [a, b] : [b, a];
  const [foldedA, foldedB] = [a, b].map((it) => targetOf(it).foldName?.(it.name) ?? it.name);
  if (foldedA === foldedB) return true;
  const suffix = long.slice(short.name.length);
  const patterns = [SUFFIX, ...optionalSuffixes(short)];
  return long.startsWith(short.name) && patterns.some((it) => it.test(suffix));
}

/** Drops a `k_image` that no flag asked for if another kernel has that name, so that stored configs still build. */
export function yieldImageTo(names: readonly string[], spec: Spec): Spec {
  const isTaken = names.some(
    (name) => name.startsWith(spec.name) && IMAGE_SUFFIX.test(name.slice(spec.name.length)),
  );
  return isTaken && !hasStorageOptions(spec) && !spec.entries
    ? { ...spec, isImageTaken: true }
    : spec;
}
