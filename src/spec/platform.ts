/** What lowering must know of the compiler or engine that will run the code. */

/** The parts of the tree that lower/expand.ts can write in simpler ones. */
export type Feature =
  | 'structs'
  | 'clamps'
  | 'rounding shifts'
  | 'saturating arithmetic'
  | 'scalar rounding'
  | 'transpositions';

export interface Platform {
  /** What its printer has no spelling for. */
  readonly lacks: readonly Feature[];
  /** Whether a compiler inlines its routines and keeps their arrays on a stack. In an engine they are static. */
  readonly isNative: boolean;
  readonly hasVectors: boolean;
  /** Whether the caller's buffers are sure to have their types, so that the output can serve as scratch. */
  readonly isTyped: boolean;
  /** If guards check each contract: what a call that breaks one does, as words for a doc comment. */
  readonly refusal?: string;
  /** Whether a buffer has its length with it, cannot be reached backwards or passed twice, and is filled before its use. */
  readonly hasSlices?: boolean;
  /** Up to this many values, a routine with strides is as fast as one without. */
  readonly mostStrided: number;
  /** Whether a loop's constants must be read ahead of it, as the engine will not hoist them. */
  readonly hoistsConstants?: boolean;
  /** How many values a scalar looped step works on, where that is not the usual number. */
  readonly stepValues?: number;
  /** A graph of more than `mostWhole` nodes is cut into pieces, which pass their values through memory. */
  readonly cutting: {
    readonly mostWhole: number;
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
  mostStrided: Infinity,
  // gcc's time grows faster than a function does, and smaller pieces run no slower.
  cutting: { mostWhole: 800, nodesInPiece: 800, piecesInFunction: 1 },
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
