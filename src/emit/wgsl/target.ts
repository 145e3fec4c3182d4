/** What the WGSL target supports, and the names that it reserves. */
import { hasLongSide } from '../../frozen/thresholds.js';
import type { Rule } from '../../spec/enforce.js';
import { isLooped } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { hasStorageOptions } from '../../spec/storage.js';
import type { TargetRecord } from '../../spec/target-record.js';
import { coefficientCount } from '../../spec/traits.js';
import { isWindowed } from '../../spec/window.js';

const RESERVED = `alias break case const const_assert continue continuing default diagnostic discard else
  enable false fn for if let loop override requires return struct switch true var while NULL Self
  abstract active alignas alignof as asm asm_fragment async attribute auto await become
  binding_array cast catch class co_await co_return co_yield coherent column_major common compile
  compile_fragment concept const_cast consteval constexpr constinit crate debugger decltype delete
  demote demote_to_helper do dynamic_cast enum explicit export extends extern external fallthrough
  filter final finally friend from fxgroup get goto groupshared highp impl implements import inline
  instanceof interface layout lowp macro macro_rules match mediump meta mod module move mut mutable
  namespace new nil noexcept noinline nointerpolation non_coherent noncoherent noperspective null
  nullptr of operator package packoffset partition pass patch pixelfragment precise precision
  premerge priv protected pub public readonly ref regardless register reinterpret_cast require
  resource restrict self set shared sizeof smooth snorm static static_assert static_cast std
  subroutine super target template this thread_local throw trait try type typedef typeid typename
  typeof union unless unorm unsafe unsized use using varying virtual volatile wgsl where with
  writeonly yield array arrayLength bool f16 f32 i32 u32 vec2 vec3 vec4 vec3u fma min select storage
  read read_write workgroup workgroupBarrier`;
const LOCALS = String.raw`group groups thread count first block line source start stride [xy]\d?`;
const CONVERTING = 'abs atomic atomicAnd atomicOr bitcast clamp extractBits max round sign';

/** The most arguments that WGSL takes in one array constructor. */
export const MOST_WGSL_ENTRIES = 2047;
/** Dawn refuses a constant of 32,768 elements. */
const LARGEST_TABLE = 32767;

function rules(spec: Spec): Rule[] {
  const { precision, inType, outType, window, half, runtimeQuant, zigzag } = spec;
  const coefficients = coefficientCount(spec);
  // prettier-ignore
  return [
    [precision === 'f64', 'precision',
      'WGSL has no f64; use --precision f32, or --target c, rust or ts'],
    [inType === 'f64' || outType === 'f64', inType === 'f64' ? 'inType' : 'outType',
      'WGSL has no f64; store f32, or use --target c, rust or ts'],
    [precision === 'q31', 'precision',
      `q31 needs 64-bit products, which WGSL lacks; use --precision ${isWindowed(spec) ? 'f32' : 'i32'}`],
    [hasLongSide(spec.sides), 'n',
      "WGSL's memory for a workgroup holds --n 4096 and 256x256 at most; use a smaller --n, or --target c, rust or ts"],
    [(window ?? half) && isLooped(spec), 'loops',
      `in WGSL, --${window ? 'window' : 'half'} is part of one unrolled function; drop --loops`],
    [spec.scaled && coefficients > LARGEST_TABLE, 'scaled',
      `a WGSL scale table holds ${LARGEST_TABLE} entries at most; drop --scaled or use a smaller --n`],
    [(runtimeQuant || zigzag) && coefficients > MOST_WGSL_ENTRIES, runtimeQuant ? 'runtimeQuant' : 'zigzag',
      `in WGSL, --runtime-quant and --zigzag need a table of ${MOST_WGSL_ENTRIES} entries at most; drop them, or use a smaller --n`],
  ];
}

export const WGSL: TargetRecord = {
  title: 'WGSL',
  aliases: ['webgpu'],
  extensions: ['wgsl'],
  device: 'gpu',
  precisions: ['f32', 'i32', 'exact'],
  simd: [],
  entries: ['one', 'batch', 'image'],
  rules,
  reservedNames: (spec) => `${RESERVED} ${LOCALS} ${hasStorageOptions(spec) ? CONVERTING : ''}`,
  emitter: () => import('./index.js'),
};
