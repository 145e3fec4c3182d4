/** The kernels that the sweep times, and which of them should never beat which. */
import type { KernelOptions } from '../src/index.js';
import type { Spec } from '../src/spec/spec.js';
import { lengthOf } from '../src/spec/values.js';

export const ENTRIES = ['call', 'batch', 'strided'] as const;

export interface Timing {
  readonly spec: Spec;
  readonly compiler: string;
  readonly bytes: number;
  readonly entry: (typeof ENTRIES)[number];
  readonly nanoseconds: number;
}

const SIGNALS = [4, 8, 16, 32, 64, 128];
const BLOCKS = ['4x4', '8x8', '16x16', '32x32'];
const PRUNED = [
  [16, 4],
  [32, 13],
  [64, 20],
  [128, 20],
  ['8x8', '4x4'],
  ['16x16', '4x4'],
  ['32x32', '8x8'],
] as const;

export const SWEPT: readonly KernelOptions[] = [
  ...[false, true].flatMap((inverse) => [
    ...[...SIGNALS, ...BLOCKS].map((n) => ({ n, inverse })),
    ...PRUNED.map(([n, keep]) => ({ n, keep, inverse })),
  ]),
  ...SIGNALS.slice(1).map((n) => ({ n, type: 'dct4' as const })),
  ...[8, 16, 32, 64, '4x4', '8x8'].map((n) => ({ n, precision: 'f64' as const })),
];

/** Whether the second does all that the first does, or does it with less, so should take longer. */
export function doesMore(a: Timing, b: Timing): boolean {
  const [x, y] = [a.spec, b.spec];
  const isAlike = x.type === y.type && x.inverse === y.inverse && x.sides.length === y.sides.length;
  const covers = x.sides.every(
    (side, i) => side <= y.sides[i] && lengthOf(x.keep[i]) <= lengthOf(y.keep[i]),
  );
  const isAsPrecise = x.precision === y.precision || y.precision === 'f64';
  const isAsGeneral = a.entry === b.entry || a.entry === 'batch' || b.entry === 'strided';
  return (
    isAlike &&
    covers &&
    isAsPrecise &&
    isAsGeneral &&
    a.compiler === b.compiler &&
    a.bytes >= b.bytes
  );
}
