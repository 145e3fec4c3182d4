// Seeded random flags that reach every form of kernel: blocks, families, windows, stored types and columns.
import fc from 'fast-check';
import { UsageError } from '../../src/index.js';
import { resolveSpec } from '../../src/spec/spec.js';

/** One of the values, this many times in twenty. */
const sometimes = (weight: number, ...values) =>
  fc.oneof(
    { arbitrary: fc.constant(undefined), weight: 20 - weight },
    { arbitrary: fc.constantFrom(...values), weight },
  );

const TYPES = fc.constantFrom('dct2', 'dct2', 'dct3', 'dct4', 'dst2', 'dst1', 'dct1', 'mdct');
const SINGLE_SIZES = [4, 8, 12, 16, 18, 26, 32, 40, 64, 74, 120];
const entries = sometimes(7, 'one,columns', 'strided', 'all');

const shapes = fc.oneof(
  fc.record({ n: fc.constantFrom(...SINGLE_SIZES), type: TYPES, keep: sometimes(2, 3), entries }),
  fc.record({
    n: fc.constantFrom('4x4', '8x8', '8x8', '6x10', '16x16', '40x4'),
    type: TYPES,
    zigzag: sometimes(4, true),
  }),
  fc.record({
    n: fc.constantFrom('2,4', '32..256', '6,18,60', '34,64', '120,240'),
    type: TYPES,
    entries,
  }),
  fc.record({
    n: fc.constantFrom(...SINGLE_SIZES, '32..256', '6,18', '120,240'),
    type: fc.constant('mdct'),
    window: sometimes(17, 'vorbis', 'kbd:4'),
    overlap: sometimes(6, 4),
    half: sometimes(3, true),
    entries,
  }),
);

const others = fc.record({
  inverse: sometimes(10, true),
  norm: sometimes(6, 'ortho'),
  compact: sometimes(6, true),
  loops: sometimes(6, true),
  fma: sometimes(1, true),
  scaled: sometimes(2, true),
  precision: fc.constantFrom('f32', 'f32', 'f32', 'f64', 'q31', 'q31', 'i32'),
  inType: sometimes(7, 'u8', 'i16', 'i16', 'u16', 'i32', 'f32', 'f64'),
  outType: sometimes(7, 'u8', 'i16', 'u16', 'i32', 'f32', 'f64'),
  level: sometimes(3, 128),
  runtimeQuant: sometimes(2, true),
});

function isAccepted(options) {
  try {
    // Whether i32 has the range shows only once it is built. It has for narrow inputs.
    const spec = resolveSpec(options);
    const isLongAndUnrolled = !spec.compact && spec.sides[0] === 74;
    return (
      !isLongAndUnrolled &&
      (spec.precision !== 'i32' || (spec.inputBits <= 12 && spec.sides[0] <= 32))
    );
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** Options that dctgen accepts, each with these of its own. */
export function randomOptions(count: number, seed: number, own = {}) {
  const all = fc.tuple(shapes, others).map(([shape, rest]) => ({ ...shape, ...rest, ...own }));
  return fc.sample(all.filter(isAccepted), {
    seed: Number(process.env.SEED ?? seed),
    numRuns: count,
    unbiased: true,
  });
}
