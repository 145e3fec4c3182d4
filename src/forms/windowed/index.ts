/** The form for --window and --half: it wraps a dct4 of any other form in loops that window and fold the samples. */
import { q31Arithmetic } from '../../integer/q31.js';
import { flatten } from '../../ir/evaluate.js';
import { straightLine } from '../../ir/program.js';
import { inSequence } from '../../ir/statements.js';
import { FLOAT, type Kernel, type Windowed } from '../../kernel/kernel.js';
import { singleSweep } from '../../kernel/sweep.js';
import { FINISH, runPasses } from '../../passes/pipeline.js';
import type { Spec } from '../../spec/spec.js';
import { sampleEnd, workingType } from '../../spec/storage.js';
import { isShader } from '../../spec/targets.js';
import { isQ31 } from '../../spec/traits.js';
import { isWindowed } from '../../spec/window.js';
import { type FormModule, onEveryMachine } from '../form.js';
import { lowerInner } from '../inner.js';
import { WindowedCode } from './code.js';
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
    lower: (context, { spec, form, arithmetic }: Kernel<Windowed>, variants) => {
      // In q31 the window's loops shift the samples, so the dct4 shifts only the coefficients.
      const dct4Arithmetic =
        arithmetic.kind === 'q31'
          ? { ...arithmetic, shifts: { ...arithmetic.shifts, [sampleEnd(spec)]: 0 } }
          : arithmetic;
      const name = `${spec.name}_dct4`;
      const dct4 = lowerInner(inner, form.dct4, { ...context, variants }, name, dct4Arithmetic);
      const windowed = new WindowedCode(context, dct4, variants);
      return {
        routineFor: ({ bytes }) => ({ routine: windowed.routine(bytes), isStrided: false }),
        routineInLanes: () => windowed.routine(0),
        hasStrides: false,
        periodAt: dct4.periodAt,
        stream: (context) => lowerStream(context, windowed),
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
    ...spec,
    ...samples,
    type: 'dct4',
    window: undefined,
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
  return { spec, form, arithmetic: q31Arithmetic(spec, { input, output }, [program]), program };
}
