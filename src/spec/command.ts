/** Turns a spec back into the flags that make it. */
import { applying } from '../util/arrays.js';
import { defaultAlgorithm } from './algorithms.js';
import { TABLE_KEYS, type TableOrigin } from './coefficients.js';
import { formatSizes } from './family.js';
import { formatGain } from './gain.js';
import { defaultInputBits } from './input-bits.js';
import { impliesCompact, impliesLoops } from './sizes.js';
import { defaultName, type Spec } from './spec.js';
import { workingType } from './storage.js';
import { targetOf } from './targets.js';
import { isPruned } from './traits.js';

/** The flags that give this kernel, leaving out defaults. */
export function flagsOf(spec: Spec): string {
  // `audit` and `verify` need --compact to tell a family from a list of kernels.
  const saysCompact = spec.compact && (!!spec.family || !impliesCompact(spec));
  return spelledFlags(spec, formatGain(spec.statedGain), saysCompact);
}

/** The flags as every release has spelt them. A kernel's identity is a hash of these. */
export function stableFlagsOf(spec: Spec): string {
  const { factor, isRoot } = spec.statedGain;
  const gain = 10n ** 12n % factor.d === 0n ? factor.toString() : factor.toFraction();
  const saysCompact = spec.compact && !impliesCompact(spec);
  return spelledFlags(
    spec,
    spec.family || isRoot ? formatGain(spec.statedGain) : gain,
    saysCompact,
  );
}

function spelledFlags(spec: Spec, gain: string, saysCompact: boolean): string {
  const { isOptimizedByDefault, hasBothFloats, precisions } = targetOf(spec);
  const saysPrecision = hasBothFloats ? !spec.hasBothFloats : spec.precision !== precisions[0];
  const keep = spec.keep.map(({ first, last }) => (first === 0 ? last + 1 : `${first}..${last}`));
  return applying([
    [true, `--n ${spec.family ? formatSizes(spec.family.sizes) : spec.sides.join('x')}`],
    [spec.type !== 'dct2', `--type ${spec.type}`],
    [spec.norm !== 'plain', `--norm ${spec.norm}`],
    [spec.inverse, '--inverse'],
    [gain !== '1', `--gain ${gain}`],
    [spec.window?.shape, `--window ${spec.window?.shape}`],
    [spec.window?.slopes, tableFlags('window', spec.window)],
    [spec.window?.overlap, `--overlap ${spec.window?.overlap}`],
    [spec.runtimeWindow, '--runtime-window'],
    [spec.half, '--half'],
    [spec.scaled, '--scaled'],
    [spec.skew, `--skew ${spec.skew?.toFraction()}`],
    [isPruned(spec), `--keep ${keep.join('x')}`],
    ...TABLE_KEYS.map((key) => [spec[key], tableFlags(key, spec[key])] as const),
    [spec.runtimeQuant, '--runtime-quant'],
    [spec.inType !== workingType(spec), `--in-type ${spec.inType}`],
    [spec.outType !== workingType(spec), `--out-type ${spec.outType}`],
    [spec.outBits, `--out-bits ${spec.outBits}`],
    [spec.level !== 0, `--level ${spec.level}`],
    [spec.zigzag, '--zigzag'],
    [
      isOptimizedByDefault || spec.algorithm !== defaultAlgorithm(spec),
      `--algorithm ${spec.algorithm}`,
    ],
    [spec.nested, '--nested'],
    [spec.fma, '--fma'],
    [spec.loops && !impliesLoops(spec), '--loops'],
    [saysCompact, '--compact'],
    [spec.runtimeTables, '--runtime-tables'],
    [saysPrecision, `--precision ${spec.precision}`],
    [spec.isBlockFloat, '--input-bits auto'],
    [
      !spec.isBlockFloat && spec.inputBits !== defaultInputBits(spec),
      `--input-bits ${spec.inputBits}`,
    ],
    [isOptimizedByDefault || spec.simd !== 'auto', `--simd ${spec.simd}`],
    [spec.entries, `--entries ${spec.entries?.join()}`],
    [spec.name !== defaultName(spec), `--name ${spec.name}`],
    [spec.target, `--target ${spec.target}`],
  ]).join(' ');
}

function tableFlags(key: string, { file, format, table }: TableOrigin = {}): string {
  const picking = table === undefined ? '' : ` --${key}-table ${table}`;
  return `--${key} ${format ? `${format}:` : ''}${fileArgument(file)}${picking}`;
}

/** A file name that is inert in a comment and in a shell, or else a placeholder. */
function fileArgument(file: string | undefined): string {
  if (!file || !/^[\p{L}\p{N} _./+=@,()&$;#-]+$/u.test(file)) return 'FILE';
  return /^[\w./+-]+$/.test(file) ? file : `'${file}'`;
}
