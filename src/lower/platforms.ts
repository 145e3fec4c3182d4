/** What lowering must know of the compiler or engine that will run the code. */
import type { Graph } from '../ir/graph.js';
import { isLoop, type Statement } from '../ir/program.js';
import { C_COMPILER, V8 } from '../layout/machines.js';

export interface Platform {
  /** Whether a compiler inlines its routines and keeps their arrays on a stack. In an engine they are static. */
  readonly isNative: boolean;
  /** Whether the caller's buffers are sure to have their types, so that values may wait in the output. */
  readonly isTyped: boolean;
  /** Where guards check each contract: what a call that breaks one does. */
  readonly refusal?: string;
  /** Whether a buffer has its length with it, cannot be reached backwards or passed twice, and is filled before its use. */
  readonly hasSlices?: boolean;
  /** Up to this many values, a routine with strides is as fast as one without. */
  readonly mostStrided: number;
  /** Whether a loop's constants must be read ahead of it by hand. */
  readonly hoistsConstants?: boolean;
  /** A graph is cut into runs of this many nodes, which pass their values through memory. */
  nodesInRun(graph: Graph): number;
  readonly runsInFunction: number;
  /** Whether a statement of a program gets a function to itself, to be optimised on its own. */
  isApart(statement: Statement, isOutermost: boolean): boolean;
}

export const NATIVE: Platform = {
  isNative: true,
  isTyped: true,
  mostStrided: Infinity,
  nodesInRun: () => C_COMPILER.mostNodesInFunction,
  runsInFunction: 1,
  isApart: () => false,
};

export const RUST: Platform = { ...NATIVE, refusal: 'panics', hasSlices: true };

export const SCRIPT: Platform = {
  refusal: 'throws a RangeError',
  isNative: false,
  isTyped: false,
  mostStrided: 0,
  hoistsConstants: true,
  nodesInRun: () => V8.mostNodesInFunction,
  runsInFunction: 1,
  isApart: (it) => isLoop(it) && it.counter === 'problem',
};

export const WASM: Platform = {
  isNative: false,
  isTyped: true,
  mostStrided: 256,
  nodesInRun: ({ nodes }) => (nodes.length > V8.mostNodesLeftWhole ? V8.nodesInWasmRun : Infinity),
  runsInFunction: V8.runsInWasmFunction,
  isApart: (_, isOutermost) => isOutermost,
};
