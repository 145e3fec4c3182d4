/**
 * --window and --half: a dct4, and a frame around it. With v the dct4's samples, the middle of the frame is
 * −rev v, and the rest mirrors that. So a slope of L joins the L/2 values at one end of v to L samples.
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

/** In q31 a window is scaled down by this power of two, so that no entry is over ½. */
export function windowBits({ window, precision, sides: [n] }: Spec): number {
  if (!window || !isQ31({ precision })) return 0;
  const { rise, fall } = slopesOf(window, window.overlap ?? n);
  return (
    1 + Math.ceil(Math.log2(largest([1, ...[...rise, ...fall].map((it) => Math.abs(Number(it)))])))
  );
}

/**
 * For i below L/2, sample i of an overlap is near.tail · A + near.head · B, and sample L − 1 − i is the same with
 * `far`. A is v[L/2 − 1 − i] of the earlier frame, and B is v[n − L/2 + i] of the later.
 */
export function overlapFactors(
  spec: Spec,
  length: number,
): Record<'near' | 'far', Record<'tail' | 'head', Constant[]>> {
  const { rise, fall } = slopesOf(spec.window!, length);
  const gain = powerOfTwo(-windowBits(spec));
  const run = (at: (i: number) => (typeof rise)[number]): Constant[] =>
    tabulate(length / 2, (i) => Constant.of(at(i).mul(gain.rational)));
  return {
    near: { tail: run((i) => fall[i].neg()), head: run((i) => rise[i]) },
    far: {
      tail: run((i) => fall[length - 1 - i].neg()),
      head: run((i) => rise[length - 1 - i].neg()),
    },
  };
}

export function windowedProgram(spec: Spec): Program {
  const { window, inverse } = spec;
  const [n] = spec.sides;
  const length = window ? (window.overlap ?? n) : 0;
  const [half, zeros] = [length / 2, window ? (n - length) / 2 : 0];
  const bits = windowBits(spec);

  /** One value of v, and the samples that it is a multiple of. */
  const piece = (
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
    const { near, far } = overlapFactors(spec, length);
    const slope = (start: number, end: 'tail' | 'head', value: Place): ProgramStatement[] =>
      piece(half, value, [moving(start, 1), moving(start + length - 1, -1)], [near[end], far[end]]);
    return [
      ...slope(zeros, 'head', moving(n - half, 1)),
      ...slope(zeros + n, 'tail', moving(half - 1, -1)),
    ];
  };
  const silence = {
    graph: graphOf(0, (builder) => [builder.zero(), builder.zero()]),
    from: { buffer: 'input', places: [] },
    to: { buffer: 'output', places: [moving(0, 1), moving(2 * n - 1, -1)] },
  };
  const [values, samples] = [n, window ? 2 * n : n].map(signalOf);
  const body = [
    ...(window ? slopes() : []),
    ...piece(n - length, moving(n - 1 - half, -1), [moving(zeros + length, 1)]),
    ...(inverse && zeros > 0 ? [loopOver('problem', zeros, 1, silence)] : []),
  ];
  return {
    input: inverse ? values : samples,
    output: inverse ? samples : values,
    scratch: {},
    body: [body],
  };
}
