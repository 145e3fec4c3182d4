/** How each instruction set spells the operations on a register. */
import { bytesOf } from '../../code/stack.js';
import type { Type } from '../../code/tree.js';
import { tabulate } from '../../util/arrays.js';
import { typeName } from './syntax.js';

/** What each takes besides `self`. */
export const OPERANDS = {
  add: ['b'],
  sub: ['b'],
  mul: ['b'],
  min: ['b'],
  max: ['b'],
  and: ['b'],
  /** The low or high halves of each 128 bits, interleaved. */
  low: ['b'],
  high: ['b'],
  /** Lane i is lane mask[i] of the two laid end to end. */
  shuffle: ['b', 'mask'],
  /** Words as the bits of the floats that equal them. */
  to_f32: [],
  shl: ['bits'],
  shr: ['bits'],
  /** Fused if the build's own flags allow it. */
  mul_add: ['b', 'c'],
  /** For narrow vectors in code that has found the instruction at run time. */
  fused: ['b', 'c'],
} as const;
export type Instruction = keyof typeof OPERANDS;

export interface InstructionSet {
  /** The condition under which it is compiled. */
  readonly cfg: string;
  readonly imports: readonly string[];
  register(type: Type): string;
  /** A function or a closure of registers. */
  spell(instruction: Instruction, type: Type): string;
}

export function interleaving(half: 'low' | 'high', type: Type): number[] {
  const group = (16 * type.lanes) / bytesOf(type);
  return tabulate(type.lanes, (lane) => (lane % 2) * type.lanes + lane - (lane % group) + ((lane % group) >> 1) + (half === 'low' ? 0 : group / 2));
}

/** For 128 bits, the compiler finds the instructions itself. For more, it would tangle one shuffle with the next. */
function byLane(type: Type): string {
  return `|a, b, mask| ${typeName(type)}(a).pick(${typeName(type)}(b), mask).0`;
}

/** The compiler turns these into cheaper instructions wherever a mask allows. */
function permuting(type: Type, suffix: string): string {
  if (bytesOf(type) === 64) {
    const indices = type.lanes === 16 ? 'mask' : 'mask.map(i64::from)';
    return `|a, b, mask: [i32; ${type.lanes}]| _mm512_permutex2var_${suffix}(a, _mm512_loadu_si512(${indices}.as_ptr().cast()), b)`;
  }
  const words = type.lanes === 8 ? 'mask' : 'mask.map(|it| [2 * it, 2 * it + 1])';
  const other = suffix === 'pd' ? 'pd' : 'si256';
  const [floats, back] = suffix === 'ps' ? ['', ''] : [`_mm256_cast${other}_ps`, `_mm256_castps_${other}`];
  const [a, b] = ['a', 'b'].map((it) => `_mm256_permutevar8x32_ps(${floats ? `${floats}(${it})` : it}, at)`);
  const blend = `_mm256_blendv_ps(${a}, ${b}, _mm256_castsi256_ps(_mm256_slli_epi32::<28>(at)))`;
  return `|a, b, mask: [i32; ${type.lanes}]| { let at = _mm256_loadu_si256(${words}.as_ptr().cast()); ${back ? `${back}(${blend})` : blend} }`;
}

const X86: InstructionSet = {
  cfg: 'target_feature = "sse2"',
  imports: ['x86', 'x86_64'].map((it) => `#[cfg(target_arch = "${it}")] use core::arch::${it}::*;`),
  register: (type) => `__m${8 * bytesOf(type)}${{ f32: '', f64: 'd' }[type.element as string] ?? 'i'}`,
  spell: (instruction, type) => {
    const bits = 8 * bytesOf(type);
    const [prefix, suffix] = [`_mm${bits > 128 ? bits : ''}_`, { f32: 'ps', f64: 'pd' }[type.element as string] ?? 'epi32'];
    const named = (name: string): string => `${prefix}${name}_${suffix}`;
    switch (instruction) {
      case 'low':
      case 'high':
        return named(instruction === 'low' ? 'unpacklo' : 'unpackhi');
      case 'shuffle':
        return bits > 128 ? permuting(type, suffix) : byLane(type);
      case 'to_f32':
        return `|a| ${prefix}castps_si${bits}(${prefix}cvtepi32_ps(a))`;
      case 'and':
        return `${prefix}and_si${bits}`;
      case 'shl':
      case 'shr':
        return `|a, bits| ${named(instruction === 'shl' ? 'sll' : 'sra')}(a, _mm_cvtsi32_si128(bits))`;
      case 'mul':
        if (type.element !== 'i32') return named('mul');
        // SSE2 has no product of four words.
        return bits > 128 ? named('mullo') : '|a, b| I32x4(a).zip(I32x4(b), i32::wrapping_mul).0';
      case 'mul_add':
        return bits > 128
          ? named('fmadd')
          : `|a, b, c| if cfg!(target_feature = "fma") { ${named('fmadd')}(a, b, c) } else { ${named('add')}(${named('mul')}(a, b), c) }`;
      default:
        return named(instruction === 'fused' ? 'fmadd' : instruction);
    }
  },
};

const NEON_CFG = 'all(target_arch = "aarch64", target_feature = "neon")';
const NEON: InstructionSet = {
  cfg: NEON_CFG,
  imports: [`#[cfg(${NEON_CFG})] use core::arch::aarch64::*;`],
  register: ({ element, lanes }) => `${element === 'i32' ? 'int' : 'float'}${element.slice(1)}x${lanes}_t`,
  spell: (instruction, type) => {
    const named = (name: string): string => `v${name}q_${type.element.replace('i', 's')}`;
    if (instruction === 'shuffle') return byLane(type);
    if (instruction === 'low' || instruction === 'high') return named(instruction === 'low' ? 'zip1' : 'zip2');
    if (instruction === 'to_f32') return '|a| vreinterpretq_s32_f32(vcvtq_f32_s32(a))';
    if (instruction === 'mul_add' || instruction === 'fused') return `|a, b, c| ${named('fma')}(c, a, b)`;
    if (instruction !== 'shl' && instruction !== 'shr') return named(instruction);
    return `|a, bits: i32| vshlq_s32(a, vdupq_n_s32(${instruction === 'shr' ? '-' : ''}bits))`;
  },
};

const WASM_CFG = 'target_feature = "simd128"';
const WASM: InstructionSet = {
  cfg: WASM_CFG,
  imports: [`#[cfg(${WASM_CFG})] use core::arch::wasm32::*;`],
  register: () => 'v128',
  spell: (instruction, type) => {
    const named = (name: string): string => `${type.element}x${type.lanes}_${name}`;
    if (instruction === 'shuffle') return byLane(type);
    if (instruction === 'low' || instruction === 'high')
      return `i${128 / type.lanes}x${type.lanes}_shuffle::<${interleaving(instruction, type).join(', ')}>`;
    if (instruction === 'mul_add' || instruction === 'fused') return `|a, b, c| ${named('add')}(${named('mul')}(a, b), c)`;
    if (instruction === 'shl' || instruction === 'shr') return `|a, bits: i32| ${named(instruction)}(a, bits as u32)`;
    if (instruction === 'min' || instruction === 'max') return named(`p${instruction}`);
    if (instruction === 'to_f32') return 'f32x4_convert_i32x4';
    return instruction === 'and' ? 'v128_and' : named(instruction);
  },
};

export function instructionSetsOf(bytes: number): InstructionSet[] {
  return bytes > 16 ? [X86] : [X86, NEON, WASM];
}

/** What x86 must have for registers of each size. It has the narrowest wherever Rust runs on it. */
export const X86_FEATURES: Readonly<Record<number, readonly string[] | undefined>> = {
  32: ['avx2', 'fma'],
  64: ['avx512f', 'avx512vl', 'avx512dq'],
};
