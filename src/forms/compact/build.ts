/** Builds a compact kernel: a transform for each distinct side, and a diagonal that scales the coefficients. */
import { Constant } from '../../algebra/constant.js';
import { powerOfTwo } from '../../algebra/q31.js';
import { q31Arithmetic, q31Graph } from '../../integer/q31.js';
import type { Graph } from '../../ir/graph.js';
import { type Program, type Shape, sizeOf, straightLine } from '../../ir/program.js';
import { inSequence } from '../../ir/statements.js';
import { FLOAT, type Kernel, scaleForCaller } from '../../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../../kernel/recipe.js';
import type { Lines } from '../../kernel/sweep.js';
import { overAllLines } from '../../layout/looped/block.js';
import { membersOf } from '../../spec/family.js';
import { isShortLine } from '../../spec/sizes.js';
import type { Spec } from '../../spec/spec.js';
import { hasTable, isQ31, isSynthesis, leavesScale } from '../../spec/traits.js';
import { userWeight } from '../../transforms/weights.js';
import { combinations, largest, remember, sum, tabulate, unique } from '../../util/arrays.js';
import { withWeighting } from '../diagonal.js';
import { type FirstPass, firstPass, type Store, storeOf } from './graphs/ends.js';
import { type Symmetry, symmetryOf } from './graphs/symmetry.js';
import { withHeadroom } from './headroom.js';
import { type Plan, planOf } from './plan.js';
import { passesProgram } from './program.js';

export interface Passes {
  readonly spec: Spec;
  readonly symmetry: Symmetry;
  /** A first pass for each radix that some size starts with. */
  readonly firsts: readonly FirstPass[];
  readonly store: Store;
  /** A plan for each size of the family. */
  readonly plans: readonly Plan[];
}

/** The transform along one side. A short side is one graph, and a longer side is made of passes. */
export type Line = {
  readonly program: Program;
  readonly scale?: readonly Constant[];
  /** For q31: the line computes its transform divided by 2^bits. */
  readonly bits?: number;
} & ({ readonly graph: Graph } | Passes);

export interface Compact {
  readonly kind: 'compact';
  /** A line for each side. Sides that are alike share one. */
  readonly lines: readonly Line[];
  /** The factors that the lines leave out: one for each coefficient, or one for all. */
  readonly diagonal: readonly Constant[];
  /** For q31: the lines and the diagonal together compute the transform divided by 2^bits. */
  readonly bits: number;
}

function compactForm(spec: Spec): Compact {
  const varies = hasTable(spec) || leavesScale(spec);
  const hasOwnGain = spec.sides.length === 1 && !varies;
  const distinct = new Map<string, Line>();
  const lines = spec.sides.map((n, side) =>
    remember(distinct, JSON.stringify([n, spec.keep[side]]), () =>
      lineOf({
        ...spec,
        sides: [n],
        keep: [spec.keep[side]],
        gain: hasOwnGain ? spec.gain : Constant.ONE,
        quant: undefined,
        weights: undefined,
        scaled: leavesScale(spec),
      }),
    ),
  );
  const ones = ({ input, output }: Program): Constant[] =>
    tabulate(sizeOf(isSynthesis(spec) ? input : output), () => Constant.ONE);
  const diagonal = varies
    ? combinations(lines.map((it) => it.scale ?? ones(it.program))).map((scales, i) =>
        scales.reduce((total, it) => total.times(it), userWeight(spec, i)),
      )
    : [hasOwnGain ? Constant.ONE : userWeight(spec, 0)];
  if (!isQ31(spec)) return { kind: 'compact', lines, diagonal, bits: 0 };
  // No entry of a table may exceed ½. A diagonal that is a single 1 needs no table.
  const most = largest(diagonal.map(({ double }) => Math.abs(double)));
  const isFree = leavesScale(spec) || (diagonal.length === 1 && diagonal[0].isOne);
  const shift = isFree ? 0 : Math.ceil(Math.log2(most)) + 1;
  const shifted = diagonal.map((it) => it.times(powerOfTwo(-shift)));
  const bits = shift + sum(lines.map((it) => it.bits!));
  return { kind: 'compact', lines, diagonal: shifted, bits };
}

function lineOf(spec: Spec): Line {
  if (isShortLine(spec, spec.sides[0]) && isQ31(spec)) {
    const { graph, scale, bits } = q31Graph(spec, 32);
    return { graph, program: straightLine(graph), scale: spec.scaled ? scale : undefined, bits };
  }
  if (isShortLine(spec, spec.sides[0])) {
    const recipe = writeRecipe(spec);
    const [{ graph }] = followRecipe(recipe);
    return { graph, program: straightLine(graph), scale: spec.scaled ? recipe.scale : undefined };
  }
  const members = membersOf(spec);
  const { plans, bits } = isQ31(spec)
    ? withHeadroom(spec, members.map(planOf))
    : { plans: members.map(planOf), bits: 0 };
  const isScaled = plans.some(({ scale }) => !scale.isOne);
  const firsts = unique(plans.map(({ levels }) => levels[0].pass.radix)).map((it) =>
    firstPass(spec, it, isScaled),
  );
  const plan = plans[members.findIndex(({ sides }) => sides[0] === spec.sides[0])];
  const store = storeOf(spec);
  const first = firsts.find(({ radix }) => radix === plan.levels[0].pass.radix)!;
  const program = passesProgram(spec, plan, first, store);
  return { spec, symmetry: symmetryOf(spec), firsts, store, plans, bits, program };
}

/** The diagonal, if the kernel's own code applies it. */
export function appliedDiagonal(
  spec: Spec,
  { diagonal }: Compact,
): readonly Constant[] | undefined {
  return leavesScale(spec) || diagonal.every(({ isOne }) => isOne) ? undefined : diagonal;
}

export function compactKernel(spec: Spec): Kernel<Compact> {
  const form = compactForm(spec);
  const { lines, diagonal, bits } = form;
  const [down, across] = lines.map(({ program }) => program);
  const sweepOf = (side: number, axis: Lines['axis'], shape: Shape): Program =>
    overAllLines({ side, axis, lines: sizeOf(shape), line: lines[side].program }, spec, 1);
  const sweeps = across
    ? [sweepOf(1, 'rows', down.input), sweepOf(0, 'columns', across.output)]
    : [down];
  const withDiagonal = (programs: readonly Program[]): Program[] =>
    withWeighting(spec, appliedDiagonal(spec, form), programs, sweeps);
  const shift = 32 - spec.inputBits;
  // The rows of a block are all alike, and so are its columns, so one of each gives the error bound.
  const stages = across ? [across, down] : [down];
  const shifts = { input: shift, output: bits - shift };
  const arithmetic = isQ31(spec) ? q31Arithmetic(spec, shifts, withDiagonal(stages)) : FLOAT;
  const program = inSequence(withDiagonal(sweeps));
  return { spec, form, arithmetic, program, scale: scaleForCaller(spec, diagonal) };
}
