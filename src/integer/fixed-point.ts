/** Lowers real sweeps to 32-bit integers, with bounds on every value and on the error. */
import { isNegated, nodeOf } from '../ir/graph.js';
import type { IntegerFacts } from '../kernel/kernel.js';
import type { Sweep } from '../kernel/sweep.js';
import type { Spec } from '../spec/spec.js';
import { isSynthesis } from '../spec/traits.js';
import { largest, tabulate } from '../util/arrays.js';
import { inputFacts, refuseWidth } from './facts.js';
import {
  fractionLimits,
  type Incoming,
  type LoweredSweep,
  lowerSweep,
  type RangedSweep,
  SLACK,
} from './lower-sweep.js';
import {
  columnsOf,
  type Interval,
  nodeRanges,
  signedInputs,
  withErrorInputs,
} from './sensitivity.js';

export interface FixedPoint {
  readonly sweeps: readonly Sweep[];
  readonly facts: IntegerFacts;
}

/** A lowering in which nothing overflows. It is built only if it is taken. */
interface Plan {
  readonly errorBound: number;
  readonly build: () => FixedPoint;
}

interface Strategy {
  /** The fraction of the worst case that narrow products are balanced for. */
  readonly level: number;
  /** A product is widened if it alone could move an output by more than this. */
  readonly tolerance: number;
  /** No output may be further than this from the true value, its own rounding included. */
  readonly errorLimit: number;
}

/** From the fewest operations to the most. Each gives one of the two integers next to the truth. */
const FAITHFUL: readonly Strategy[] = [Infinity, 2 ** -4, 2 ** -6, 2 ** -8, 0].map((tolerance) => ({
  level: 1,
  tolerance,
  errorLimit: 1,
}));

/**
 * An inverse block gets the coefficients of a picture, which stay far below the worst case, and
 * codecs judge it on such data (IEEE 1180). So it may give up some worst case for narrow products.
 */
const FOR_PICTURES: Strategy = { level: 1 / 32, tolerance: Infinity, errorLimit: 6 };

/** What is known of a real sweep, whatever the input's width. */
interface Analysed extends Sweep {
  /** For each line and node, when each of the kernel's inputs has centre 1 and radius 1. */
  readonly unitRanges: Interval[][];
  /** For each line, and each input and then each product: its coefficient in each output. */
  readonly gains: Float64Array[][];
  /** For each line and product: the most that an error in it moves any of the kernel's outputs. */
  readonly reaches: number[][];
}

export function lowerToFixedPoint(sweeps: readonly Sweep[], spec: Spec): FixedPoint {
  const analysed = analyse(sweeps);
  const makesPicture = isSynthesis(spec) && spec.sides.length === 2;
  const strategies = FAITHFUL.toSpliced(1, 0, ...(makesPicture ? [FOR_PICTURES] : []));
  const planWidest = (bits: number): Plan | undefined => attempt(analysed, bits, FAITHFUL.at(-1)!);
  const widest = planWidest(spec.inputBits);
  if (!widest || widest.errorBound > 1) refuseWidth(spec, widestInput(spec.inputBits, planWidest));
  for (const strategy of strategies.slice(0, -1)) {
    const plan = attempt(analysed, spec.inputBits, strategy);
    if (plan && plan.errorBound <= strategy.errorLimit) return plan.build();
  }
  return widest.build();
}

/** Plans are slow, so this aims where it can: beyond the last rounding's ½, a bit doubles the error. */
function widestInput(tooWide: number, plan: (bits: number) => Plan | undefined): number {
  let [fits, fails, aim] = [1, tooWide, NaN];
  while (fails - fits > 1) {
    const middle = (fits + fails) >> 1;
    const bits = Number.isFinite(aim) ? Math.min(Math.max(aim, fits + 1), fails - 1) : middle;
    const error = plan(bits)?.errorBound ?? Infinity;
    if (error <= 1) fits = bits;
    else fails = bits;
    aim = bits - Math.ceil(Math.log2(2 * error - 1));
  }
  return fits;
}

function analyse(sweeps: readonly Sweep[]): Analysed[] {
  const analysed: Omit<Analysed, 'reaches'>[] = [];
  for (const sweep of sweeps) {
    const { graph, lines } = sweep;
    const before = analysed.at(-1);
    // Input i of line j is output j of the earlier sweep's line i.
    const inputRange = (line: number, i: number): Interval => {
      if (!before) return { centre: 1, radius: 1 };
      const edge = before.graph.outputs[line];
      const { centre, radius } = before.unitRanges[i][nodeOf(edge)];
      return { centre: isNegated(edge) ? -centre : centre, radius };
    };
    const noisy = withErrorInputs(graph);
    analysed.push({
      ...sweep,
      unitRanges: tabulate(lines, (line) =>
        nodeRanges(
          graph,
          line,
          tabulate(graph.inputs, (i) => inputRange(line, i)),
        ),
      ),
      gains: tabulate(lines, (line) => columnsOf(noisy, line)),
    });
  }
  const reach = (column: Float64Array, onward?: readonly number[]): number => {
    let most = 0;
    for (let k = 0; k < column.length; k++)
      most = Math.max(most, Math.abs(column[k]) * (onward?.[k] ?? 1));
    return most;
  };
  return analysed.map((sweep, index) => {
    const next = analysed.at(index + 1);
    const reaches = sweep.gains.map((columns, line) => {
      const onward = next?.gains.map((nextColumns) => reach(nextColumns[line]));
      return columns.slice(sweep.graph.inputs).map((column) => reach(column, onward));
    });
    return { ...sweep, reaches };
  });
}

function attempt(
  analysed: readonly Analysed[],
  bits: number,
  strategy: Strategy,
): Plan | undefined {
  const input = signedInputs(bits);
  const ranged = analysed.map(({ graph, unitRanges }): RangedSweep => ({
    graph,
    ranges: unitRanges.map((line) =>
      line.map((unit) => ({
        centre: unit.centre * input.centre,
        radius: unit.radius * input.radius,
      })),
    ),
  }));
  const [{ lines, graph }] = analysed;
  let incoming: Incoming = {
    fraction: 0,
    errors: tabulate(lines, () => tabulate(graph.inputs, () => 0)),
  };
  const lowered: LoweredSweep[] = [];
  for (const [index, sweep] of ranged.entries()) {
    const next = ranged.at(index + 1);
    const { reaches } = analysed[index];
    const accepts = (product: number, errors: readonly number[]): boolean =>
      errors.every((error, line) => error * reaches[line][product] <= strategy.tolerance);
    const done = lowerSweep(
      sweep,
      incoming,
      { level: strategy.level, accepts },
      next && inputLimit(next),
    );
    if (!done) return undefined;
    lowered.push(done);
    incoming = { fraction: done.fraction, errors: outputErrors(analysed[index], incoming, done) };
  }
  const { low, high } = lowered.at(-1)!.outputBounds;
  const errorBound = Math.ceil(largest(incoming.errors.flat()) * 1000) / 1000;
  const build = (): FixedPoint => ({
    sweeps: analysed.map(({ axis, lines }, index) => ({
      axis,
      lines,
      graph: lowered[index].build(),
    })),
    facts: { ...inputFacts(bits), outputMin: low, outputMax: high, errorBound },
  });
  return { errorBound, build };
}

/** The most fraction bits that all of a sweep's inputs can take. */
function inputLimit(sweep: RangedSweep): number {
  const limits = fractionLimits(sweep, Infinity);
  return Math.min(...limits.filter((_, id) => sweep.graph.nodes[id].op === 'input'));
}

/** For each output and line, the worst error: every source at its worst, times its gain. */
function outputErrors({ gains }: Analysed, incoming: Incoming, done: LoweredSweep): number[][] {
  const totals = gains.map((columns, line) => {
    const total = new Float64Array(done.roundingErrors.length);
    [...incoming.errors[line], ...done.productErrors[line]].forEach((error, source) => {
      const column = columns[source];
      for (let k = 0; k < total.length; k++) total[k] += error * Math.abs(column[k]);
    });
    return total;
  });
  return done.roundingErrors.map((rounding, k) => totals.map((it) => rounding + SLACK * it[k]));
}
