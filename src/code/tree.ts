/**
 * The typed tree that every entry point is written in. Printers spell it, and `verify` runs it.
 * A variable or a buffer is known by its identity; its name is for readers.
 */
import type { Constant } from '../algebra/constant.js';
import type { Role } from '../spec/entries.js';
import type { StoredType } from '../spec/storage.js';
import type { Bounds } from '../spec/values.js';

/** Besides data: a small counter, a length, a signed distance, and a condition. */
export type Element = StoredType | 'int' | 'size' | 'offset' | 'bool';

export interface Type {
  readonly element: Element;
  readonly lanes: number;
  /** A name that is the same at every vector width, so that code which uses it is too. */
  readonly alias?: string;
}

export interface Variable {
  readonly op: 'variable';
  readonly name: string;
  readonly type: Type;
  /** Which column it is, of the tile that has this name. */
  readonly column?: number;
}

/** Memory. An index into it counts values of its type, which may be vectors. */
export type Buffer = { readonly name: string; readonly type: Type; readonly isConst: boolean } & (
  | {
      readonly op: 'parameter';
      /** Whether it may start within its array. */ readonly isMovable: boolean;
      /** For a stream's state: its length. Languages that have records make it one. */
      readonly record?: number;
    }
  | { readonly op: 'array'; readonly length: number }
  | {
      readonly op: 'table';
      readonly values: readonly (Constant | number)[];
      readonly doc?: readonly string[];
      readonly rowLength?: number;
    }
  /** A place within another buffer. */
  | { readonly op: 'pointer'; readonly root: Buffer }
);

export type Table = Buffer & { readonly op: 'table' };
export type Named = Variable | Buffer;

export interface Address {
  readonly op: 'address';
  readonly buffer: Buffer;
  readonly index: Expression;
}

/** Each is rounded to its type. Among vectors, a scalar stands for itself in every lane. */
export type Operator =
  | 'add'
  | 'sub'
  | 'mul'
  /** Whole numbers round down. */
  | 'div'
  | 'neg'
  /** a · b + c, in one rounding where the processor can */
  | 'fma'
  | 'min'
  | 'max'
  | 'less'
  | 'atLeast'
  | 'equal'
  | 'and'
  /** From one kind of count to another, or between a count and a float. A fraction is dropped. */
  | 'convert'
  /** a, or 0 for NaN */
  | 'nanToZero'
  /** The integer a, kept from b to c. */
  | 'clamp'
  /** a / 2^b, to the nearest integer, ties to even */
  | 'shift'
  /** a · b / 2³², to the nearest integer, ties upward. b is even. */
  | 'high'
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
      /** Neighbouring values, converted to its own type. */
      | { readonly op: 'load'; readonly at: Address }
      /** Lane i is lane mask[i] of the two args laid end to end. */
      | {
          readonly op: 'shuffle';
          readonly args: readonly Expression[];
          readonly mask: readonly number[];
        }
      | { readonly op: Operator; readonly args: readonly Expression[] }
    ));

export type Operand = Expression | Address;

/** From floating point to an integer: the value plus the level, to nearest, ties to even, saturating. */
export interface Rounding {
  /** What its helpers are named after. */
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
  /** `used` is how much of it this call needs, for a language that must fill it first. */
  | {
      readonly op: 'allocate';
      readonly buffer: Buffer & { readonly op: 'array' };
      readonly used?: Expression;
    }
  | { readonly op: 'point'; readonly buffer: Buffer; readonly at: Address }
  /** Converts to the buffer's type. Without a rounding, an integer must fit. */
  | {
      readonly op: 'store';
      readonly at: Address;
      readonly value: Expression;
      readonly rounding?: Rounding;
    }
  /** Binds the columns of the squares that lie side by side in the rows. With `to`, it only stores them. */
  | {
      readonly op: 'transpose';
      readonly rows: readonly Expression[];
      readonly columns: readonly Variable[];
      readonly to?: readonly Address[];
      readonly rounding?: Rounding;
    }
  /** With `first`, it declares its counter. */
  | {
      readonly op: 'loop';
      readonly counter: Variable;
      readonly first?: Expression;
      readonly condition: Expression;
      readonly step: Expression;
      /** Whether, unrolled, it would leave all its values in the registers of a machine that has many. */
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
  /** What it returns, after its body. */
  readonly result?: Variable;
  /** For one of several that differ in their lanes. `model` has an alias for that number, and stands for them all. */
  readonly width?: {
    readonly stem: string;
    readonly lanes: number;
    readonly template?: () => Routine;
  };
  /** Without one, the compiler decides. */
  readonly inlining?: 'always' | 'never';
  /** Whether it is faster if no product is fused into a sum. */
  readonly isUnfused?: boolean;
  readonly note?: string;
  /** A routine that has one is public. */
  readonly contract?: Contract;
}

/** What a public function tells its callers and asks of them. */
export interface Contract {
  readonly role: Role;
  readonly doc: readonly string[];
  readonly needs: readonly BufferNeed[];
  /** The bindings of the body that the last need's length reads. */
  readonly locals?: readonly Binding[];
  /** Where one of these is 0 there is nothing to do, and nothing is needed. */
  readonly extents?: readonly Variable[];
  /** Whether its input may be its output too. */
  readonly worksInPlace?: boolean;
  /** A count that the first buffer's length implies, with this many values for each. */
  readonly implied?: { readonly count: Variable; readonly per: Expression };
  /** For a family: what the sizes before its buffers may be. */
  readonly sizes?: readonly number[];
}

/** How many values a buffer must have, and how many of them lie before its pointer. */
export interface BufferNeed {
  readonly buffer: Buffer;
  readonly length: Expression;
  readonly origin?: Expression;
}

/** A kernel's public functions and tables, for registers of one size. Those of 0 bytes are scalar. */
export interface Module {
  readonly bytes: number;
  readonly entries: readonly Routine[];
  readonly scale?: Table;
  /** Whether its contracts are checked before its bodies run. */
  readonly isGuarded: boolean;
}
