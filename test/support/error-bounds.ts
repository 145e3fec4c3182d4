// How large a kernel's error may be, from its options alone. Nothing here comes from src, so a
// kernel that gets worse cannot loosen its own check. The constants are fitted to measured errors.

const ROUNDOFF = { f32: 2 ** -24, f64: 2 ** -53 };

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);
const sidesOf = ({ n }): number[] => String(n).split('x').map(Number);

function largestPrimeFactor(n: number): number {
  for (let p = 2; p * p <= n; p++) if (n % p === 0) return largestPrimeFactor(n / p);
  return n;
}

/** The stages that a value passes through. A large prime radix is a long sum, and counts as several. */
function stagesOf(options): number {
  const periods = sidesOf(options).map((n) => n + ({ dct1: -1, dst1: 1 }[options.type] ?? 0));
  return 1 + sum(periods.map((n) => Math.log2(n + 1) + largestPrimeFactor(n) / 12));
}

/** The largest weight over the RMS weight. The heaviest coefficient may be the least accurate. */
function crestOf({ weights, quant, inverse }): number {
  const factors = Array.from(weights ?? quant ?? [1], (_, i) => {
    const factor = Math.abs((weights?.[i] ?? 1) / (quant?.[i] ?? 1));
    return inverse ? 1 / factor : factor;
  });
  const peak = factors.reduce((a, b) => Math.max(a, b));
  return peak / Math.sqrt(sum(factors.map((it) => it * it)) / factors.length);
}

function keptCounts(options): number[] {
  if (options.keep === undefined) return sidesOf(options);
  const spans = String(options.keep).split('x');
  return spans.map((it) => it.split('..').map(Number)).map(([a, b]) => (b >= a ? b - a + 1 : a));
}

/** The relative RMS error on random input, in units of roundoff. */
function expectedError(options, algorithm: string): number {
  const stable = 0.66 * Math.sqrt(stagesOf(options));
  if (algorithm !== 'galois') return stable;
  // The error of galois grows as √n, and a few coefficients hold most of it. `keep` may pick those.
  const kept = keptCounts(options);
  const growth = Math.sqrt(sum(sidesOf(options).map((n, i) => (n * n) / kept[i])));
  const slope = options.skew ? 1.1 : /4|mdct/.test(options.type) ? 0.85 : 0.55;
  return Math.max(stable, slope * growth * crestOf(options));
}

/** An RMS error that is taken from few values may lie further above its expectation. */
const marginFor = (values: number): number => 1.5 + 4 / Math.sqrt(values);

/** For the relative RMS error of this many outputs of a floating-point kernel, on random input. */
export function floatBound(options, { precision, algorithm }, values: number): number {
  // The reference has rounding errors of its own, which matter beside f64.
  const ofReference = (4 + 0.4 * Math.sqrt(sum(sidesOf(options)))) * (options.skew ? 8 : 1);
  const ofKernel = expectedError(options, algorithm) * ROUNDOFF[precision];
  return marginFor(values) * Math.hypot(ofKernel, ofReference * ROUNDOFF.f64);
}

/** For any output of an i32 kernel. A block that makes a picture trades its worst case for narrow products. */
export function i32Bound(options): number {
  const makesSamples = (options.type?.[3] === '3') !== !!options.inverse;
  return makesSamples && sidesOf(options).length === 2 ? 6 : 1;
}

/**
 * For the RMS error of a q31 kernel on full-scale random input, in steps of the output. Its inner
 * values need headroom for the worst case, which is √n times the RMS output, and each stage rounds.
 */
export function q31Bound(options, rmsOutput: number, values: number): number {
  const points = sidesOf(options).reduce((a, b) => a * b);
  const innerStep = (rmsOutput * crestOf(options) * Math.sqrt(3 * points)) / 2 ** 31;
  const ofLastRounding = Math.sqrt(1 / 12);
  return (
    marginFor(values) * Math.hypot(ofLastRounding, 2 * Math.sqrt(stagesOf(options)) * innerStep)
  );
}
