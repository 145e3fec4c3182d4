/** What the Rust target supports, and the names that a kernel cannot have in Rust. */
import { NATIVE } from '../../spec/platform.js';
import type { TargetRecord } from '../../spec/target-record.js';

/** Rust's keywords, the prelude's names, and the helpers of the generated module. */
const RESERVED = `abstract as async await become box break const continue crate do dyn else enum extern
  false final fn for gen if impl in let loop macro match mod move mut override priv pub ref return
  self Self static struct super trait true try type typeof unsafe unsized use virtual where while
  yield drop size_of Some None Ok Err main cells require prefetch read write joined each_lane high_half within
  shifted product quotient rescale Aligned MOST_BYTES`;

export const RUST: TargetRecord = {
  title: 'Rust',
  aliases: ['rs'],
  extensions: ['rs'],
  device: 'processor',
  platform: { ...NATIVE, refusal: 'panics', hasSlices: true },
  precisions: ['f32', 'f64', 'i32', 'exact', 'q31'],
  simd: ['dispatch', '128', '256', '512'],
  fastestSimd: () => 'dispatch',
  entries: ['one', 'batch', 'strided', 'image', 'columns', 'stream'],
  reservedNames: () =>
    String.raw`${RESERVED} (nan_to_zero|fused|mul_add)_f\d+ (transpose|get_bytes)\d\w* [FI]\d+x\d+`,
  suffixes: /^_in_place$/,
  // Names can clash once folded, as tables are in capitals and types lose their underscores.
  foldName: (name) => name.toLowerCase().replaceAll('_', ''),
  threadStack: 'thread::Builder::stack_size',
  emitter: () => import('./index.js'),
  runner: () => import('./runner.js'),
};
