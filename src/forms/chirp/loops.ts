/** Describes the loops around a chirp kernel's dct4s. Both program.ts and code.ts are built from this description. */
import { type Count, minus, number, over, plus, times } from '../../code/build.js';
import { graphOf } from '../../ir/builder.js';
import { type Graph, negateIf } from '../../ir/graph.js';
import { slot } from '../../ir/slots.js';
import { FINISH, runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { coefficientsOf, isPruned, isSynthesis, samplesOf } from '../../spec/traits.js';
import { isLapped } from '../../spec/transform-types.js';
import { lengthOf, type Span } from '../../spec/values.js';

export type ChirpStage = 'pre' | 'response' | 'post';

/** A graph's input or output. Its index starts at `first`, and rises by 1 in each round, or falls if it is reversed. */
export interface Access {
  readonly buffer: 'input' | 'output' | 're' | 'im';
  readonly first: Count;
  readonly isReversed?: boolean;
}

/** A graph that runs once for each entry of a complex diagonal. Its slots are the entry's real and imaginary parts. */
export interface DiagonalLoop {
  readonly graph: Graph;
  readonly count: Count;
  /** The index of the diagonal's entry in the first round. */
  readonly entry: Count;
  readonly reads: readonly Access[];
  readonly writes: readonly Access[];
}

/** A range of the transform's inputs or outputs. Each is a signed sum of the caller's values, as in an mdct's fold. */
interface Segment {
  /** The index of its first value in the whole transform. */
  readonly index: Count;
  /** The index of that value in the diagonal, which has only the entries that --keep leaves. */
  readonly entry: Count;
  readonly count: Count;
  readonly terms: readonly (Omit<Access, 'buffer'> & { readonly isNegated?: boolean })[];
}

function segmentsOf(spec: Spec, n: Count, areSamples: boolean): Segment[] {
  const [span]: readonly Span[] = (areSamples ? samplesOf : coefficientsOf)(spec);
  if (!areSamples || !isLapped(spec)) {
    const count = isPruned(spec) ? lengthOf(span) : n;
    return [{ index: span.first, entry: 0, count, terms: [{ first: 0 }] }];
  }
  // For x in quarters a, b, c, d: mdct(x) = dct4(−rev c − d, a − rev b)
  const count = over(n, 2);
  const reversedFrom = (end: Count): Segment['terms'][number] => ({
    first: minus(end, 1),
    isReversed: true,
    isNegated: true,
  });
  const d = times(3, count);
  return [
    { index: 0, entry: 0, count, terms: [reversedFrom(d), { first: d, isNegated: true }] },
    { index: count, entry: count, count, terms: [{ first: 0 }, reversedFrom(n)] },
  ];
}

function bothParts(first: Count): Access[] {
  return (['re', 'im'] as const).map((buffer) => ({ buffer, first }));
}

/** @param M the size of the convolution */
export function loopsOf(spec: Spec, n: Count, M: Count): Record<ChirpStage, DiagonalLoop[]> {
  const [re, im] = [slot(0), slot(1)];
  const placeOf = ({ index }: Segment): Count => plus(over(M, 4), index);
  const optimizedGraph = (...recipe: Parameters<typeof graphOf>): Graph =>
    runPasses(graphOf(...recipe), FINISH);
  const pre = segmentsOf(spec, n, !isSynthesis(spec)).map((it) => ({
    ...it,
    graph: optimizedGraph(it.terms.length, (builder, x) => {
      const value = builder.sum(it.terms.map(({ isNegated }, i) => negateIf(!!isNegated, x[i])));
      return [builder.mul(re, value), builder.mul(im, value)];
    }),
    reads: it.terms.map((term): Access => ({ ...term, buffer: 'input' })),
    writes: bothParts(placeOf(it)),
  }));
  const response = {
    graph: optimizedGraph(2, (builder, [a, b]) => [
      builder.sub(builder.mul(re, a), builder.mul(im, b)),
      builder.add(builder.mul(re, b), builder.mul(im, a)),
    ]),
    count: number(M),
    entry: 0,
    reads: bothParts(0),
    writes: bothParts(0),
  };
  const post = segmentsOf(spec, n, isSynthesis(spec)).map((it) => ({
    ...it,
    graph: optimizedGraph(2, (builder, [a, b]) => {
      const value = builder.sub(builder.mul(re, a), builder.mul(im, b));
      return it.terms.map(({ isNegated }) => negateIf(!!isNegated, value));
    }),
    reads: bothParts(placeOf(it)),
    writes: it.terms.map((term): Access => ({ ...term, buffer: 'output' })),
  }));
  return { pre, response: [response], post };
}
