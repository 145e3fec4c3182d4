/**
 * The typed tree that every entry point is written in. Printers spell it, and `verify` runs it.
 * A variable or a buffer is compared by identity. Its name is only for readers.
 */
import type { Constant } from '../algebra/constant.js';
import type { Role } from '../spec/entries.js';
import type { StoredType } from '../spec/storage.js';
import type { Bounds } from '../spec/values.js';

/** A stored type, or one of the types for control: a small counter, a length, a signed offset, a condition. */
export type Element = StoredType | 'int' | 'size' | 'offset' | 'bool';

export interface Type {
  readonly element: Element;
  readonly lanes: number;
  /** A type name that is the same at every vector width, so that the code which uses it is too. */
  readonly alias?: string;
}

export interface Variable {
  readonly op: 'variable';
  readonly name: string;
  readonly type: Type;
  /** Whether it names a constant, whose value the compiler knows. */
  readonly isConstant?: boolean;
  /** The index of this column among the results of a transpose, which all share one name. */
  readonly column?: number;
}

export interface Struct {
  readonly name: string;
  readonly fields: readonly Field[];
  /** Whether its arrays lie outside it, with lengths that are set at run time. Every language keeps such a struct. */
  readonly ownsArrays?: boolean;
}

export interface Field {
  readonly name: string;
  readonly element: Element;
  /** The number of values, if the field is an array. */
  readonly length?: number;
  /** Neighbouring fields may share one doc comment. */
  readonly doc: string;
}

/** A region of memory. An index into it counts values of its type, which may be vectors, or whole structs. */
export type Buffer = {
  readonly name: string;
  readonly type: Type;
  readonly isConst: boolean;
  /** The struct that it holds, if any. A language without structs keeps the fields in one flat array. */
  readonly struct?: Struct;
} & (
  | {
      readonly op: 'parameter';
      /** Whether it may start within its array, so that JavaScript needs an offset for it. */
      readonly isMovable: boolean;
    }
  | { readonly op: 'array'; readonly length: number }
  | {
      readonly op: 'table';
      /** In a table of structs, the fields lie one after another. */
      readonly values: readonly (Constant | number)[];
      readonly doc?: readonly string[];
      /** How to compute the values at start-up, for --runtime-tables. */
      readonly recipe?: readonly TablePart[];
    }
  /** A place within another buffer. */
  | { readonly op: 'pointer'; readonly root: Buffer }
);

export type Table = Buffer & { readonly op: 'table' };

/** A part of a table, as a formula. */
export type TablePart = {
  readonly start: number;
  /** Whether any of a family's sizes up to n reads it. */
  readonly isNeededUpTo: (n: number) => boolean;
} & (Phasors | ChirpResponse);

/** gain · cos and gain · sin of the angles (first + i · step + i(i − 1)/2 · growth) · π / over, for i below count. */
export interface Phasors {
  readonly kind: 'phasors';
  readonly count: number;
  readonly first: number;
  readonly step: number;
  readonly growth?: number;
  readonly over: number;
  readonly gain: Constant;
  /** The distance from one cosine to the next, if not 1, and from each to its sine. A distance of 0 leaves the sine out. */
  readonly stride?: number;
  readonly distance: number;
  /** For the Vorbis window: each sine s stands for sin(πs²/2), and each cosine for −cos(πs²/2). */
  readonly isVorbis?: boolean;
}

/** The `responseOf` of transforms/chirp.ts. */
export interface ChirpResponse {
  readonly kind: 'response';
  readonly n: number;
  readonly period: number;
  readonly padded: number;
}

export type Named = Variable | Buffer;

/** `buffer[index]`, or `buffer[index].field`. A field that is an array stands for its first value. */
export interface Address {
  readonly op: 'address';
  readonly buffer: Buffer;
  readonly index: Expression;
  readonly field?: Field;
}

/** Each result is rounded to its type. Among vectors, a scalar stands for itself in every lane. */
export type Operator =
  | 'add'
  | 'sub'
  | 'mul'
  /** A quotient of counts is rounded down. */
  | 'div'
  | 'neg'
  /** a · b + c, in one rounding where the processor can */
  | 'fma'
  | 'min'
  | 'max'
  | 'less'
  | 'atLeast'
  | 'equal'
  | 'unequal'
  /** Both conditions hold. */
  | 'and'
  | 'bitAnd'
  /** a >> b, which keeps the sign */
  | 'shiftRight'
  /** The float a, rounded to the nearest integer, ties to even. */
  | 'nearest'
  /**
   * Converts to another type. From float to integer it truncates, saturates, and takes NaN to 0.
   * Between vectors of different lengths, only the low lanes are converted.
   */
  | 'convert'
  | 'nanToZero'
  /** The integer a, clamped to the range from b to c. */
  | 'clamp'
  /** a / 2^b, to the nearest integer, ties to even */
  | 'roundingShift'
  /** a · b / 2³², to the nearest integer, ties upward. b is even. */
  | 'mulHigh'
  /** a · b, saturating */
  | 'product'
  /** a / b, to the nearest integer, ties to even. It saturates to ±(2³¹ − 1) or beyond, and 0 / 0 is 0. */
  | 'quotient'
  /** a · c / b + d, rounded likewise, and saturating only then. c and d are numbers, and d is 0 unless b is 1. */
  | 'rescale';

export type Expression =
  | Variable
  | ({ readonly type: Type } & (
      | { readonly op: 'number'; readonly value: number; readonly alias?: string }
      | { readonly op: 'constant'; readonly value: Constant }
      /** Loads one consecutive value for each lane, and converts them to the expression's type. */
      | { readonly op: 'load'; readonly at: Address }
      /** Lane i is lane mask[i] of the two args laid end to end. */
      | {
          readonly op: 'shuffle';
          readonly args: readonly Expression[];
          readonly mask: readonly number[];
        }
      | { readonly op: Operator; readonly args: readonly Expression[] }
    ));

export type Operation = Extract<Expression, { readonly args: readonly Expression[] }>;

export type Operand = Expression | Address;

/** How a float becomes an integer: the level is added, and the sum is rounded to nearest even and saturated. */
export interface Rounding {
  /** The prefix for the name of any helper that does the rounding. */
  readonly name: string;
  readonly level: number;
  readonly limits: Bounds;
}

export type Statement =
  | {
      readonly op: 'let';
      readonly variable: Variable;
      readonly value: Expression;
      readonly isMutable?: boolean;
    }
  | { readonly op: 'set'; readonly variable: Variable; readonly value: Expression }
  /** `used` is how much of the array this call needs, for a language that must fill it first. */
  | {
      readonly op: 'allocate';
      readonly buffer: Buffer & { readonly op: 'array' };
      readonly used?: Expression;
      /** In a family, the length that would serve the sizes up to n. */
      readonly lengthUpTo?: (n: number) => number;
    }
  /** Declares a pointer. */
  | { readonly op: 'point'; readonly buffer: Buffer; readonly at: Address }
  /** Converts to the buffer's type. Without a rounding, an integer must fit. */
  | {
      readonly op: 'store';
      readonly at: Address;
      readonly value: Expression;
      readonly rounding?: Rounding;
    }
  /** Transposes each square that lies in the rows, and declares the columns. With `to`, it only stores them. */
  | {
      readonly op: 'transpose';
      readonly rows: readonly Expression[];
      readonly columns: readonly Variable[];
      readonly to?: readonly Address[];
      readonly rounding?: Rounding;
    }
  /** A loop declares its counter only if it has `first`. */
  | {
      readonly op: 'loop';
      readonly counter: Variable;
      readonly first?: Expression;
      readonly condition: Expression;
      readonly step: Expression;
      /** Whether each round transforms whole lines of a block, and so is long. */
      readonly isOverLines?: boolean;
      /** Whether all its values would fit in NEON's registers if the loop were unrolled. */
      readonly fitsRegisters?: boolean;
      readonly body: readonly Statement[];
    }
  | { readonly op: 'if'; readonly condition: Expression; readonly body: readonly Statement[] }
  | { readonly op: 'block'; readonly body: readonly Statement[] }
  | { readonly op: 'call'; readonly callee: Routine; readonly args: readonly Operand[] }
  | { readonly op: 'prefetch'; readonly at: Address; readonly count: Expression }
  | { readonly op: 'note'; readonly text: string };

export type Transposition = Statement & { readonly op: 'transpose' };

export type Binding = Statement & { readonly op: 'let' };

export type Allocation = Statement & { readonly op: 'allocate' };

export interface Routine {
  readonly name: string;
  readonly parameters: readonly Named[];
  readonly body: readonly Statement[];
  /** The variable that it returns after its body. */
  readonly result?: Variable;
  /** Present if this is one of several routines that differ only in their number of lanes. */
  readonly width?: {
    /** The name that they share. */
    readonly stem: string;
    readonly lanes: number;
    /** Builds their template, in which the number of lanes is an alias. */
    readonly template?: () => Routine;
  };
  /** If this is left out, the compiler decides whether to inline. */
  readonly inlining?: 'always' | 'never';
  /** Whether it is faster if no product is fused into a sum. */
  readonly isUnfused?: boolean;
  readonly note?: string;
  /** A routine that has a contract is public. */
  readonly contract?: Contract;
}

/** What a public function tells its callers and asks of them. */
export interface Contract {
  readonly role: Role;
  readonly doc: readonly string[];
  readonly needs: readonly BufferNeed[];
  /** The bindings of the body that the last need's length reads. */
  readonly locals?: readonly Binding[];
  /** If any of these counts is 0, there is nothing to do and no buffer is needed. */
  readonly extents?: readonly Variable[];
  /** Whether its input may be its output too. */
  readonly worksInPlace?: boolean;
  /** A count that can be inferred as the first buffer's length divided by `per`. */
  readonly implied?: { readonly count: Variable; readonly per: Expression };
  /** The values that a family's size parameters may have. */
  readonly sizes?: readonly number[];
  /** What else must hold of its arguments. A message says so as a rule, and has no quotes or braces. */
  readonly conditions?: readonly { readonly holds: Expression; readonly message: string }[];
}

/** How many values a buffer must have, and how many of them lie before its pointer. */
export interface BufferNeed {
  readonly buffer: Buffer;
  readonly length: Expression;
  readonly origin?: Expression;
  /** Whether it is a prepared table or a state, which a caller may easily forget. */
  readonly isAuxiliary?: boolean;
}

/** A kernel's entry points and tables for one size of register. A module of 0 bytes is scalar. */
export interface Module {
  readonly bytes: number;
  readonly entries: readonly Routine[];
  readonly scale?: Table;
  readonly context?: RuntimeContext;
  /** Whether its contracts are checked before its bodies run. */
  readonly isGuarded: boolean;
}

/** With --runtime-tables: the object that holds the tables and the scratch. Each target makes it in its own way. */
export interface RuntimeContext {
  /** Its first field is the largest size that it serves, and the others are its arrays. */
  readonly struct: Struct;
  readonly arrays: readonly Field[];
  /** For each size that may be the largest, the length of each array. */
  readonly layouts: readonly { readonly n: number; readonly lengths: readonly number[] }[];
  /** Takes a new context, and computes its tables. */
  readonly fill: Routine;
}
