/** Prints __init__.py: a typed, documented function for each transform and stream, and the scipy backend. */
import { countsOf, type Kernel, lengthsOverSize } from '../../kernel/kernel.js';
import { flagsOf } from '../../spec/command.js';
import type { Spec } from '../../spec/spec.js';
import { hasStorageOptions, type StoredType, workingType } from '../../spec/storage.js';
import { coefficientShape, hasTable, isPruned } from '../../spec/traits.js';
import { isLapped } from '../../spec/transform-types.js';
import { listOf } from '../../spec/usage-error.js';
import { lengthOf } from '../../spec/values.js';
import { takesNextSize } from '../../spec/window.js';
import { applying, unique } from '../../util/arrays.js';
import { paragraphs } from '../../util/lines.js';
import { describeFormula, scipyEqualOf } from '../formula.js';
import { describeCounts } from '../header.js';
import type { PythonFunction } from './functions.js';
import {
  boolean,
  call,
  definition,
  docstring,
  type PythonExpression,
  indented,
  linesOf,
  list,
  prefixed,
  string,
  tuple,
} from './syntax.js';

const DTYPES: Readonly<Record<StoredType, string>> = {
  u8: 'uint8',
  u16: 'uint16',
  i16: 'int16',
  i32: 'int32',
  f32: 'float32',
  f64: 'float64',
};

/** A user's function may have any name that starts with a letter, so private names start with an underscore. */
const privateName = ({ name }: PythonFunction): string => `_transform_${name}`;
const specOf = ({ kernels }: PythonFunction): Spec => kernels[0].kernel.spec;

export function printModule(functions: readonly PythonFunction[]): string[] {
  const kernels = functions.flatMap((it) => it.kernels.map(({ kernel }) => kernel));
  const streams = functions.filter((it) => specOf(it).window);
  const classes = unique(streams.map((it) => streamClassOf(specOf(it)))).sort();
  const names = [...functions.map(({ name }) => name), ...streams.map((it) => `${it.name}_stream`)];
  const commands = unique(functions.map(({ origin }) => `dctgen ${flagsOf(origin)}`));
  const backend = call('scipy_backend = _backend.Backend', list(functions.map(privateName)));
  const definitions = [
    ...functions.map(printFunction),
    ...streams.map(printStream),
    linesOf(backend),
  ];
  const exported = [...classes, ...names, 'scipy_backend'].sort();
  return paragraphs([
    docstring(['Fast transforms of numpy arrays, made by:', '', ...commands]),
    ['from numpy.typing import ArrayLike as _ArrayLike'],
    applying([
      [true, 'from . import _backend, _transform', 'from ._arguments import Array as _Array'],
      [classes.length > 0, `from ._stream import ${classes.join(', ')}`],
    ]),
    linesOf(prefixed('__all__ = ', list(exported.map(string)))),
    ...functions.map((it) => linesOf(transformOf(it, kernels))),
    ...definitions.map((it) => ['', ...it]),
  ]);
}

function transformOf(it: PythonFunction, all: readonly Kernel[]): PythonExpression {
  const kernels = it.kernels.map(({ kernel }) => {
    const { spec } = kernel;
    const types = [workingType(spec), spec.inType, spec.outType].map((t) => string(DTYPES[t]));
    return call('_transform.Kernel', String(all.indexOf(kernel)), ...types);
  });
  const sizes = sizesOf(it.kernels[0].kernel).map(({ n, shapes: [reads, writes] }) =>
    call('_transform.Size', `n=${n}`, `reads=${tuple(reads)}`, `writes=${tuple(writes)}`),
  );
  return call(
    `${privateName(it)} = _transform.Transform`,
    prefixed('kernels=', list(kernels)),
    prefixed('sizes=', list(sizes)),
    ...scipyArgument(specOf(it)),
  );
}

/** For each size, the shapes of one transform's input and output. */
function sizesOf(kernel: Kernel): { n: number; shapes: (readonly number[])[] }[] {
  const { family, sides, keep, inverse } = kernel.spec;
  if (sides.length === 2) {
    const shapes = [sides, keep.map(lengthOf)];
    return [{ n: sides[0], shapes: inverse ? shapes.reverse() : shapes }];
  }
  return (family?.sizes ?? sides).map((n) => ({
    n,
    shapes: lengthsOverSize(kernel).map((it) => [Math.round(it * n)]),
  }));
}

/** The backend can use a kernel only if it gives scipy's whole result, up to a constant factor. */
function scipyArgument(spec: Spec): PythonExpression[] {
  const equal = scipyEqualOf(spec);
  if (!equal || isPruned(spec) || hasTable(spec) || hasStorageOptions(spec)) return [];
  const { wave, type, norm = 'backward', factor, isRoot } = equal;
  return [
    call(
      'scipy=_transform.ScipyCall',
      string(wave),
      `type=${type}`,
      `norm=${string(norm)}`,
      `is_inverse=${boolean(spec.inverse)}`,
      `factor=${isRoot ? Math.sqrt(factor.valueOf()) : factor.valueOf()}`,
    ),
  ];
}

function printFunction(it: PythonFunction): string[] {
  const spec = specOf(it);
  const isBlock = spec.sides.length === 2;
  const parameters = applying([
    [true, 'x: _ArrayLike'],
    [spec.runtimeQuant, 'quant: _ArrayLike'],
    [true, isBlock ? 'axes: tuple[int, int] = (-2, -1)' : 'axis: int = -1'],
    [true, '*', 'out: _Array | None = None', 'workers: int | None = None'],
  ]);
  const quant = spec.runtimeQuant ? [tuple(['quant', tuple(coefficientShape(spec))])] : [];
  const axes = isBlock ? 'axes' : tuple(['axis']);
  return definition(
    { name: it.name, parameters, returns: '_Array' },
    describeFunction(it),
    call(`${privateName(it)}.run`, 'x', axes, 'out', 'workers', ...quant),
  );
}

function describeFunction({ kernels }: PythonFunction): string[] {
  const [{ kernel }] = kernels;
  const { spec } = kernel;
  const { type, sides, inverse, inType, outType } = spec;
  const sizes = sizesOf(kernel);
  const [reads, writes] = [0, 1].map((end) =>
    listOf(sizes.map(({ shapes }) => shapes[end].join('x'))),
  );
  const axes = sides.length === 2 ? 'two axes' : 'one axis';
  const changesLength = isLapped(spec) || isPruned(spec);
  return applying([
    [true, `The ${inverse ? 'inverse ' : ''}${type} along ${axes} of x.`, ''],
    [true, ...indented(describeFormula(kernel)), ''],
    [true, `x must have ${reads} values there, and may have any other axes and any strides.`],
    [changesLength, `The result has ${writes}.`],
    [
      true,
      kernels.length > 1
        ? 'float32 and float16 give float32, and other real types give float64.'
        : `x is read as ${DTYPES[inType]}, and the result is ${DTYPES[outType]}.`,
    ],
    [spec.runtimeQuant, `quant has ${coefficientShape(spec).join('x')} divisors, up to 65535.`],
    [true, 'out takes the result. It must be x itself, or share no memory with x.'],
    [true, 'workers is the number of threads, or -1 for every processor.'],
    [true, 'The result does not depend on the number of threads.', ''],
    [
      true,
      `Operations${spec.family ? ` at n = ${sides[0]}` : ''}: ${describeCounts(countsOf(kernel))}.`,
    ],
    [true, 'native/kernels.h gives the rounding error.'],
  ]);
}

function streamClassOf(spec: Spec): string {
  return spec.inverse ? 'Decoder' : takesNextSize(spec) ? 'SwitchingEncoder' : 'Encoder';
}

function printStream(it: PythonFunction): string[] {
  const returns = streamClassOf(specOf(it));
  return definition(
    { name: `${it.name}_stream`, parameters: [], returns },
    [`A new stream of overlapping frames of ${it.name}. Call it once for each frame.`],
    call(returns, privateName(it)),
  );
}
