/** --nested: a block as one graph, with the cheapest method for each of its strands. */
import { Constant } from '../algebra/constant.js';
import { Builder } from '../ir/builder.js';
import { countOperations } from '../ir/counts.js';
import { type Edge, type Graph, negateIf } from '../ir/graph.js';
import { straightLine } from '../ir/program.js';
import { runPasses, SIMPLIFY } from '../passes/pipeline.js';
import type { Spec } from '../spec/spec.js';
import { coefficientsOf, leavesScale, samplesOf } from '../spec/traits.js';
import { lengthOf, type Span } from '../spec/values.js';
import type { Scalable } from '../transforms/dct3.js';
import { type Strand, strandsOf } from '../transforms/nested/block.js';
import { methodsOf } from '../transforms/nested/methods.js';
import { normWeights, userWeight } from '../transforms/weights.js';
import { cheapest, product, remember, tabulate } from '../util/arrays.js';

/** A kept output of a strand: its index k in the strand, its place among the kernel's outputs, and its weight. */
interface Kept {
  readonly k: number;
  readonly place: number;
  readonly weight: Constant;
}

interface Choice {
  readonly method: Scalable;
  /** Whether a weight that the outputs share joins the method's own constants. */
  readonly isMerged: boolean;
}

/** The graph applies the scale, unless the kernel leaves that to its caller. */
interface Weighted {
  readonly graph: Graph;
  readonly scale: readonly Constant[];
}

/** The graph from samples to the kept coefficients. */
export function buildNested(spec: Spec): Weighted {
  const [samples, coefficients] = [samplesOf(spec), coefficientsOf(spec)];
  const builder = new Builder(product(samples.map(lengthOf)));
  const [rows, columns] = spec.sides;
  const block = tabulate(rows, (row) =>
    tabulate(columns, (column) => {
      const place = placeIn(samples, row, column);
      return place === undefined ? builder.zero() : builder.input(place);
    }),
  );
  const [down, across] = spec.sides.map((n) => normWeights(spec, n));
  const choices = new Map<string, Choice>();
  const outputs: Edge[] = [];
  const scale: Constant[] = [];
  for (const strand of strandsOf(builder, spec, block)) {
    const kept = strand.outputs.flatMap(({ row, column }, k): Kept[] => {
      const place = placeIn(coefficients, row, column);
      if (place === undefined) return [];
      const norm = down[row].times(across[column]);
      return [{ k, place, weight: strand.gain.times(norm).times(userWeight(spec, place)) }];
    });
    if (kept.length === 0) continue;
    const choice = remember(choices, keyOf(strand, kept), () => cheapestChoice(spec, strand, kept));
    const best = buildStrand(spec, strand, kept, choice);
    builder.inline(best.graph, strand.x).forEach((edge, i) => {
      const { k, place } = kept[i];
      outputs[place] = negateIf(strand.outputs[k].isNegated, edge);
      scale[place] = best.scale[i];
    });
  }
  return { graph: builder.finish(outputs), scale };
}

/** Strands with the same key cost the same with each method. */
function keyOf({ type, x }: Strand, kept: readonly Kept[]): string {
  const firstAlike = (weight: Constant): number =>
    weight.isZero ? -1 : kept.findIndex((it) => it.weight.abs().equals(weight.abs()));
  return [type, x.length, ...kept.map(({ k, weight }) => `${k}:${firstAlike(weight)}`)].join();
}

/** The choice never has more multiplications, nor more additions, than the algorithm's own method. */
function cheapestChoice(spec: Spec, strand: Strand, kept: readonly Kept[]): Choice {
  const [plain, ...others] = methodsOf(strand, spec.algorithm).map((method) => {
    const counted = [false, true].map((isMerged) => {
      const { graph } = buildStrand(spec, strand, kept, { method, isMerged });
      const simplified = runPasses(graph, [...SIMPLIFY, 'remove-dead-code']);
      return { method, isMerged, ...countOperations(straightLine(simplified)) };
    });
    return cheapest(counted, ({ flops }) => flops);
  });
  const noWorse = others.filter(({ mul, add }) => mul <= plain.mul && add <= plain.add);
  return cheapest([plain, ...noWorse], ({ flops }) => flops);
}

function buildStrand(
  spec: Spec,
  { x: { length: n } }: Strand,
  kept: readonly Kept[],
  { method, isMerged }: Choice,
): Weighted {
  const shared = kept.find(({ weight }) => !weight.isZero)?.weight.abs() ?? Constant.ONE;
  const s = isMerged ? tabulate(n, () => Constant.ONE.over(shared)) : method.freeScale(n);
  const builder = new Builder(n);
  const y = method.build(builder, builder.allInputs(), s);
  const scale = kept.map(({ k, weight }) => s[k].times(weight));
  const outputs = kept.map(({ k }, i) => (leavesScale(spec) ? y[k] : builder.mul(scale[i], y[k])));
  return { graph: builder.finish(outputs), scale };
}

/** The row-major index of a position within these spans, if it lies in them. */
function placeIn([down, across]: readonly Span[], row: number, column: number): number | undefined {
  const holds = ({ first, last }: Span, index: number): boolean => first <= index && index <= last;
  return holds(down, row) && holds(across, column)
    ? (row - down.first) * lengthOf(across) + column - across.first
    : undefined;
}
