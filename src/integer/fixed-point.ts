/** Lowers real sweeps to 32-bit integers, with bounds on every value and on the error. */
import { isNegated, nodeOf } from '../ir/graph.js';
import type { IntegerFacts } from '../kernel/kernel.js';
import type { Sweep } from '../kernel/sweep.js';
import type { Spec } from '../spec/spec.js';
import { isSynthesis } from '../spec/traits.js';
import { largest, tabulate } from '../util/arrays.js';
import { factsOf, refuseWidth, roundedUp } from './facts.js';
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

interface FixedPoint {
  readonly sweeps: readonly Sweep[];
  readonly facts: IntegerFacts;
}

/** A lowering in which nothing overflows. Its graphs are built only if it is chosen. */
interface Plan {
  readonly errorBound: number;
  readonly build: () => FixedPoint;
}

interface Strategy {
  /** Narrow products are most accurate for values at this fraction of the worst case. */
  readonly typicalLevel: number;
  /** A product is widened if it alone could move an output by more than this. */
  readonly tolerance: number;
  /** No output may be further than this from the true value, its own rounding included. */
  readonly errorLimit: number;
}

/** The strategies, cheapest first. Each rounds faithfully: to one of the two integers next to the true value. */
const FAITHFUL: readonly Strategy[] = [Infinity, 2 ** -4, 2 ** -6, 2 ** -8, 0].map((tolerance) => ({
  typicalLevel: 1,
  tolerance,
  errorLimit: 1,
}));

/**
 * An inverse block gets the coefficients of a picture, which stay far below the worst case, and
 * codecs judge it on such data (IEEE 1180). So it may trade worst-case error for narrow products.
 */
const FOR_PICTURES: Strategy = { typicalLevel: 1 / 32, tolerance: Infinity, errorLimit: 6 };

/** A real sweep, with the ranges and gains that do not depend on the input's width. */
interface Analysed extends Sweep {
  /** For each line and node, when each of the kernel's inputs has centre 1 and radius 1. */
  readonly unitRanges: Interval[][];
  /** For each line, and each input and then each product: its coefficient in each output. */
  readonly gains: Float64Array[][];
  /** For each line and product: the most that an error in it moves any of the kernel's outputs. */
  readonly errorGains: number[][];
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

/**
 * Bisects for the widest input that fits. Plans are slow, so each error predicts the next width to try: one
 * more bit doubles the part of the error that exceeds the last rounding's ½.
 */
function widestInput(tooWide: number, plan: (bits: number) => Plan | undefined): number {
  let [fits, fails, guess] = [1, tooWide, NaN];
  while (fails - fits > 1) {
    const middle = (fits + fails) >> 1;
    const bits = Number.isFinite(guess) ? Math.min(Math.max(guess, fits + 1), fails - 1) : middle;
    const error = plan(bits)?.errorBound ?? Infinity;
    if (error <= 1) fits = bits;
    else fails = bits;
    guess = bits - Math.ceil(Math.log2(2 * error - 1));
  }
  return fits;
}

function analyse(sweeps: readonly Sweep[]): Analysed[] {
  const analysed: Omit<Analysed, 'errorGains'>[] = [];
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
      unitRanges: tabulate(lines, (line) => nodeRanges(graph, (i) => inputRange(line, i), line)),
      gains: tabulate(lines, (line) => columnsOf(noisy, line)),
    });
  }
  const largestGain = (column: Float64Array, onward?: readonly number[]): number => {
    let most = 0;
    for (let k = 0; k < column.length; k++)
      most = Math.max(most, Math.abs(column[k]) * (onward?.[k] ?? 1));
    return most;
  };
  return analysed.map((sweep, index) => {
    const next = analysed.at(index + 1);
    const errorGains = sweep.gains.map((columns, line) => {
      const onward = next?.gains.map((nextColumns) => largestGain(nextColumns[line]));
      return columns.slice(sweep.graph.inputs).map((column) => largestGain(column, onward));
    });
    return { ...sweep, errorGains };
  });
}

function attempt(sweeps: readonly Analysed[], bits: number, strategy: Strategy): Plan | undefined {
  const input = signedInputs(bits);
  const scaled = ({ centre, radius }: Interval): Interval => ({
    centre: centre * input.centre,
    radius: radius * input.radius,
  });
  const ranged = sweeps.map((sweep) => ({
    ...sweep,
    ranges: sweep.unitRanges.map((line) => line.map(scaled)),
  }));
  const [{ lines, graph }] = sweeps;
  let incoming: Incoming = {
    fraction: 0,
    errors: tabulate(lines, () => tabulate(graph.inputs, () => 0)),
  };
  const lowered: LoweredSweep[] = [];
  for (const [index, sweep] of ranged.entries()) {
    const next = ranged.at(index + 1);
    const accepts = (product: number, errors: readonly number[]): boolean =>
      errors.every((error, line) => error * sweep.errorGains[line][product] <= strategy.tolerance);
    const done = lowerSweep(sweep, incoming, { ...strategy, accepts }, next && inputLimit(next));
    if (!done) return undefined;
    lowered.push(done);
    incoming = { fraction: done.fraction, errors: outputErrors(sweep, incoming, done) };
  }
  const { low, high } = lowered.at(-1)!.outputBounds;
  const errorBound = roundedUp(largest(incoming.errors.flat()));
  const build = (): FixedPoint => ({
    sweeps: sweeps.map(({ axis, lines }, i) => ({ axis, lines, graph: lowered[i].build() })),
    facts: factsOf(bits, low, high, errorBound),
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
