/**
 * How each instruction set spells the operations on registers `a`, `b` and `c`. None is a closure, which
 * would be compiled without its caller's target features.
 */
import { bytesOf } from '../../code/stack.js';
import type { Type } from '../../code/tree.js';
import { interleaving } from '../../lower/shuffles.js';
import { tabulate } from '../../util/arrays.js';

/** The operands that each instruction takes besides `a`. */
export const OPERANDS = {
  add: ['b'],
  sub: ['b'],
  mul: ['b'],
  min: ['b'],
  max: ['b'],
  and: ['b'],
  /** The high half of the product, rounded. b is even. */
  mul_high: ['b'],
  shl: ['bits'],
  shr: ['bits'],
  /** Converts words to floats, but keeps the integer vector type. */
  to_f32: [],
  /** The low or high halves of each 128 bits, interleaved. */
  low: ['b'],
  high: ['b'],
  /** Lane i is lane mask[i] of `a` and `b` concatenated. */
  shuffle: ['b', 'mask'],
  /** Fused if the build's own flags allow it. */
  mul_add: ['b', 'c'],
  /** Always fused. It serves 128-bit vectors in code that has detected FMA at run time. */
  fused: ['b', 'c'],
} as const;
export type Instruction = keyof typeof OPERANDS;

export interface InstructionSet {
  /** The condition under which it is compiled. */
  readonly cfg: string;
  readonly imports: readonly string[];
  register(type: Type): string;
  spell(type: Type): Record<Instruction, string>;
}

/** The x86 features that each register size needs. SSE2 is taken for granted. */
export const X86_FEATURES: Readonly<Record<number, readonly string[] | undefined>> = {
  32: ['avx2', 'fma'],
  64: ['avx512f', 'avx512vl', 'avx512dq'],
};

/** A shuffle lane by lane. rustc finds the instructions for 128 bits, but merges wider shuffles badly. */
function byLane(type: Type): string {
  const lanes = tabulate(type.lanes, (i) => `both[mask[${i}] as usize]`);
  return `{ let both = [Self(a).lanes(), Self(b).lanes()]; let both = both.as_flattened(); Self::new([${lanes.join(', ')}]).0 }`;
}

/** A general permute. The compiler replaces it with cheaper instructions wherever the mask allows. */
function permuting(type: Type, suffix: string): string {
  if (bytesOf(type) === 64) {
    const at =
      type.lanes === 16
        ? '_mm512_loadu_si512(mask.as_ptr().cast())'
        : '_mm512_cvtepi32_epi64(_mm256_loadu_si256(mask.as_ptr().cast()))';
    return `_mm512_permutex2var_${suffix}(a, ${at}, b)`;
  }
  const words =
    type.lanes === 8
      ? '_mm256_loadu_si256(mask.as_ptr().cast())'
      : `_mm256_setr_epi32(${tabulate(8, (i) => `2 * mask[${i >> 1}]${i % 2 ? ' + 1' : ''}`).join(', ')})`;
  const cast = (from: string, to: string, value: string): string =>
    from === to ? value : `_mm256_cast${from}_${to}(${value})`;
  const native = suffix === 'epi32' ? 'si256' : suffix;
  const [a, b] = ['a', 'b'].map((it) => `_mm256_permutevar8x32_ps(${cast(native, 'ps', it)}, at)`);
  const isSecond = cast('si256', 'ps', '_mm256_slli_epi32::<28>(at)');
  return `{ let at = ${words}; ${cast('ps', native, `_mm256_blendv_ps(${a}, ${b}, ${isSecond})`)} }`;
}

const X86_CFG = 'target_feature = "sse2"';
const X86: InstructionSet = {
  cfg: X86_CFG,
  imports: ['x86', 'x86_64'].map(
    (it) => `#[cfg(all(target_arch = "${it}", ${X86_CFG}))] use core::arch::${it}::*;`,
  ),
  register: (type) =>
    `__m${8 * bytesOf(type)}${{ f32: '', f64: 'd' }[type.element as string] ?? 'i'}`,
  spell: (type) => {
    const bits = 8 * bytesOf(type);
    const mm = `_mm${bits > 128 ? bits : ''}_`;
    const suffix = { f32: 'ps', f64: 'pd' }[type.element as string] ?? 'epi32';
    const of = (name: string, args = 'a, b'): string => `${mm}${name}_${suffix}(${args})`;
    const fused = of('fmadd', 'a, b, c');
    // SSE2 has no product of four words.
    const ofWords = bits > 128 ? of('mullo') : 'Self(a).zip(Self(b), i32::wrapping_mul).0';
    return {
      add: of('add'),
      sub: of('sub'),
      min: of('min'),
      max: of('max'),
      mul: type.element === 'i32' ? ofWords : of('mul'),
      mul_high:
        bits > 128
          ? `{ let (half, odd) = (${mm}set1_epi64${bits === 256 ? 'x' : ''}(1 << 31), ${mm}mul_epi32(${mm}srli_epi64::<32>(a), ${mm}srli_epi64::<32>(b))); let (even, odd) = (${mm}srli_epi64::<32>(${mm}add_epi64(${mm}mul_epi32(a, b), half)), ${mm}add_epi64(odd, half)); ${bits === 256 ? '_mm256_blend_epi32::<0xaa>(even, odd)' : '_mm512_mask_blend_epi32(0xaaaa, even, odd)'} }`
          : 'Self(a).zip(Self(b), high_half).0',
      and: `${mm}and_si${bits}(a, b)`,
      shl: of('sll', 'a, _mm_cvtsi32_si128(bits)'),
      shr: of('sra', 'a, _mm_cvtsi32_si128(bits)'),
      to_f32: `${mm}castps_si${bits}(${mm}cvtepi32_ps(a))`,
      low: of('unpacklo'),
      high: of('unpackhi'),
      shuffle: bits > 128 ? permuting(type, suffix) : byLane(type),
      mul_add:
        bits > 128
          ? fused
          : `if cfg!(target_feature = "fma") { ${fused} } else { ${of('add', `${of('mul')}, c`)} }`,
      fused,
    };
  },
};

const NEON_CFG = 'all(target_arch = "aarch64", target_feature = "neon")';
const NEON: InstructionSet = {
  cfg: NEON_CFG,
  imports: [`#[cfg(${NEON_CFG})] use core::arch::aarch64::*;`],
  register: ({ element, lanes }) =>
    `${element === 'i32' ? 'int' : 'float'}${element.slice(1)}x${lanes}_t`,
  spell: (type) => {
    const of = (name: string, args = 'a, b'): string =>
      `v${name}q_${type.element.replace('i', 's')}(${args})`;
    return {
      add: of('add'),
      sub: of('sub'),
      mul: of('mul'),
      min: of('min'),
      max: of('max'),
      and: of('and'),
      shl: of('shl', 'a, vdupq_n_s32(bits)'),
      shr: of('shl', 'a, vdupq_n_s32(-bits)'),
      mul_high: of('qrdmulh', 'a, vshrq_n_s32::<1>(b)'),
      to_f32: 'vreinterpretq_s32_f32(vcvtq_f32_s32(a))',
      low: of('zip1'),
      high: of('zip2'),
      shuffle: byLane(type),
      mul_add: of('fma', 'c, a, b'),
      fused: of('fma', 'c, a, b'),
    };
  },
};

const WASM_CFG = 'target_feature = "simd128"';
const WASM: InstructionSet = {
  cfg: WASM_CFG,
  imports: [`#[cfg(${WASM_CFG})] use core::arch::wasm32::*;`],
  register: () => 'v128',
  spell: (type) => {
    const of = (name: string, args = 'a, b'): string =>
      `${type.element}x${type.lanes}_${name}(${args})`;
    const [low, high] = (['low', 'high'] as const).map(
      (it) =>
        `i${128 / type.lanes}x${type.lanes}_shuffle::<${interleaving(it, type).join(', ')}>(a, b)`,
    );
    const unfused = of('add', `${of('mul')}, c`);
    return {
      add: of('add'),
      sub: of('sub'),
      mul: of('mul'),
      min: of('pmin'),
      max: of('pmax'),
      low,
      high,
      mul_high: `i32x4_shuffle::<1, 3, 5, 7>(${['low', 'high'].map((it) => `i64x2_add(i64x2_extmul_${it}_i32x4(a, b), i64x2_splat(1 << 31))`).join(', ')})`,
      and: 'v128_and(a, b)',
      shl: of('shl', 'a, bits as u32'),
      shr: of('shr', 'a, bits as u32'),
      to_f32: 'f32x4_convert_i32x4(a)',
      shuffle: byLane(type),
      mul_add: unfused,
      fused: unfused,
    };
  },
};

export function instructionSetsOf(bytes: number): InstructionSet[] {
  return bytes > 16 ? [X86] : [X86, NEON, WASM];
}
