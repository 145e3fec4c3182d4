/** Describes what lowering must know about the compiler or engine that will run the code. */

/** The constructs of the tree that lower/expand.ts can rewrite as simpler ones. */
export type Feature =
  | 'structs'
  | 'clamps'
  | 'rounding shifts'
  | 'saturating arithmetic'
  | 'scalar rounding'
  | 'transpositions';

export interface Platform {
  /** The features that its printer cannot spell. */
  readonly lacks: readonly Feature[];
  /** Whether a compiler inlines routines and keeps their arrays on a stack. In an engine, arrays are static. */
  readonly isNative: boolean;
  readonly hasVectors: boolean;
  /** Whether the caller's buffers are sure to have their types, so that the output can serve as scratch. */
  readonly isTyped: boolean;
  /** Where guards check each contract, this says what a bad call does. The words go into doc comments. */
  readonly refusal?: string;
  /** Whether buffers are like Rust's slices: they have a length, no negative index and no alias, and are initialised. */
  readonly hasSlices?: boolean;
  /** Up to this many values, a routine with strides is as fast as one without. */
  readonly maxStridedValues: number;
  /** Whether a loop's constants must be read ahead of it, as the engine will not hoist them. */
  readonly hoistsConstants?: boolean;
  /** How many values one step of a scalar looped kernel works on, if not the default. */
  readonly stepValues?: number;
  /** A graph of more than `maxUncutNodes` nodes is cut into pieces, which pass their values through memory. */
  readonly cutting: {
    readonly maxUncutNodes: number;
    readonly nodesInPiece: number;
    readonly piecesInFunction: number;
  };
  /** Which statements of a program get a function each, to be optimised on their own. */
  readonly outlines?: 'loops over sub-problems' | 'outermost statements';
}

export const NATIVE: Platform = {
  lacks: [],
  isNative: true,
  hasVectors: true,
  isTyped: true,
  maxStridedValues: Infinity,
  // gcc's time grows faster than a function does, and smaller pieces run no slower.
  cutting: { maxUncutNodes: 800, nodesInPiece: 800, piecesInFunction: 1 },
};

/** What JavaScript and WebAssembly both lack. */
export const ENGINE_LACKS: readonly Feature[] = [
  'structs',
  'clamps',
  'rounding shifts',
  'saturating arithmetic',
  'scalar rounding',
  'transpositions',
];
