/** The loops around a chirp kernel's dct4s. The same description gives a program, and code for every size of a family. */
import { type Count, minus, number, over, plus, times } from '../../code/build.js';
import { graphOf } from '../../ir/builder.js';
import { type Graph, negateIf } from '../../ir/graph.js';
import { slot } from '../../ir/slots.js';
import { FINISH, runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { coefficientsOf, isPruned, isSynthesis, samplesOf } from '../../spec/traits.js';
import { isLapped } from '../../spec/transform-types.js';
import { lengthOf, type Span } from '../../spec/values.js';

/** Where one of a graph's values lies in the first round. It then moves up by one, or down. */
export interface Run {
  readonly buffer: 'input' | 'output' | 're' | 'im';
  readonly first: Count;
  readonly isBack?: boolean;
}

/** A graph that runs once for each entry of a complex diagonal. Its two slots are the entry's parts. */
export interface DiagonalLoop {
  readonly graph: Graph;
  readonly count: Count;
  /** The entry of the first round. */
  readonly entry: Count;
  readonly reads: readonly Run[];
  readonly writes: readonly Run[];
}

/** A stretch of the transform's values, each of which is a signed sum of the caller's. */
interface Stretch {
  /** The index of its first value in the whole transform, and among those that are kept. */
  readonly index: Count;
  readonly entry: Count;
  readonly count: Count;
  readonly terms: readonly (Omit<Run, 'buffer'> & { readonly isNegated?: boolean })[];
}

function stretchesOf(spec: Spec, n: Count, areSamples: boolean): Stretch[] {
  const [span]: readonly Span[] = (areSamples ? samplesOf : coefficientsOf)(spec);
  if (!areSamples || !isLapped(spec)) {
    const count = isPruned(spec) ? lengthOf(span) : n;
    return [{ index: span.first, entry: 0, count, terms: [{ first: 0 }] }];
  }
  // For x in quarters a, b, c, d: mdct(x) = dct4(−rev c − d, a − rev b)
  const count = over(n, 2);
  const backFrom = (end: Count): Stretch['terms'][number] => ({
    first: minus(end, 1),
    isBack: true,
    isNegated: true,
  });
  const d = times(3, count);
  return [
    { index: 0, entry: 0, count, terms: [backFrom(d), { first: d, isNegated: true }] },
    { index: count, entry: count, count, terms: [{ first: 0 }, backFrom(n)] },
  ];
}

function bothParts(first: Count): Run[] {
  return (['re', 'im'] as const).map((buffer) => ({ buffer, first }));
}

/** @param M the size of the convolution */
export function loopsOf(
  spec: Spec,
  n: Count,
  M: Count,
): Record<'pre' | 'response' | 'post', DiagonalLoop[]> {
  const [re, im] = [slot(0), slot(1)];
  const placeOf = ({ index }: Stretch): Count => plus(over(M, 4), index);
  const finished = (...recipe: Parameters<typeof graphOf>): Graph =>
    runPasses(graphOf(...recipe), FINISH);
  const pre = stretchesOf(spec, n, !isSynthesis(spec)).map((it) => ({
    ...it,
    graph: finished(it.terms.length, (builder, x) => {
      const value = builder.sum(it.terms.map(({ isNegated }, i) => negateIf(!!isNegated, x[i])));
      return [builder.mul(re, value), builder.mul(im, value)];
    }),
    reads: it.terms.map((term): Run => ({ ...term, buffer: 'input' })),
    writes: bothParts(placeOf(it)),
  }));
  const response = {
    graph: finished(2, (builder, [a, b]) => [
      builder.sub(builder.mul(re, a), builder.mul(im, b)),
      builder.add(builder.mul(re, b), builder.mul(im, a)),
    ]),
    count: number(M),
    entry: 0,
    reads: bothParts(0),
    writes: bothParts(0),
  };
  const post = stretchesOf(spec, n, isSynthesis(spec)).map((it) => ({
    ...it,
    graph: finished(2, (builder, [a, b]) => {
      const value = builder.sub(builder.mul(re, a), builder.mul(im, b));
      return it.terms.map(({ isNegated }) => negateIf(!!isNegated, value));
    }),
    reads: bothParts(placeOf(it)),
    writes: it.terms.map((term): Run => ({ ...term, buffer: 'output' })),
  }));
  return { pre, response: [response], post };
}
