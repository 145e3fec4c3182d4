/** What every algorithm implements. */
import type Fraction from 'fraction.js';
import type { Constant } from '../algebra/constant.js';
import type { Builder } from '../ir/builder.js';
import type { Edge, Lane } from '../ir/graph.js';
import type { TypeTraits } from '../spec/transform-types.js';

/** One of the transforms that all the others reduce to. */
export interface Core {
  readonly type: TypeTraits['core'];
  readonly n: number;
  readonly skew?: Fraction;
}

/** An output of the core is this lane times the scale. */
export interface ScaledOutput extends Lane {
  readonly scale: Constant;
}

/** Builds a core, without its scaling. `read` gives the vector of the inputs at these indices. */
export type Factorization = (
  builder: Builder,
  core: Core,
  read: (indices: readonly number[]) => Edge,
) => ScaledOutput[];
