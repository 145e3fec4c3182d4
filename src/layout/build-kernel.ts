/** From a spec to its kernel, with the scalar program that every target starts from. */
import { Constant } from '../algebra/constant.js';
import {
  basisDenominator,
  decoder,
  exactFacts,
  fromCoordinates,
  inCoordinates,
} from '../integer/exact.js';
import { lowerToFixedPoint } from '../integer/fixed-point.js';
import { flatten } from '../ir/evaluate.js';
import { type Shape, sizeOf, straightLine } from '../ir/program.js';
import { type Kernel, scaleLeft } from '../kernel/kernel.js';
import { followRecipe, writeRecipe } from '../kernel/recipe.js';
import { programOf, singleSweep, type Sweep } from '../kernel/sweep.js';
import { foldConstants, foldExactly } from '../passes/fold-constants.js';
import { FINISH, runPasses } from '../passes/pipeline.js';
import { ABILITIES } from '../spec/algorithms.js';
import { hasSharedLines, isLooped } from '../spec/sizes.js';
import type { Spec } from '../spec/spec.js';
import { coefficientsOf, isQ31, isSynthesis, samplesOf } from '../spec/traits.js';
import { lengthOf } from '../spec/values.js';
import { isFramed } from '../spec/window.js';
import { coreSpecOf, framedKernel } from './frame.js';
import { compactKernel } from './compact/index.js';
import { matrixIfSmaller } from './compact/matrix.js';
import { loopedKernel } from './looped/index.js';
import { shortKernel } from './q31.js';

/** Blocks of up to this many values are written without loops. */
const LARGEST_UNROLLED_BLOCK = 64;

export function buildKernel(spec: Spec): Kernel {
  if (isFramed(spec)) return framedKernel(spec, buildKernel(coreSpecOf(spec)));
  if (hasSharedLines(spec)) return compactKernel(spec);
  if (isQ31(spec)) return shortKernel(spec);
  if (isLooped(spec)) return loopedKernel(spec);
  if (spec.precision === 'exact') return spec.inverse ? exactInverse(spec) : exactForward(spec);
  const recipe = writeRecipe(spec);
  const scale = scaleLeft(spec, recipe.scale);
  const real = { ...kernelOf(spec, followRecipe(recipe)), scale };
  const matrix = spec.compact && matrixIfSmaller(real);
  if (matrix) return { spec, sweeps: [], program: matrix };
  if (spec.precision !== 'i32') return real;
  const { sweeps, facts } = lowerToFixedPoint(real.sweeps, spec);
  return { ...kernelOf(spec, sweeps), scale, facts, real };
}

function kernelOf(spec: Spec, sweeps: readonly Sweep[]): Kernel {
  if (spec.nested) return { spec, sweeps, program: straightLine(sweeps[0].graph, ...endsOf(spec)) };
  const program = programOf(sweeps);
  const { input, output } = program;
  const isLarge = Math.max(sizeOf(input), sizeOf(output)) > LARGEST_UNROLLED_BLOCK;
  if (sweeps.length === 1 || isLarge) return { spec, sweeps, program };
  // Vector code runs the sweeps, and cannot merge products across them. Released bits rest on merging.
  const fold =
    ABILITIES[spec.algorithm].keepsItsSteps || spec.weights ? foldExactly : foldConstants;
  const unrolled = runPasses(fold(flatten(program)), FINISH);
  return { spec, sweeps, program: straightLine(unrolled, input, output) };
}

function endsOf(spec: Spec): [input: Shape, output: Shape] {
  const [samples, coefficients] = [samplesOf(spec), coefficientsOf(spec)].map(([down, across]) => ({
    rows: lengthOf(down),
    columns: lengthOf(across),
  }));
  return isSynthesis(spec) ? [coefficients, samples] : [samples, coefficients];
}

/** The coordinates are always the scaled transform's. Without --scaled, the decoder scales. */
function exactForward(spec: Spec): Kernel {
  const recipe = writeRecipe({ ...spec, scaled: true });
  const graph = inCoordinates(followRecipe(recipe)[0].graph, basisDenominator(spec));
  return {
    ...kernelOf(spec, singleSweep(graph)),
    scale: scaleLeft(spec, recipe.scale),
    facts: exactFacts(graph, spec),
    decoder: decoder(spec, spec.scaled ? [Constant.ONE] : recipe.scale!),
  };
}

function exactInverse(spec: Spec): Kernel {
  const forward = exactForward({ ...spec, inverse: false });
  const { inputMin, inputMax, outputMin, outputMax } = forward.facts!;
  return {
    ...kernelOf(spec, singleSweep(fromCoordinates(spec))),
    facts: {
      inputMin: outputMin,
      inputMax: outputMax,
      outputMin: inputMin,
      outputMax: inputMax,
      errorBound: 0,
    },
    undoes: forward,
  };
}
