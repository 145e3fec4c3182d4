/** The records of the JavaScript and TypeScript targets. */
import { ENGINE_LACKS } from '../../spec/platform.js';
import type { TargetRecord } from '../../spec/target-record.js';

const RESERVED = `arguments await break case catch class const continue debugger default delete do
  else enum eval export extends false finally for function if implements import in instanceof
  interface let new null package private protected public return static super switch this throw
  true try typeof undefined var void while with yield globalThis require exports Infinity NaN Math
  Object RangeError Float32Array Float64Array Int32Array`;
const WITH_WASM = 'Array ArrayBuffer Uint8Array WeakMap memory heap_base';

export const JAVASCRIPT: TargetRecord = {
  title: 'JavaScript',
  aliases: ['javascript'],
  extensions: ['js', 'mjs', 'cjs'],
  device: 'processor',
  platform: {
    lacks: ENGINE_LACKS,
    isNative: false,
    hasVectors: false,
    isTyped: false,
    refusal: 'throws a RangeError',
    maxStridedValues: 0,
    hoistsConstants: true,
    // Steps of this size run as fast as larger ones, and V8 optimises them much sooner.
    stepValues: 8,
    // V8 never optimises a function with over 60 KB of bytecode, and is quickest well below that.
    cutting: { maxUncutNodes: 400, nodesInPiece: 400, piecesInFunction: 1 },
    outlines: 'loops over sub-problems',
  },
  precisions: ['f64', 'f32', 'i32', 'exact', 'q31'],
  simd: ['wasm'],
  fastestSimd: () => 'wasm',
  entries: ['one', 'batch', 'image', 'columns', 'stream'],
  rules: ({ fma }) => [
    [
      fma,
      'fma',
      'JavaScript has no fused multiply-add; drop --fma, or use --target c, rust or wgsl',
    ],
  ],
  reservedNames: ({ simd }) =>
    `${RESERVED} input output count i ${simd === 'wasm' ? WITH_WASM : ''}`,
  usesPrettier: true,
  emitter: async () => ({ emit: (await import('./index.js')).emitJavaScript }),
  runner: async () => ({ sourcesOf: (await import('./runner.js')).sourcesAround('k.mjs') }),
};

export const TYPESCRIPT: TargetRecord = {
  ...JAVASCRIPT,
  title: 'TypeScript',
  aliases: ['typescript'],
  extensions: ['ts', 'mts', 'cts'],
  alsoWrites: 'js',
  emitter: async () => ({ emit: (await import('./index.js')).emitTypeScript }),
  runner: async () => ({ sourcesOf: (await import('./runner.js')).sourcesAround('k.ts') }),
};
