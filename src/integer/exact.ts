/**
 * The paper's error-free transform. Its constants are algebraic integers, so for integer input
 * every value has integer coordinates in the basis 1, 2cos(jπ/N), and a product takes only sums.
 */
import Fraction from 'fraction.js';
import { Constant } from '../algebra/constant.js';
import { CosineRing } from '../algebra/cyclotomic.js';
import { Builder } from '../ir/builder.js';
import { type Ring, trace } from '../ir/evaluate.js';
import { Factor } from '../ir/factor.js';
import { type Edge, type Graph, isNegated, negate, negateIf, nodeOf } from '../ir/graph.js';
import type { IntegerFacts } from '../kernel/kernel.js';
import type { Sweep } from '../kernel/sweep.js';
import { FINISH, runPasses } from '../passes/pipeline.js';
import type { Spec } from '../spec/spec.js';
import { groupBy, largest, remember, tabulate } from '../util/arrays.js';
import { lastPassing } from '../util/bisect.js';
import { factsOf, refuseWidth } from './facts.js';
import { WORD_LIMIT } from './products.js';
import { type Interval, magnitudeOf, nodeRanges, signedInputs } from './sensitivity.js';

/** The N of the basis. Each output has N/2 coordinates. */
export function basisDenominator({ type, sides: [n] }: Spec): number {
  return type === 'dct2' ? n : 2 * n;
}

/** The scaled graph, run on coordinates. Conjugate outputs repeat the same sums, which are shared. */
export function inCoordinates(scaled: Graph, N: number): Graph {
  const field = new CosineRing(N);
  const builder = new Builder(scaled.inputs);
  const zero = builder.zero();
  const coordinates: Ring<Edge[]> = {
    zero: () => tabulate(N / 2, () => zero),
    negate: (a) => a.map(negate),
    add: (a, b) => a.map((edge, j) => builder.add(edge, b[j])),
    scale: ({ cosines: [{ turn, over }], isNegative }, a) => {
      const terms = a.flatMap((edge, i) =>
        field.basisProduct(i, (turn * N) / over).flatMap(({ j, times }) => {
          const term = { j, edge: negateIf(times < 0 !== isNegative, edge) };
          return tabulate(Math.abs(times), () => term);
        }),
      );
      const byCoordinate = groupBy(terms, ({ j }) => j);
      return a.map((_, j) => builder.sum(byCoordinate.get(j)?.map(({ edge }) => edge) ?? []));
    },
  };
  const inputs = builder.allInputs().map((edge) => coordinates.zero().with(0, edge));
  const graph = builder.finish(trace(scaled, coordinates, inputs).outputs.flat());
  return subtractFromZero(runPasses(graph, ['fold-constants', 'share-terms', ...FINISH]));
}

/** A coordinate that many outputs want negated is negated once. */
function subtractFromZero(graph: Graph): Graph {
  const builder = new Builder(graph.inputs);
  const zero = builder.zero();
  const opposites = new Map<Edge, Edge>();
  const outputs = builder.inline(graph, builder.allInputs()).map((edge) => {
    if (builder.nodes[nodeOf(edge)].op === 'zero') return zero;
    return isNegated(edge) ? remember(opposites, edge, () => builder.add(zero, edge)) : edge;
  });
  return runPasses(builder.finish(outputs), ['remove-dead-code', 'schedule']);
}

/**
 * From coordinates back to the input. Since Vₗ + Vₗ₋₁ = 2cos lθ, neighbouring coordinates of a
 * dct4's first output sum to its inputs. A dct2 then undoes its butterflies, whose halving is exact.
 */
export function fromCoordinates(spec: Spec): Graph {
  const [n] = spec.sides;
  const size = basisDenominator(spec) / 2;
  const builder = new Builder(n * size);
  const dct4Inputs = (output: number, spacing: number): Edge[] => {
    const c = tabulate(size / spacing, (l) => builder.input(output * size + l * spacing));
    return c.map((_, l) => builder.sum(c.slice(l, l + 2)));
  };
  const dct2Inputs = (spacing: number): Edge[] => {
    if (spacing === n) return [builder.input(0)];
    const [sums, differences] = [dct2Inputs(2 * spacing), dct4Inputs(spacing, spacing)];
    const half = (flip: boolean): Edge[] =>
      sums.map((total, l) => builder.round(1, builder.add(total, negateIf(flip, differences[l]))));
    return [...half(false), ...half(true).reverse()];
  };
  return runPasses(builder.finish(spec.type === 'dct2' ? dct2Inputs(1) : dct4Inputs(0, 1)), FINISH);
}

/** The sweep from each output's coordinates to its value times its scale. Nothing else in an exact kernel rounds. */
export function decoder(spec: Spec, scale: readonly Constant[]): Sweep {
  const N = basisDenominator(spec);
  const builder = new Builder(N / 2);
  const terms = builder
    .allInputs()
    .map((edge, j) => (j === 0 ? edge : builder.mul(Constant.twoCos(new Fraction(j, N)), edge)));
  const graph = builder.finish([builder.mul(Factor.perLine(scale), builder.sum(terms))]);
  const [lines] = spec.sides;
  return { graph: runPasses(graph, ['fold-constants', ...FINISH]), axis: 'rows', lines };
}

/** The ranges of the forward graph. Its inverse passes through no larger values. */
export function exactFacts(forward: Graph, spec: Spec): IntegerFacts {
  const { inputBits } = spec;
  const rangesFor = (bits: number): Interval[] => nodeRanges(forward, () => signedInputs(bits));
  const fits = (bits: number): boolean => largest(rangesFor(bits).map(magnitudeOf)) < WORD_LIMIT;
  if (!fits(inputBits)) refuseWidth(spec, lastPassing(1, inputBits, fits));
  const ranges = rangesFor(inputBits);
  const outputs = forward.outputs.map((id) => ranges[id]);
  const low = -largest(outputs.map(({ centre, radius }) => radius - centre));
  const high = largest(outputs.map(({ centre, radius }) => radius + centre));
  return factsOf(inputBits, low, high, 0);
}
