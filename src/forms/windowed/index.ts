/** The form for --window, --runtime-window and --half: it wraps a dct4 of any other form in loops that window and fold the samples. */
import { q31Arithmetic, withLastRounding } from '../../integer/q31.js';
import { flatten } from '../../ir/evaluate.js';
import { straightLine } from '../../ir/program.js';
import { inSequence } from '../../ir/statements.js';
import { FLOAT, type Kernel, type Windowed } from '../../kernel/kernel.js';
import { singleSweep } from '../../kernel/sweep.js';
import { unshifted } from '../../lower/block-float.js';
import { FINISH, runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { sampleEnd, workingType } from '../../spec/storage.js';
import { isShader } from '../../spec/targets.js';
import { isQ31 } from '../../spec/traits.js';
import { isWindowed } from '../../spec/window.js';
import { type FormModule, onEveryMachine } from '../form.js';
import { lowerInner, unconverted } from '../inner.js';
import { WindowedCode } from './code.js';
import { lowerFrame } from './frame.js';
import { windowBits, windowedProgram } from './program.js';
import { lowerStream } from './stream.js';

/** @param inner builds and lowers the dct4, whatever its form */
export function windowedAround(inner: FormModule): FormModule {
  return {
    build: (spec) =>
      isWindowed(spec) ? windowedKernel(spec, inner.build(dct4SpecOf(spec))!) : undefined,
    variantsOf: ({ spec, form: { dct4 } }: Kernel<Windowed>) =>
      inner.variantsOf(dct4).some(({ single }) => spec.compact || single)
        ? onEveryMachine(spec)
        : [],
    lower: (given, { spec, form }: Kernel<Windowed>, variants) => {
      // In q31 the window's loops shift the samples, so the dct4 shifts only the coefficients.
      const context = spec.isBlockFloat ? { ...unshifted(given), spec: unconverted(spec) } : given;
      const { arithmetic } = context;
      const dct4Arithmetic =
        arithmetic.kind === 'q31'
          ? { ...arithmetic, shifts: { ...arithmetic.shifts, [sampleEnd(spec)]: 0 } }
          : arithmetic;
      const name = `${spec.name}_dct4`;
      const dct4 = lowerInner(inner, form.dct4, { ...context, variants }, name, dct4Arithmetic);
      const windowed = new WindowedCode(context, dct4, variants);
      return {
        routineFor: ({ bytes }) => ({ routine: windowed.routine(bytes), isStrided: false }),
        routineInLanes: dct4.runsInLanes ? () => windowed.routine(0) : undefined,
        hasStrides: false,
        periodAt: dct4.periodAt,
        stream: (context) => lowerStream(context, windowed),
        frame: (context) => lowerFrame(context, windowed),
      };
    },
  };
}

/** The dct4 converts only the coefficients. The window's loops convert the samples to or from the working type. */
function dct4SpecOf(spec: Spec): Spec {
  const samples = spec.inverse
    ? { outType: workingType(spec), outBits: undefined }
    : {
        inType: workingType(spec),
        inputBits: isQ31(spec) ? 32 : spec.inputBits,
        clampsInput: false,
      };
  return {
    ...(spec.isBlockFloat ? unconverted(spec) : spec),
    ...samples,
    type: 'dct4',
    window: undefined,
    runtimeWindow: false,
    half: false,
    level: 0,
    entries: undefined,
  };
}

function windowedKernel(spec: Spec, dct4: Kernel): Kernel {
  const parts = [windowedProgram(spec), dct4.program];
  const program = inSequence(spec.inverse ? parts.reverse() : parts);
  if (isShader(spec)) {
    // A shader's function is printed from a single graph, so the program is flattened.
    const graph = runPasses(flatten(program), FINISH);
    return {
      spec,
      form: { kind: 'unrolled', sweeps: singleSweep(graph) },
      arithmetic: FLOAT,
      program: straightLine(graph),
    };
  }
  const form = { kind: 'windowed', dct4 } as const;
  if (dct4.arithmetic.kind !== 'q31') return { spec, form, arithmetic: FLOAT, program };
  const { shifts } = dct4.arithmetic;
  const input = spec.inverse ? shifts.input : 32 - spec.inputBits;
  const output = shifts.output + windowBits(spec) - (input - shifts.input);
  const arithmetic = q31Arithmetic(spec, { input, output }, [program]);
  return {
    spec,
    form,
    arithmetic: spec.isBlockFloat ? withLastRounding(arithmetic) : arithmetic,
    program,
  };
}
