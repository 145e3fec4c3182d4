/** A kernel as straight-line graphs: one for a signal, or one for the rows of a block and one for its columns. */
import { Constant } from '../algebra/constant.js';
import { LARGEST_MERGED_BLOCK } from '../frozen/thresholds.js';
import {
  basisDenominator,
  decoder,
  exactFacts,
  fromCoordinates,
  inCoordinates,
} from '../integer/exact.js';
import { lowerToFixedPoint } from '../integer/fixed-point.js';
import { q31Arithmetic, q31Graph } from '../integer/q31.js';
import { flatten } from '../ir/evaluate.js';
import { type Program, type Shape, sizeOf, straightLine } from '../ir/program.js';
import {
  type Arithmetic,
  FLOAT,
  type Kernel,
  linesOf,
  scaleForCaller,
  type Unrolled,
} from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { programOf, singleSweep, type Sweep } from '../kernel/sweep.js';
import { BATCHED, inEachLane } from '../layout/batched.js';
import { BLOCK } from '../layout/block.js';
import { chooseVariants } from '../layout/choose.js';
import { MIXED_PACKED } from '../layout/mixed/index.js';
import { PACKED } from '../layout/packed.js';
import { SIDE_BY_SIDE, tileOf } from '../layout/side-by-side.js';
import { programCode } from '../lower/program-code.js';
import { foldConstants, foldExactly } from '../passes/fold-constants.js';
import { FINISH, runPasses } from '../passes/pipeline.js';
import { ABILITIES } from '../spec/algorithms.js';
import type { Spec } from '../spec/spec.js';
import { coefficientsOf, isSynthesis, samplesOf } from '../spec/traits.js';
import { lengthOf } from '../spec/values.js';
import type { FormModule } from './form.js';

export const UNROLLED: FormModule<Unrolled> = {
  build: (spec) => {
    if (spec.precision === 'q31') return inQ31(spec);
    if (spec.precision === 'exact') return spec.inverse ? exactInverse(spec) : exactForward(spec);
    return spec.precision === 'i32' ? inFixedPoint(spec) : realKernel(spec);
  },
  // A short compact kernel is one unrolled graph, and vector code would make it large.
  variantsOf: (kernel) =>
    kernel.spec.compact
      ? []
      : chooseVariants(kernel, {
          singles: [PACKED, BLOCK, MIXED_PACKED],
          rounds: [BATCHED, SIDE_BY_SIDE],
          tileOf,
        }),
  lower: (context, kernel) =>
    programCode(context, kernel, {
      inLanes: () => inEachLane(kernel),
      lines: () => linesOf(kernel.form),
    }),
};

export function realKernel(spec: Spec): Kernel<Unrolled> {
  const recipe = writeRecipe(spec);
  return {
    ...kernelOf(spec, followRecipe(recipe), FLOAT),
    scale: scaleForCaller(spec, recipe.scale),
  };
}

function inFixedPoint(spec: Spec): Kernel<Unrolled> {
  const real = realKernel(spec);
  const { sweeps, facts } = lowerToFixedPoint(real.form.sweeps, spec);
  return { ...kernelOf(spec, sweeps, { kind: 'i32', facts, real }), scale: real.scale };
}

function inQ31(spec: Spec): Kernel<Unrolled> {
  const { graph, scale, bits } = q31Graph(spec, spec.inputBits);
  const arithmetic = q31Arithmetic(spec, { input: 0, output: bits }, [straightLine(graph)]);
  return { ...kernelOf(spec, singleSweep(graph), arithmetic), scale: scaleForCaller(spec, scale) };
}

function kernelOf(spec: Spec, sweeps: readonly Sweep[], arithmetic: Arithmetic): Kernel<Unrolled> {
  const program = scalarProgram(spec, sweeps);
  return { spec, form: { kind: 'unrolled', sweeps }, arithmetic, program };
}

function scalarProgram(spec: Spec, sweeps: readonly Sweep[]): Program {
  if (spec.nested) return straightLine(sweeps[0].graph, ...shapesOf(spec));
  const program = programOf(sweeps);
  const { input, output } = program;
  if (sweeps.length === 1 || Math.max(sizeOf(input), sizeOf(output)) > LARGEST_MERGED_BLOCK)
    return program;
  // Vector code runs the sweeps apart, and cannot merge products across them. So scalar code merges
  // products only where released bits depend on it.
  const fold =
    ABILITIES[spec.algorithm].keepsItsSteps || spec.weights ? foldExactly : foldConstants;
  return straightLine(runPasses(fold(flatten(program)), FINISH), input, output);
}

function shapesOf(spec: Spec): [input: Shape, output: Shape] {
  const [samples, coefficients] = [samplesOf(spec), coefficientsOf(spec)].map(([down, across]) => ({
    rows: lengthOf(down),
    columns: lengthOf(across),
  }));
  return isSynthesis(spec) ? [coefficients, samples] : [samples, coefficients];
}

/** The coordinates are always the scaled transform's. Without --scaled, the decoder scales. */
function exactForward(spec: Spec): Kernel<Unrolled> {
  const { scale, ...recipe } = writeRecipe({ ...spec, scaled: true });
  const graph = inCoordinates(followRecipe(recipe)[0].graph, basisDenominator(spec));
  const arithmetic: Arithmetic = {
    kind: 'exact',
    facts: exactFacts(graph, spec),
    decoder: decoder(spec, spec.scaled ? [Constant.ONE] : scale!),
  };
  return { ...kernelOf(spec, singleSweep(graph), arithmetic), scale: scaleForCaller(spec, scale) };
}

function exactInverse(spec: Spec): Kernel<Unrolled> {
  const forward = exactForward({ ...spec, inverse: false });
  const { inputMin, inputMax, outputMin, outputMax } = forward.arithmetic.facts!;
  const facts = {
    inputMin: outputMin,
    inputMax: outputMax,
    outputMin: inputMin,
    outputMax: inputMax,
    errorBound: 0,
  };
  const sweeps = singleSweep(fromCoordinates(spec));
  return kernelOf(spec, sweeps, { kind: 'exact inverse', facts, forward });
}
