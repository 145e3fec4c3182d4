/** Builds a stream's test: frames of changing size, and the outputs that the definition gives with whole windows. */
import { buildKernel } from '../forms/index.js';
import { hasLongSide } from '../frozen/thresholds.js';
import type { Kernel } from '../kernel/kernel.js';
import { membersOf } from '../spec/family.js';
import type { Spec } from '../spec/spec.js';
import { conversionOf, STORED_LIMITS } from '../spec/storage.js';
import { coefficientCount } from '../spec/traits.js';
import { clamp } from '../spec/values.js';
import { switchesSlopes } from '../spec/window.js';
import { groupBy, largest, startsOf, sum, tabulate } from '../util/arrays.js';
import { seededRandom } from '../util/random.js';
import { otherSizeOf } from './call.js';
import { evaluateClaim } from './claim.js';
import { define } from './definition.js';
import { plainSums } from './plain-sums.js';
import { F64 } from './rings.js';
import { relativeTolerance } from './tolerance.js';
import { wholeWindow } from './windows.js';

export interface StreamTrial {
  readonly input: Float64Array;
  readonly truth: readonly number[];
  readonly tolerance: number;
  /** For each call: the offsets of its two pointers, its size, the next size, and what a family returns. */
  readonly invocations: readonly (readonly number[])[];
}

interface Frame {
  readonly n: number;
  readonly next: number;
  /** Where its 2n samples start, and its window. */
  readonly start: number;
  readonly window: readonly number[];
  /** The samples that its call takes or gives. */
  readonly from: number;
  readonly count: number;
}

const SEED = 5;

function framesOf(spec: Spec): Frame[] {
  const [size] = spec.sides;
  const { inverse, window } = spec;
  const other = otherSizeOf(spec);
  const sizes = other ? [size, other, other, size, size] : [size, size, size, size];
  let edge = 0;
  return sizes.map((n, i) => {
    const [previous, next] = [sizes[i - 1] ?? n, sizes[i + 1] ?? n];
    const [left, right] = [previous, next].map((it) => window!.overlap ?? Math.min(it, n));
    const [leftEdge, centre] = [edge, (edge += n) - n / 2];
    const span = !switchesSlopes(spec)
      ? { from: leftEdge + (inverse ? -left : left) / 2, count: n }
      : inverse
        ? {
            from: i === 0 ? centre : leftEdge - previous / 2,
            count: i === 0 ? 0 : (previous + n) / 2,
          }
        : { from: centre, count: (n + next) / 2 };
    return {
      n,
      next,
      start: centre - n,
      window: wholeWindow(window!, n, [left, right]).map(Number),
      ...span,
    };
  });
}

/** The unwindowed mdct of each frame. Where plain sums are too slow it uses the graph, which verify also checks. */
export function transformAll(
  spec: Spec,
  frames: readonly Pick<Frame, 'n'>[],
  inputs: readonly number[][],
): number[][] {
  const outputs: number[][] = [];
  for (const [n, indices] of groupBy(frames.keys(), (i) => frames[i].n)) {
    const unwindowed = {
      ...membersOf(spec).find(({ sides }) => sides[0] === n)!,
      window: undefined,
      runtimeWindow: false,
      isBlockFloat: false,
      precision: 'f64' as const,
    };
    const signals = indices.map((i) => inputs[i]);
    const program = hasLongSide(unwindowed.sides) && buildKernel(unwindowed).program;
    const results = program
      ? signals.map((it) => evaluateClaim({ form: '', program }, F64, it))
      : plainSums(define(unwindowed), signals);
    indices.forEach((index, i) => (outputs[index] = results[i]));
  }
  return outputs;
}

export function streamTrial(kernel: Kernel): StreamTrial {
  const { spec } = kernel;
  const { facts } = kernel.arithmetic;
  const [frames, random, limits] = [framesOf(spec), seededRandom(SEED), STORED_LIMITS[spec.inType]];
  const [inConversion, outConversion] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const peak = facts ? Math.min(limits!.high, facts.inputMax) / 4 : 100;
  const draw = (amplitude: number): number =>
    limits
      ? clamp(Math.round((2 * random() - 1) * amplitude), limits) + 0
      : Math.fround(200 * random() - 100);
  const coefficients = frames.map(({ n }) => (spec.family ? n : coefficientCount(spec)));
  const [origin, length] = [frames[0].from, sum(frames.map(({ count }) => count))];
  // If inputs saturate, the last call's go far beyond their range.
  const input = frames.flatMap(({ count }, i) =>
    tabulate(spec.inverse ? coefficients[i] : count, () =>
      draw(inConversion?.limits && i === frames.length - 1 ? 16 * peak : peak),
    ),
  );
  const converted = input.map((it) => clamp(it - (inConversion?.level ?? 0), inConversion?.limits));
  const starts = startsOf(coefficients);

  const analysed = (): number[] => {
    const sample = (at: number): number => converted[at - origin] ?? 0;
    const windowed = frames.map(({ start, window }) =>
      window.map((it, l) => it * sample(start + l)),
    );
    return transformAll(spec, frames, windowed).flat();
  };
  const synthesised = (): number[] => {
    const spectra = starts.map((at, i) => converted.slice(at, at + coefficients[i]));
    const parts = transformAll(spec, frames, spectra);
    const term = (i: number, l: number): number => (frames[i].window[l] ?? 0) * (parts[i][l] ?? 0);
    return tabulate(length, (at) =>
      sum(frames.map(({ start }, i) => term(i, origin + at - start))),
    );
  };
  const exact = spec.inverse ? synthesised() : analysed();
  const withLevel = exact.map((it) => it + (outConversion?.level ?? 0));
  const storeError = outConversion?.limits ? 1 / 2 : 0;
  // An output sample sums two frames, so its bound is twice that of the worse size.
  const members = membersOf(spec).filter(({ sides }) => frames.some(({ n }) => n === sides[0]));
  const rounding = facts
    ? 2 * largest(members.map((it) => buildKernel(it).arithmetic.facts!.errorBound))
    : storeError;
  return {
    input: Float64Array.from(input),
    truth: withLevel.map((it) => clamp(it, outConversion?.limits)),
    tolerance: relativeTolerance(kernel) * largest(withLevel.map(Math.abs)) + rounding,
    invocations: frames.map(({ n, next, from, count }, i) => [
      ...(spec.inverse ? [starts[i], from - origin] : [from - origin, starts[i]]),
      n,
      next,
      count,
    ]),
  };
}
