/** The Python functions of a kernel, and the C kernels behind each. */
import { describeAccuracy, reportOn } from '../../audit/report.js';
import { buildKernel } from '../../forms/index.js';
import type { Entry } from '../../spec/entries.js';
import type { Precision, SpecOptions } from '../../spec/options.js';
import { resolveSpec, type Spec } from '../../spec/spec.js';
import { catchRefusal } from '../../spec/usage-error.js';
import { applying } from '../../util/arrays.js';
import type { AuditedKernel } from '../header.js';

export interface PythonFunction {
  readonly name: string;
  /** The spec that the user gave. A function and its inverse share it. */
  readonly origin: Spec;
  /** One C kernel for each precision, the narrower first. */
  readonly kernels: readonly AuditedKernel[];
}

/** A longer signal gets no `k_columns`, whose scratch of one vector for each value would not fit the cache. */
const LONGEST_COLUMN = 4096;

/** The kernel's function, and its inverse if there is one. */
export function functionsOf(spec: Spec): PythonFunction[] {
  const { name, options, algorithm, loops, compact, nested } = spec;
  const method = { algorithm, loops, compact, nested };
  // Some kernels have no inverse by the same method, but have one in loops.
  const looped = { algorithm: undefined, loops: true, compact: undefined, nested: undefined };
  const inverseBy = (it: Partial<SpecOptions>): PythonFunction[] =>
    catchRefusal(
      () => [functionOf(`${name}_inverse`, spec, { ...options, ...inverseOf(spec), ...it })],
      () => [],
    );
  const inverse = inverseBy(method);
  return [
    functionOf(name, spec, { ...options, ...method }),
    ...(inverse.length > 0 ? inverse : inverseBy(looped)),
  ];
}

/** The inverse reads what the kernel writes, and writes what it reads. */
function inverseOf({ inverse, options }: Spec): Partial<SpecOptions> {
  return {
    inverse: !inverse,
    inType: options.outType,
    outType: options.inType,
    outBits: undefined,
  };
}

function functionOf(name: string, origin: Spec, options: Partial<SpecOptions>): PythonFunction {
  const { sides, window, simd } = origin;
  const entries = applying<Entry>([
    [true, 'batch'],
    [sides.length === 1 && sides[0] <= LONGEST_COLUMN, 'columns'],
    [window, 'stream'],
  ]);
  const precisions: Precision[] = origin.hasBothFloats ? ['f32', 'f64'] : [origin.precision];
  const kernels = precisions.map((precision) => {
    const spec = resolveSpec({
      ...options,
      precision,
      simd,
      entries,
      target: 'c',
      name: undefined,
    });
    const kernel = buildKernel({ ...spec, name: `${name}_${precision}` });
    return { kernel, accuracy: describeAccuracy(reportOn(kernel)) };
  });
  return { name, origin, kernels };
}
