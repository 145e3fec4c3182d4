/** The combinations with --runtime-window, --runtime-tables and --input-bits auto that are refused. */
import { isChirp } from './chirp.js';
import { enforce } from './enforce.js';
import type { GivenOptions } from './options.js';
import type { Spec } from './spec.js';
import { storageOptionsOf } from './storage.js';
import { isScript, isWasm, targetOf } from './targets.js';
import { isFloating, isQ31 } from './traits.js';
import { isLapped } from './transform-types.js';
import { flagOf } from './usage-error.js';

export function checkRuntimeFlags(spec: Spec, given: GivenOptions): void {
  const { runtimeWindow, runtimeTables, isBlockFloat, precision, target, inverse } = spec;
  const isBlock = spec.sides.length === 2;
  const ownMemory = (['runtimeWindow', 'runtimeTables'] as const).find((it) => spec[it]);
  const otherFraming = (['window', 'half'] as const).find((it) => given[it]);
  const separateScale = (['scaled', 'runtimeQuant'] as const).find((it) => spec[it]);
  const storedSamples = storageOptionsOf(spec).find((it) =>
    ['outType', 'outBits', 'level'].includes(it),
  );
  // prettier-ignore
  enforce([
    [ownMemory && !targetOf(spec).platform, 'target',
      `${target} has no pointers into the caller's memory; drop ${flagOf(ownMemory ?? '')}, or use --target c, rust, ts or wasm`],
    [ownMemory && isScript(spec) && isWasm(spec), 'simd',
      `with ${flagOf(ownMemory ?? '')}, --simd wasm would copy the caller's memory at each call; drop --simd, or use --target wasm`],

    [runtimeWindow && !isLapped(spec), 'runtimeWindow',
      `--runtime-window applies to an mdct, not ${spec.type}; use --type mdct, or drop it`],
    [runtimeWindow && otherFraming, otherFraming!,
      `with --runtime-window the caller gives the window and keeps the overlap; drop it, or drop --${otherFraming}`],
    [runtimeWindow && !isFloating(spec) && !isQ31(spec), 'precision',
      `--runtime-window does not work in ${precision}; use q31, f32 or f64`],
    [runtimeWindow && separateScale, separateScale!,
      `--runtime-window does not work with ${flagOf(separateScale ?? '')}; drop one of them, or fix the factors with --weights`],
    [runtimeWindow && spec.entries?.some((it) => it !== 'one'), 'entries',
      'with --runtime-window a kernel has one function; drop --entries'],
    [runtimeWindow && inverse && storedSamples, storedSamples!,
      `with --runtime-window the signal also holds unfinished samples, which ${flagOf(storedSamples ?? '')} would spoil; drop it, and convert the finished ones yourself`],

    [runtimeTables && isBlock, 'runtimeTables',
      "--runtime-tables is for 1-D kernels, as a block's tables are small; drop it"],
    [runtimeTables && isChirp(spec) && precision === 'f64', 'runtimeTables',
      "a chirp's table takes an FFT, which cannot give the last bit of f64 at start-up; use --precision f32, or drop --runtime-tables"],
    [runtimeTables && typeof given.window === 'string' && given.window.startsWith('kbd'), 'window',
      'a kbd window cannot be computed at start-up to the same bits; use --runtime-window and pass its slope, or drop --runtime-tables'],

    [isBlockFloat && !isQ31(spec), 'inputBits',
      `--input-bits auto is for q31, not ${precision}; add --precision q31, or drop it`],
    [isBlockFloat && isBlock, 'inputBits',
      '--input-bits auto is for 1-D signals; give a block a number of bits'],
    [isBlockFloat && given.window, 'window',
      "a stream's state has one scale for all frames, and --input-bits auto scales each frame by itself; use --runtime-window"],
    [isBlockFloat && separateScale, separateScale!,
      `--input-bits auto rounds each output once, which ${flagOf(separateScale ?? '')} would do again; drop one of them, or fix the factors with --weights`],
  ]);
}
