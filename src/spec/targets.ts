/** The targets. A new one is a folder of src/emit, and its line here. */
import { C } from '../emit/c/target.js';
import { PYTHON } from '../emit/python/target.js';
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
  python: PYTHON,
};

export type Target = keyof typeof RECORDS;
export const TARGETS = Object.keys(RECORDS) as Target[];

/** An audit needs no target, and without one it describes the C code. */
export function targetOf({ target = 'c' }: Pick<Spec, 'target'>): TargetRecord {
  return RECORDS[target];
}

/** "--target c or rust". */
export function targetsThat(holds: (record: TargetRecord) => unknown): string {
  return `--target ${listOf(TARGETS.filter((target) => holds(RECORDS[target])))}`;
}

/** "q31, f32 or f64": the wanted precisions that the target has. */
export function precisionsAmong(spec: Spec, wanted: readonly Precision[]): string | undefined {
  const available = wanted.filter((it) => targetOf(spec).precisions.includes(it));
  return available.length > 0 ? listOf(available) : undefined;
}

/** Whether the target's code is compiled to machine code, for each size of register. */
export function isNative(spec: Pick<Spec, 'target'>): boolean {
  return !!targetOf(spec).platform?.isNative;
}

/** Whether the target's language has no vectors, so that vector code must be embedded WebAssembly. */
export function isScript(spec: Pick<Spec, 'target'>): boolean {
  return targetOf(spec).platform?.hasVectors === false;
}

/** The platforms that a kernel runs on: the target's own, and that of any embedded WebAssembly. */
export function platformsOf(spec: Spec): Platform[] {
  const embedded = isScript(spec) && spec.simd === 'wasm' ? WEBASSEMBLY.platform : undefined;
  return [targetOf(spec).platform ?? [], embedded ?? []].flat();
}

export function isWasm(spec: Spec): boolean {
  return platformsOf(spec).includes(WEBASSEMBLY.platform!);
}

export function isShader(spec: Pick<Spec, 'target'>): boolean {
  return targetOf(spec).device === 'gpu';
}
