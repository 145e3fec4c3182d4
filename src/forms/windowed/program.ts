/**
 * Builds the program that windows and folds a frame for its dct4. With v the dct4's samples, the middle of the frame
 * is v reversed and negated, and the rest mirrors it. So a slope of length L maps L samples to L/2 values of v.
 */
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { graphOf } from '../../ir/builder.js';
import { Factor } from '../../ir/factor.js';
import { negate } from '../../ir/graph.js';
import {
  loopOver,
  moving,
  type Place,
  type Program,
  signalOf,
  type ProgramStatement,
} from '../../ir/program.js';
import type { Spec } from '../../spec/spec.js';
import { isQ31 } from '../../spec/traits.js';
import { slopesOf } from '../../spec/window.js';
import { largest, tabulate } from '../../util/arrays.js';

/** In q31 a window is divided by 2 to this power, so that no entry exceeds ½. */
export function windowBits({
  window,
  runtimeWindow,
  inverse,
  precision,
  sides: [n],
}: Spec): number {
  // A q31 product by the caller's slope comes out halved. An inverse corrects for that itself, in frame.ts.
  if (runtimeWindow) return Number(isQ31({ precision }) && !inverse);
  if (!window || !isQ31({ precision })) return 0;
  const { rise, fall } = slopesOf(window, window.overlap ?? n);
  return (
    1 + Math.ceil(Math.log2(largest([1, ...[...rise, ...fall].map((it) => Math.abs(Number(it)))])))
  );
}

/**
 * The factors for the two halves of an overlap. For i below L/2, sample i is tail · A + head · B with the first
 * pair, and sample L − 1 − i with the second. A is v[L/2 − 1 − i] of the earlier frame, and B is v[n − L/2 + i] of
 * the later.
 */
export function overlapFactors(spec: Spec, length: number): Record<'tail' | 'head', Constant[]>[] {
  const { rise, fall } = slopesOf(spec.window!, length);
  const gain = powerOfTwo(-windowBits(spec));
  const run = (at: (i: number) => (typeof rise)[number]): Constant[] =>
    tabulate(length / 2, (i) => Constant.of(at(i).mul(gain.rational)));
  const last = length - 1;
  return [
    { tail: run((i) => fall[i].neg()), head: run((i) => rise[i]) },
    { tail: run((i) => fall[last - i].neg()), head: run((i) => rise[last - i].neg()) },
  ];
}

export function windowedProgram(spec: Spec): Program {
  const { window, inverse } = spec;
  const [n] = spec.sides;
  const length = window ? (window.overlap ?? n) : 0;
  const [half, zeros] = [length / 2, window ? (n - length) / 2 : 0];
  const bits = windowBits(spec);

  /** A loop that folds these samples into one value of v in each round, or unfolds the value into them. */
  const fold = (
    count: number,
    value: Place,
    samples: Place[],
    runs?: Constant[][],
  ): ProgramStatement[] => {
    const factors = runs?.map((run) => Factor.ofProblems(run));
    const graph = graphOf(inverse ? 1 : samples.length, (builder, x) => {
      const terms = factors?.map((it, i) => builder.mul(it, x[inverse ? 0 : i])) ?? [
        bits > 0 ? builder.mul(powerOfTwo(-bits).negate(), x[0]) : negate(x[0]),
      ];
      return inverse ? terms : [builder.sum(terms)];
    });
    const [from, to] = inverse ? [[value], samples] : [samples, [value]];
    const step = {
      graph,
      from: { buffer: 'input', places: from },
      to: { buffer: 'output', places: to },
    };
    return count > 0 ? [loopOver('problem', count, 1, step)] : [];
  };
  const slopes = (): ProgramStatement[] => {
    const [lower, upper] = overlapFactors(spec, length);
    const slope = (start: number, end: 'tail' | 'head', value: Place): ProgramStatement[] =>
      fold(
        half,
        value,
        [moving(start, 1), moving(start + length - 1, -1)],
        [lower[end], upper[end]],
      );
    return [
      ...slope(zeros, 'head', moving(n - half, 1)),
      ...slope(zeros + n, 'tail', moving(half - 1, -1)),
    ];
  };
  const zeroing = {
    graph: graphOf(0, (builder) => [builder.zero(), builder.zero()]),
    from: { buffer: 'input', places: [] },
    to: { buffer: 'output', places: [moving(0, 1), moving(2 * n - 1, -1)] },
  };
  const [values, samples] = [n, window ? 2 * n : n].map(signalOf);
  const body = [
    ...(window ? slopes() : []),
    ...fold(n - length, moving(n - 1 - half, -1), [moving(zeros + length, 1)]),
    ...(inverse && zeros > 0 ? [loopOver('problem', zeros, 1, zeroing)] : []),
  ];
  return {
    input: inverse ? values : samples,
    output: inverse ? samples : values,
    scratch: {},
    body: [body],
  };
}
