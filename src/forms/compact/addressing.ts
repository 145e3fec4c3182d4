/** Where a pass's values lie. The same formulas give numbers to a program, and expressions to shared code. */
import type { Spec } from '../../spec/spec.js';
import { isPruned } from '../../spec/traits.js';
import { isLapped, periodOf } from '../../spec/transform-types.js';
import { lengthOf } from '../../spec/values.js';
import { type Symmetry, symmetryOf } from './graphs/symmetry.js';

export type LoopAxis = 'place' | 'problem';

export interface IndexArithmetic<T> {
  plus(a: T | number, b: T | number): T;
  times(a: T | number, b: T | number): T;
  /** a / 2, rounded down. */
  half(a: T | number): T;
  /** The value, computed once into a variable of this name. */
  named(name: string, value: T): T | number;
}

export const NUMBERS: IndexArithmetic<number> = {
  plus: (a, b) => a + b,
  times: (a, b) => a * b,
  half: (a) => a >> 1,
  named: (_, value) => value,
};

export interface LevelStrides<T> {
  /** The loop counter with which the places move up or down. */
  readonly axis: LoopAxis;
  /** The distance along that axis for each of a `ValuePlace`'s units. */
  readonly unit: T | number;
  /** Where the places that move down start. */
  readonly mirror: T | number;
  readonly first: T | number;
  readonly strides: Readonly<Record<LoopAxis | 'part', T | number>>;
}

export interface PassAddressing<T> {
  readonly counts: Readonly<Record<LoopAxis, T | number>>;
  readonly from: LevelStrides<T>;
  readonly to: LevelStrides<T>;
}

export function placesOf<T>(ops: IndexArithmetic<T>, symmetry: Symmetry, m: T | number): T {
  return symmetry.hasHalfPlaces ? ops.half(ops.plus(m, 1)) : ops.plus(ops.half(m), 1);
}

export function problemsOf<T>(ops: IndexArithmetic<T>, symmetry: Symmetry, P: T | number): T {
  return ops.plus(P, symmetry.hasHalfProblems ? 0 : 1);
}

/** @param contiguous the axis along which values are contiguous */
export function stridesOf<T>(
  ops: IndexArithmetic<T>,
  contiguous: LoopAxis,
  places: T | number,
  problems: T | number,
): LevelStrides<T>['strides'] {
  return contiguous === 'place'
    ? { place: 1, part: places, problem: ops.times(2, places) }
    : { problem: 1, place: problems, part: ops.times(places, problems) };
}

const FLAT = { place: 1, problem: 0, part: 0 };

/** The distance between a level's rows, once sub-problems are contiguous. A row of P + 1 is padded to stay aligned. */
export function pitchOf<T>(
  ops: IndexArithmetic<T>,
  { hasHalfProblems }: Symmetry,
  P: T | number,
  lanes: T | number,
): T {
  return ops.plus(P, hasHalfProblems ? 0 : lanes);
}

/** From P sub-problems to radix · P, each of m values. */
export function passAddressing<T>(
  ops: IndexArithmetic<T>,
  symmetry: Symmetry,
  contiguous: LoopAxis,
  [radix, P, m, lanes = 1]: readonly (T | number)[],
): PassAddressing<T> {
  const problems = ops.named('problems', problemsOf(ops, symmetry, P));
  const places = ops.named('places', placesOf(ops, symmetry, m));
  const before = ops.named('before', placesOf(ops, symmetry, ops.times(radix, m)));
  return {
    counts: { problem: problems, place: places },
    from: {
      axis: 'place',
      unit: m,
      mirror: ops.plus(m, -Number(symmetry.hasHalfPlaces)),
      first: 0,
      strides: stridesOf(ops, contiguous, before, pitchOf(ops, symmetry, P, lanes)),
    },
    to: {
      axis: 'problem',
      unit: P,
      mirror: ops.plus(ops.times(2, P), -Number(symmetry.hasHalfProblems)),
      first: 0,
      strides: stridesOf(
        ops,
        contiguous,
        places,
        pitchOf(ops, symmetry, ops.times(radix, P), lanes),
      ),
    },
  };
}

/** From the inputs to sub-problems of m values. */
export function firstAddressing<T>(
  ops: IndexArithmetic<T>,
  spec: Spec,
  m: T | number,
  strides: LevelStrides<T>['strides'],
): PassAddressing<T> {
  const symmetry = symmetryOf(spec);
  const { isSine, hasHalfPlaces } = symmetry;
  const places = ops.named('places', placesOf(ops, symmetry, m));
  return {
    counts: { problem: 1, place: places },
    from: {
      axis: 'place',
      unit: isLapped(spec) && !spec.inverse ? places : m,
      mirror: ops.plus(m, -Number(hasHalfPlaces)),
      first: -Number(isSine && !hasHalfPlaces),
      strides: FLAT,
    },
    to: { axis: 'problem', unit: 1, mirror: 0, first: 0, strides },
  };
}

export function storeAddressing<T>(
  ops: IndexArithmetic<T>,
  spec: Spec,
  period: T | number,
): PassAddressing<T> {
  const { isSine, hasHalfProblems } = symmetryOf(spec);
  const all =
    isLapped(spec) && spec.inverse ? ops.half(period) : ops.plus(period, -periodOf(spec.type, 0));
  const count = isPruned(spec) ? lengthOf(spec.keep[0]) : ops.named('count', all);
  const side = { axis: 'place', unit: count, mirror: ops.plus(count, -1), strides: FLAT } as const;
  return {
    counts: { problem: 1, place: count },
    from: { ...side, first: spec.keep[0].first + Number(isSine && !hasHalfProblems) },
    to: { ...side, first: 0 },
  };
}
