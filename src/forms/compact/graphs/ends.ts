/** The two ends of a line: the first pass, which reads its inputs, and the store of its outputs. */
import { Constant } from '../../../algebra/constant.js';
import { type Builder, graphOf } from '../../../ir/builder.js';
import { type Edge, negate } from '../../../ir/graph.js';
import { FINISH, runPasses, SIMPLIFY } from '../../../passes/pipeline.js';
import type { Spec } from '../../../spec/spec.js';
import { isSynthesis } from '../../../spec/traits.js';
import { isLapped } from '../../../spec/transform-types.js';
import { endWeight, normWeight } from '../../../transforms/weights.js';
import { range, tabulate } from '../../../util/arrays.js';
import { passOf, twiddlesAt } from './butterflies.js';
import { filled, slot } from '../../../ir/slots.js';
import { type ValuePlace, down, type LoopBody, symmetryOf, up } from './symmetry.js';

/** The places of a first pass are in units of m, or m/2 for an mdct's samples. Its one slot is the scale. */
export interface FirstPass {
  readonly radix: number;
  /** The body for every j but 0. */
  readonly rest: LoopBody;
  /** The body for j = 0, which exists only where j is whole. */
  readonly atZero?: LoopBody;
}

export interface Store extends LoopBody {
  /** The outputs at κ = 0 and κ = N that have a weight of their own. */
  readonly weighted: readonly { readonly isLast: boolean; readonly weight: Constant }[];
}

/** The weight of the values at 0 and N, relative to the other values. */
function edgeWeights(spec: Spec): Record<'input' | 'output', Constant> {
  const [flat, usual] = [true, false].map((isFlat) => normWeight(spec, spec.sides[0], isFlat));
  const [samples, coefficients] = [endWeight(spec), flat.over(usual)];
  return isSynthesis(spec)
    ? { input: coefficients, output: samples }
    : { input: samples, output: coefficients };
}

/** Which ends, 0 (false) and N (true), an axis of whole indices includes. The other axis may be half-odd. */
function edgesOf(isSine: boolean, areOthersHalf: boolean): boolean[] {
  return areOthersHalf ? [isSine] : isSine ? [] : [false, true];
}

/** The first pass has one sub-problem, so its twiddles are constants, and it is simplified along with its loads. */
export function firstPass(spec: Spec, radix: number, isScaled: boolean): FirstPass {
  // In q31 the scale already leaves this pass its headroom, so the pass does not scale down as well.
  const symmetry = { ...symmetryOf(spec), scalesDown: false };
  const { isSine, hasHalfPlaces, hasHalfProblems } = symmetry;
  const pass = passOf(symmetry, radix, false);
  const isFolded = isLapped(spec) && !spec.inverse;

  const bodyOf = (isAtZero: boolean): LoopBody => {
    const reads: ValuePlace[] = [];
    const read = (builder: Builder, place: ValuePlace): Edge => {
      const index = reads.findIndex((it) => it.isBack === place.isBack && it.units === place.units);
      return builder.input(index < 0 ? reads.push(place) - 1 : index);
    };
    /** x[j] and x[N − j], for the term at this place. */
    const pairAt = (builder: Builder, { isBack, units }: ValuePlace): Edge[] => {
      const ahead = (by: number): Edge =>
        read(builder, (isBack ? down : up)((isFolded ? 2 : 1) * units + by));
      const mirrored = (by: number): Edge =>
        read(builder, (isBack ? up : down)(by - (isFolded ? 2 : 1) * (units + 1)));
      // For x in quarters a, b, c, d: mdct(x) = dct4(−rev c − d, a − rev b)
      if (isFolded)
        return [
          negate(builder.add(mirrored(3 * radix), ahead(3 * radix))),
          builder.sub(mirrored(radix), ahead(radix)),
        ];
      if (!isAtZero || isBack || units > 0) return [ahead(0), mirrored(radix)];
      return [false, true].map((isLast) => {
        if (!edgesOf(isSine, hasHalfProblems).includes(isLast)) return builder.zero();
        const weight = edgeWeights(spec).input.times(Constant.TWO);
        return builder.mul(weight, isLast ? mirrored(radix) : ahead(0));
      });
    };
    /** S(j, κ) for κ = ½, or for 0 and 1. */
    const levelOf = (builder: Builder, [a, b]: Edge[]): Edge[][] => {
      if (hasHalfProblems) return [isSine ? [b, negate(a)] : [a, negate(b)]];
      const [sum, difference, zero] = [builder.add(a, b), builder.sub(a, b), builder.zero()];
      if (isSine) return [difference, sum].map((it) => [zero, negate(it)]);
      return [sum, difference].map((it) => [it, zero]);
    };
    const whole = graphOf(0, (builder) => {
      const terms = pass.reads
        .filter(({ part }) => part === 0)
        .map((it) => levelOf(builder, pairAt(builder, it)));
      const children = range(terms[0].length).map((k) => {
        const twiddles = twiddlesAt(symmetry, pass, 1).map((values) => [values[k]]);
        const inputs = terms.flatMap((it) => it[k]);
        return builder.inline(filled(pass.graph, twiddles), inputs);
      });
      // A whole κ′ comes from the parent of the same parity, as its child κ′ − 1 or 0.
      if (hasHalfProblems) return children[0];
      return range(radix + 1).flatMap((kappa) =>
        children[kappa % 2].slice(2 * Math.max(0, kappa - 1)).slice(0, 2),
      );
    });
    const passes = [...SIMPLIFY, 'remove-dead-code'] as const;
    const simplified = runPasses({ ...whole, inputs: reads.length }, passes);
    const graph = graphOf(reads.length, (builder, x) =>
      builder.inline(simplified, isScaled ? x.map((it) => builder.mul(slot(0), it)) : x),
    );
    const writes = tabulate(graph.outputs.length, (i) => up(i >> 1, i % 2));
    return { graph: runPasses(graph, FINISH), reads, writes };
  };
  return { radix, rest: bodyOf(false), atZero: hasHalfPlaces ? undefined : bodyOf(true) };
}

/** The copy to the outputs. For an inverse mdct it unfolds them, and its places are in units of half the period. */
export function storeOf(spec: Spec): Store {
  const { isSine, hasHalfPlaces, hasHalfProblems } = symmetryOf(spec);
  const weight = edgeWeights(spec).output;
  const edges = hasHalfProblems || weight.isOne ? [] : edgesOf(isSine, hasHalfPlaces);
  const weighted = edges.map((isLast) => ({ isLast, weight }));
  if (!isLapped(spec) || !spec.inverse)
    return { graph: graphOf(1, (_, x) => x), reads: [up(0)], writes: [up(0)], weighted };
  return {
    graph: graphOf(2, (_, [low, high]) => [high, negate(high), negate(low), negate(low)]),
    reads: [up(0), up(1)],
    writes: [up(0), down(1), down(2), up(3)],
    weighted,
  };
}
