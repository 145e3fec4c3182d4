/** Describes the WebAssembly target. */
import { ENGINE_LACKS } from '../../spec/platform.js';
import type { TargetRecord } from '../../spec/target-record.js';

export const WEBASSEMBLY: TargetRecord = {
  title: 'WebAssembly',
  aliases: ['wat', 'webassembly'],
  extensions: ['wasm', 'wat'],
  device: 'processor',
  platform: {
    lacks: ENGINE_LACKS,
    isNative: false,
    hasVectors: true,
    isTyped: true,
    maxStridedValues: 256,
    // V8 keeps loads and stores in order, but delays arithmetic until a store needs it, which undoes our schedule.
    // Cutting a long graph into short pieces, which pass their values through memory, preserves the schedule.
    cutting: { maxUncutNodes: 150, nodesInPiece: 40, piecesInFunction: 30 },
    outlines: 'outermost statements',
  },
  precisions: ['f32', 'f64', 'i32', 'q31'],
  simd: ['wasm', '128'],
  entries: ['one', 'batch', 'image', 'columns', 'stream'],
  rules: ({ fma }) => [
    [
      fma,
      'fma',
      "WebAssembly's fused multiply-add gives other bits on other processors; drop --fma, or use --target c, rust or wgsl",
    ],
  ],
  reservedNames: () => 'memory heap_base',
  emitter: () => import('./index.js'),
  runner: async () => ({
    sourcesOf: (await import('../typescript/runner.js')).sourcesAround('k.wasm'),
  }),
};
