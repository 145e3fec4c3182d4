/** The program that `verify --run` and `tune` put around a kernel in a script, or in bare WebAssembly. */
import { contextSizeOf, FILLER } from '../../audit/call.js';
import { slopesFor } from '../../audit/frames.js';
import type { Trial } from '../../audit/judge-stored.js';
import { sizeOf } from '../../ir/program.js';
import { exportedScale, type Kernel } from '../../kernel/kernel.js';
import { elementBytes } from '../../layout/machines.js';
import type { Spec } from '../../spec/spec.js';
import { scaleType, STORED_BYTES, workingType } from '../../spec/storage.js';
import { stateLength, takesNextSize } from '../../spec/window.js';
import type { Runner } from '../backend.js';
import { arrayOf } from './syntax.js';

/** What a stream takes before its buffers. */
function sizesOf(spec: Spec): string {
  return contextOf(spec) + (spec.family ? `a[2], ${takesNextSize(spec) ? 'a[3], ' : ''}` : '');
}

function contextOf({ runtimeTables }: Spec): string {
  return runtimeTables ? 'context, ' : '';
}

/** This and `forBareModule` both define `entries`, `scale`, and `arrays`, which makes the buffers of a call. */
function forModule({ spec, program }: Kernel, divisors: Trial['divisors']): string {
  const table = divisors ? ', table' : '';
  const size = contextOf(spec) + (spec.family ? 'n, ' : '');
  const shortest = Math.min(sizeOf(program.input), sizeOf(program.output));
  return `import * as module from './k.mjs';
const { k, k_batch, k_image, k_prepare, k_buffers, k_scale: scale, k_to_float } = module;
const table = new ${arrayOf(workingType(spec))}(${divisors?.length ?? 0});
const state = module.k_state?.();
const context = module.k_init?.(${contextSizeOf(spec)});
const slopes = [${spec.runtimeWindow ? slopesFor(spec).join(', ') : ''}];
k_prepare?.([${divisors?.join(', ') ?? ''}], table);
const entries = {
  one: (input, output, a, n) => k(${size}input, output${table}, a[0], a[1]),
  batch: (input, output, a, n) => k_batch(${size}input, output, a[2]${table}),
  columns: (input, output, a, n) => module.k_columns(${size}input, a[2], output, a[3], a[4]${table}, a[0], a[1]),
  image: (input, output, a) => k_image(input, output, a[2], a[3], a[4]${table}),
  stream: (input, output, a) => module.k_stream(${sizesOf(spec)}input, output, state, a[0], a[1]),
  frame: (input, output, a, n) => k(${size}${spec.inverse ? 'input, a[2], output, a[1], slopes, a[3], a[0]' : 'input, a[0], output, a[2], slopes, a[3], slopes.slice(1), a[4], a[1]'}),
  to_float: (input, output, a) => k_to_float(input, output, a[0], a[1]),
};
function arrays(inputs, outputs, Output, isShared) {
  if (!isShared) return [new Input(inputs), new Output(outputs)];
  const { input, output } = k_buffers(Math.ceil(Math.max(inputs, outputs) / ${shortest}));
  return [input.subarray(0, inputs), output.subarray(0, outputs)];
}`;
}

function forBareModule(kernel: Kernel, divisors: Trial['divisors']): string {
  const scale = exportedScale(kernel);
  const Scale = arrayOf(scaleType(kernel.spec));
  const { spec } = kernel;
  const size = contextOf(spec) + (spec.family ? 'n, ' : '');
  const slopes = spec.runtimeWindow ? slopesFor(spec) : [];
  const held = kernel.spec.window ? stateLength(kernel.spec) : (divisors ?? slopes).length;
  const heldBytes = held * STORED_BYTES[workingType(kernel.spec)];
  return `const bytes = readFileSync(new URL('k.wasm', import.meta.url));
const { exports } = new WebAssembly.Instance(new WebAssembly.Module(bytes));
const { memory, k, k_batch, k_image, k_prepare, k_scale } = exports;
const scale = k_scale && new ${Scale}(memory.buffer, k_scale.value, ${scale?.table.length ?? 0}).slice();
// Any context comes first, off its alignment. A table, a state or the slopes end where the input's guard starts.
const contextBytes = exports.k_context_size?.(${contextSizeOf(spec)}) ?? 0;
memory.grow(1 + (contextBytes >> 16));
const context = exports.k_init?.(exports.heap_base.value + 1, ${contextSizeOf(spec)});
const table = exports.heap_base.value + 8 * Math.ceil((1 + contextBytes) / 8) + ${heldBytes % 8};
function arrays(inputs, outputs, Output) {
  const [from, to] = [table + ${heldBytes}, table + ${heldBytes} + 8 * inputs];
  memory.grow(Math.ceil(Math.max(0, to + 8 * outputs - memory.buffer.byteLength) / 65536));
  return [new Input(memory.buffer, from, inputs), new Output(memory.buffer, to, outputs)];
}
const [divisors] = arrays(${heldBytes}, 0, Input);
new Uint16Array(memory.buffer, divisors.byteOffset).set([${divisors?.join(', ') ?? ''}]);
k_prepare?.(divisors.byteOffset, table);
new ${arrayOf(workingType(spec))}(memory.buffer, table, ${slopes.length}).set([${slopes.join(', ')}]);
const at = (array, index) => array.byteOffset + index * array.BYTES_PER_ELEMENT;
const entries = {
  one: (input, output, a, n) => k(${size}at(input, a[0]), at(output, a[1]), table),
  batch: (input, output, a, n) => k_batch(${size}at(input, 0), at(output, 0), a[2], table),
  columns: (input, output, a, n) => exports.k_columns(${size}at(input, a[0]), a[2], at(output, a[1]), a[3], a[4], table),
  image: (input, output, a) => k_image(at(input, a[0]), at(output, a[1]), a[2], a[3], a[4], table),
  frame: (input, output, a, n) => k(${size}${spec.inverse ? 'at(input, a[0]), a[2], at(output, a[1]), table, a[3]' : `at(input, a[0]), at(output, a[1]), a[2], table, a[3], table + ${elementBytes(spec)}, a[4]`}),
  stream: (input, output, a) => exports.k_stream(${sizesOf(kernel.spec)}at(input, a[0]), at(output, a[1]), table),
};`;
}

/** @param file the name of the kernel's file. TypeScript is run as k.mjs, once its types are stripped. */
export function sourcesAround(file: 'k.mjs' | 'k.ts' | 'k.wasm'): Runner['sourcesOf'] {
  return ({ code, binary }, kernel, trial, isShared) => ({
    [file]: binary ?? code,
    'driver.mjs': printDriver(
      kernel,
      trial,
      (binary ? forBareModule : forModule)(kernel, trial.divisors),
      isShared,
    ),
  });
}

function printDriver(kernel: Kernel, trial: Trial, entries: string, isShared: boolean): string {
  const { spec, program } = kernel;
  return `import { appendFileSync, readFileSync } from 'node:fs';
const [Input, GUARD] = [${arrayOf(spec.inType)}, 64];
${entries}
const [from, to] = process.argv.slice(2);
let given = new Float64Array(new Uint8Array(readFileSync(from)).buffer);
const get = (count) => [given.subarray(0, count), (given = given.subarray(count))][0];
const put = (values) => appendFileSync(to, Float64Array.from(values));
function refuses(call) {
  try {
    return call() === -1;
  } catch (error) {
    return error instanceof RangeError;
  }
}
for (const { entry, size, isRefused } of ${JSON.stringify(trial.calls, ['entry', 'size', 'isRefused'])}) {
  const [inputs, outputs, numbers, isInPlace, isTimed] = get(5);
  const uses = Array.from({ length: numbers / 5 }, () => Int32Array.from(get(5)));
  const Output = entry === 'to_float' ? Float64Array : ${arrayOf(spec.outType)};
  const guarded = arrays(inputs + 2 * GUARD, outputs + 2 * GUARD, Output, ${isShared});
  const [input, output] = guarded.map((it) => it.fill(${FILLER}).subarray(GUARD, -GUARD));
  const call = entries[entry];
  const run = (source) => uses.forEach((args) => call(source, output, args, size));
  input.set(get(inputs));
  output.set(isInPlace ? input : []);
  if (!isRefused) run(isInPlace ? output : input);
  else if (!refuses(() => call(input, output, uses[0], size))) throw new Error('another size was taken');
  if (guarded.some((it) => [...it.subarray(0, GUARD), ...it.subarray(-GUARD)].some((value) => value !== ${FILLER}))) {
    console.error('it wrote outside its buffers or its state');
    process.exit(1);
  }
  put(output);
  // The best sample comes after V8 has optimised, which takes longer for a larger kernel.
  let best = Infinity;
  const end = performance.now() + isTimed * ${Math.min(4000, 500 + 2 * sizeOf(program.input))};
  for (let start; isTimed && (start = performance.now()) < end; ) {
    for (let pass = 0; pass < 10; pass++) run(input);
    best = Math.min(best, (performance.now() - start) * 1e5);
  }
  put([best]);
}
put(scale ?? []);
`;
}
