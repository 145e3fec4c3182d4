/** Builds the test of --runtime-window: consecutive frames with slopes of extreme lengths, and their expected outputs. */
import type { Kernel } from '../kernel/kernel.js';
import type { Spec } from '../spec/spec.js';
import { conversionOf, STORED_LIMITS } from '../spec/storage.js';
import { coefficientCount, isQ31 } from '../spec/traits.js';
import { clamp } from '../spec/values.js';
import { largest, startsOf, tabulate } from '../util/arrays.js';
import { seededRandom } from '../util/random.js';
import { type Call, FILLER, refusedSizeOf } from './call.js';
import { transformAll } from './stream.js';
import { relativeTolerance } from './tolerance.js';

const SEED = 6;

const fullScaleOf = (spec: Spec): number => (isQ31(spec) ? 2 ** 31 : 1);

/** Arbitrary slope values, so that a wrong index shows. The rising slope starts at index 0, and the falling at index 1. */
export function slopesFor(spec: Spec): number[] {
  return tabulate(spec.sides[0] + 1, (i) => ((1 + ((37 * i) % 63)) / 64) * fullScaleOf(spec));
}

/** Each invocation has the offsets of the two buffers, the stride, and the length of each slope. */
export function frameCalls(kernel: Kernel): Call[] {
  const {
    spec,
    arithmetic: { facts },
  } = kernel;
  const [n] = spec.sides;
  const count = coefficientCount(spec);
  const overlaps = [n, 0, 2, n - 2, 2 * Math.ceil(n / 4), n];
  const strides = [1, 2, 1, 3, 1];
  const slopes = slopesFor(spec).map((it) => it / fullScaleOf(spec));
  const starts = startsOf([...strides.map((it) => it * (count - 1) + 1), 0]);
  const frames = strides.map((stride, i) => ({
    n,
    stride,
    first: starts[i],
    origin: n / 2 + i * n,
    rise: overlaps[i],
    fall: overlaps[i + 1],
  }));
  const lengths = {
    samples: n / 2 + frames.length * n + (spec.inverse ? 0 : n / 2),
    coefficients: starts.at(-1)!,
  };

  const [inConversion, outConversion] = [conversionOf(spec, 'input'), conversionOf(spec, 'output')];
  const [random, limits] = [seededRandom(SEED), STORED_LIMITS[spec.inType]];
  const peak = facts ? Math.min(limits!.high, facts.inputMax) / 4 : 100;
  const input = tabulate(spec.inverse ? lengths.coefficients : lengths.samples, () => {
    const value = (2 * random() - 1) * peak;
    return limits ? clamp(Math.round(value), limits) + 0 : Math.fround(value);
  });
  const converted = input.map((it) => clamp(it - (inConversion?.level ?? 0), inConversion?.limits));
  const truth = new Array<number>(spec.inverse ? lengths.samples : lengths.coefficients).fill(
    FILLER,
  );
  const stored = (value: number): number => clamp(value, outConversion?.limits);

  if (spec.inverse) {
    const spectra = frames.map(({ first, stride }) =>
      tabulate(count, (k) => converted[first + k * stride]),
    );
    transformAll(spec, frames, spectra).forEach((whole, frame) => {
      const { origin, rise: L } = frames[frame];
      for (let l = 0; l < n; l++) truth[origin + l] = stored(whole[n / 2 + l]);
      for (let i = 0; i < L / 2; i++) {
        const [low, high] = [origin - L / 2 + i, origin + L / 2 - 1 - i];
        const [a, b, up, down] = [truth[low], truth[high], slopes[i], slopes[L - 1 - i]];
        [truth[low], truth[high]] = [a * down - b * up, a * up + b * down].map(stored);
      }
    });
  } else {
    const windowed = frames.map(({ origin, rise, fall }) =>
      tabulate(2 * n, (l) => {
        const [fromStart, fromEnd] = [l - (n - rise) / 2, (3 * n + fall) / 2 - 1 - l];
        if (Math.min(fromStart, fromEnd) < 0) return 0;
        const weight =
          fromStart < rise ? slopes[fromStart] : fromEnd < fall ? slopes[1 + fromEnd] : 1;
        return weight * converted[origin - n / 2 + l];
      }),
    );
    transformAll(spec, frames, windowed).forEach((spectrum, frame) => {
      const { first, stride } = frames[frame];
      spectrum.forEach((it, k) => (truth[first + k * stride] = stored(it)));
    });
  }

  // The q31 bound is doubled, as an output sample sums two frames and a folded value sums two samples.
  const rounding = facts ? 2 * facts.errorBound + 4 : outConversion?.limits ? 1 / 2 : 0;
  const tolerance = relativeTolerance(kernel) * largest(truth.map(Math.abs)) + rounding;
  const invocations = frames.map(({ first, origin, stride, rise, fall }) => [
    ...(spec.inverse ? [first, origin] : [origin, first]),
    stride,
    rise,
    fall,
  ]);
  const base = {
    entry: 'frame',
    input: Float64Array.from(input),
    outputs: truth.length,
    isInPlace: false,
    size: spec.family && n,
    placeOf: () => undefined,
  } as const;
  const untouched = { truth: truth.map(() => FILLER), tolerance: 0 };
  const refused = (spec.inverse ? [3] : [3, 4]).flatMap((place) =>
    [1, n + 2].map((length) => ({
      ...base,
      isRefused: true,
      stream: untouched,
      invocations: [invocations[2].with(place, length)],
    })),
  );
  const calls = [{ ...base, invocations, stream: { truth, tolerance } }, ...refused];
  return spec.family
    ? [...calls, { ...refused[0], invocations: [invocations[1]], size: refusedSizeOf(spec) }]
    : calls;
}
