/** A stream's trial: several frames, with changes of size, and their truth from whole windows and the definition. */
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
import { evaluateClaim } from './claim.js';
import { define } from './definition.js';
import { plainSums } from './plain-sums.js';
import { F64 } from './rings.js';
import { relativeTolerance } from './tolerance.js';
import { wholeWindow } from './windows.js';

export interface StreamTrial {
  readonly input: Float64Array;
  readonly truth: readonly number[];
  readonly allowed: number;
  /** For each call: where its two pointers lead, its size and the next, and what a family returns. */
  readonly uses: readonly (readonly number[])[];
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
  const [own] = spec.sides;
  const { inverse, window } = spec;
  const other = spec.family?.sizes.find((it) => it !== own);
  const sizes = other ? [own, other, other, own, own] : [own, own, own, own];
  let edge = 0;
  return sizes.map((n, i) => {
    const [previous, next] = [sizes[i - 1] ?? n, sizes[i + 1] ?? n];
    const [left, right] = [previous, next].map((it) => window!.overlap ?? Math.min(it, n));
    const [opening, centre] = [edge, (edge += n) - n / 2];
    const span = !switchesSlopes(spec)
      ? { from: opening + (inverse ? -left : left) / 2, count: n }
      : inverse
        ? {
            from: i === 0 ? centre : opening - previous / 2,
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

/** The mdct of each, with no window. Where plain sums take too long the graph stands in, which verify also checks. */
function transformAll(
  spec: Spec,
  frames: readonly Frame[],
  inputs: readonly number[][],
): number[][] {
  const outputs: number[][] = [];
  for (const [n, indices] of groupBy(frames.keys(), (i) => frames[i].n)) {
    const bare = {
      ...membersOf(spec).find(({ sides }) => sides[0] === n)!,
      window: undefined,
      precision: 'f64' as const,
    };
    const given = indices.map((i) => inputs[i]);
    const program = hasLongSide(bare.sides) && buildKernel(bare).program;
    const results = program
      ? given.map((it) => evaluateClaim({ form: '', program }, F64, it))
      : plainSums(define(bare), given);
    indices.forEach((index, i) => (outputs[index] = results[i]));
  }
  return outputs;
}

export function streamTrial(kernel: Kernel): StreamTrial {
  const {
    spec,
    arithmetic: { facts },
  } = kernel;
  const [frames, random, limits] = [framesOf(spec), seededRandom(SEED), STORED_LIMITS[spec.inType]];
  const [get, put] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const loud = facts ? Math.min(limits!.high, facts.inputMax) / 4 : 100;
  const draw = (amplitude: number): number =>
    limits
      ? clamp(Math.round((2 * random() - 1) * amplitude), limits) + 0
      : Math.fround(200 * random() - 100);
  const coefficients = frames.map(({ n }) => (spec.family ? n : coefficientCount(spec)));
  const [origin, length] = [frames[0].from, sum(frames.map(({ count }) => count))];
  // Where inputs saturate, those of the last call go far beyond their range.
  const input = frames.flatMap(({ count }, i) =>
    tabulate(spec.inverse ? coefficients[i] : count, () =>
      draw(get?.limits && i === frames.length - 1 ? 16 * loud : loud),
    ),
  );
  const taken = input.map((it) => clamp(it - (get?.level ?? 0), get?.limits));
  const starts = startsOf(coefficients);

  const analysed = (): number[] => {
    const sample = (at: number): number =>
      at < origin || at >= origin + length ? 0 : taken[at - origin];
    return transformAll(
      spec,
      frames,
      frames.map(({ start, window }) => window.map((it, l) => it * sample(start + l))),
    ).flat();
  };
  const synthesised = (): number[] => {
    const parts = transformAll(
      spec,
      frames,
      starts.map((at, i) => taken.slice(at, at + coefficients[i])),
    );
    return tabulate(length, (at) =>
      sum(
        frames.map(
          ({ start, window }, i) =>
            (window[origin + at - start] ?? 0) * (parts[i][origin + at - start] ?? 0),
        ),
      ),
    );
  };
  const exact = spec.inverse ? synthesised() : analysed();
  const raised = exact.map((it) => it + (put?.level ?? 0));
  const storing = put?.limits ? 1 / 2 : 0;
  // A sample comes from two frames, which may be of either size.
  const members = membersOf(spec).filter(({ sides }) => frames.some(({ n }) => n === sides[0]));
  const rounding = facts
    ? 2 * largest(members.map((it) => buildKernel(it).arithmetic.facts!.errorBound))
    : storing;
  return {
    input: Float64Array.from(input),
    truth: raised.map((it) => clamp(it, put?.limits)),
    allowed: relativeTolerance(kernel) * largest(raised.map(Math.abs)) + rounding,
    uses: frames.map(({ n, next, from, count }, i) => [
      ...(spec.inverse ? [starts[i], from - origin] : [from - origin, starts[i]]),
      n,
      next,
      count,
    ]),
  };
}
