import { compile, emitFile } from '../../src/api/generate.js';
import { simulate } from '../../src/audit/error.js';
import { generate } from '../../src/index.js';
import { buildKernel } from '../../src/forms/index.js';
import { resolveRequest } from '../../src/request/resolve.js';
import { split } from './reference.js';

export const ARRAYS = {
  u8: Uint8Array,
  u16: Uint16Array,
  i16: Int16Array,
  i32: Int32Array,
  f32: Float32Array,
  f64: Float64Array,
  exact: Int32Array,
  q31: Int32Array,
};

export const kernelOf = (options) => buildKernel(resolveRequest(options));

/** Runs the graph itself on transforms laid back to back. */
export function runGraph(kernel, input) {
  const { rows, columns } = kernel.program.input;
  return simulate(kernel, split(input, rows * columns)).flat();
}

// A test file often builds one list with several compilers.
const files = new Map();

/** One file of kernels named k0, k1 and so on. Callers share the result, and must not change it. */
export function fileOf(list, target, fileOptions = {}) {
  const key = JSON.stringify([list, target, fileOptions]);
  if (!files.has(key)) files.set(key, makeFile(list, target, fileOptions));
  return files.get(key);
}

async function makeFile(list, target, fileOptions) {
  const compiled = list.map((options, i) => ({
    options,
    ...compile(resolveRequest({ name: `k${i}`, target, ...options })),
  }));
  return { kernels: compiled, ...(await emitFile(compiled, target, fileOptions)) };
}

/** The exports of a generated JavaScript module. */
export function load(code: string, globals = {}) {
  const names = [...code.matchAll(/^export (?:function|const) (\w+)/gm)].map(([, name]) => name);
  const body = `"use strict";\n${code.replace(/^export /gm, '')}\nreturn { ${names} };`;
  return new Function(...Object.keys(globals), body)(...Object.values(globals));
}

/** A generated kernel as a function from array to array, with its module and report. */
export async function scriptOf(options) {
  const { code, report } = await generate({ name: 'k', target: 'js', ...options });
  const module = load(code);
  const transform = (input) => {
    const output = new Array((input.length / report.inputs) * report.outputs).fill(NaN);
    module.k_batch(input, output);
    return output;
  };
  return { ...module, transform, report, code };
}

const { fround } = Math;
// Adding 0 hides the sign of a zero, which vectors need not keep.
export const F32 = {
  zero: () => 0,
  add: (a, b) => fround(a + b) + 0,
  negate: (a) => -a + 0,
  scale: (c, a) => fround(c.float * a) + 0,
};
