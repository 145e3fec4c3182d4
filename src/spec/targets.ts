/** The targets. A new one is a folder of src/emit, and its line here. */
import { C } from '../emit/c/target.js';
import { RUST } from '../emit/rust/target.js';
import { JAVASCRIPT, TYPESCRIPT } from '../emit/typescript/target.js';
import { VERILOG } from '../emit/verilog/target.js';
import { WEBASSEMBLY } from '../emit/wasm/target.js';
import { WGSL } from '../emit/wgsl/target.js';
import type { Precision } from './options.js';
import type { Platform } from './platform.js';
import type { Spec } from './spec.js';
import type { TargetRecord } from './target-record.js';
import { listOf } from './usage-error.js';

const RECORDS = {
  c: C,
  ts: TYPESCRIPT,
  js: JAVASCRIPT,
  wgsl: WGSL,
  verilog: VERILOG,
  wasm: WEBASSEMBLY,
  rust: RUST,
};

export type Target = keyof typeof RECORDS;
export const TARGETS = Object.keys(RECORDS) as Target[];

/** An audit needs no target, and then describes the C. */
export function targetOf({ target = 'c' }: Pick<Spec, 'target'>): TargetRecord {
  return RECORDS[target];
}

/** "--target c or rust". */
export function targetsThat(holds: (record: TargetRecord) => unknown): string {
  return `--target ${listOf(TARGETS.filter((target) => holds(RECORDS[target])))}`;
}

/** "q31, f32 or f64": those of these that the target has. */
export function precisionsAmong(spec: Spec, wanted: readonly Precision[]): string | undefined {
  const own = wanted.filter((it) => targetOf(spec).precisions.includes(it));
  return own.length > 0 ? listOf(own) : undefined;
}

/** Whether a compiler makes machine code of it, for each size of register. */
export function isNative(spec: Pick<Spec, 'target'>): boolean {
  return !!targetOf(spec).platform?.isNative;
}

/** Whether its own language has no vectors, and it may carry WebAssembly for them. */
export function isScript(spec: Pick<Spec, 'target'>): boolean {
  return targetOf(spec).platform?.hasVectors === false;
}

/** Those that its code runs on: the target's own, and that of any WebAssembly inside it. */
export function platformsOf(spec: Spec): Platform[] {
  const carried = isScript(spec) && spec.simd === 'wasm' ? WEBASSEMBLY.platform : undefined;
  return [targetOf(spec).platform ?? [], carried ?? []].flat();
}

export function isWasm(spec: Spec): boolean {
  return platformsOf(spec).includes(WEBASSEMBLY.platform!);
}

export function isShader(spec: Pick<Spec, 'target'>): boolean {
  return targetOf(spec).device === 'gpu';
}
