// Runs a kernel through its public entry points alone, so that any emitter can be held to it.
import { createHash } from 'node:crypto';
import ts from 'typescript';
import { ARRAYS, load } from '../support/kernels.js';
import { argumentsOf, callsFor, typesOf, UNWRITTEN } from './calls.js';
import { runC, runRust } from './compiled.js';

// Each runner gives, for each build, the outputs of the calls and then any scale table.

function runScript({ code, report }, options, calls) {
  const { name } = report;
  const { working, outType } = typesOf(options, report);
  const compilerOptions = { target: ts.ScriptTarget.ES2022 };
  const module = load(
    options.target === 'js' ? code : ts.transpileModule(code, { compilerOptions }).outputText,
  );
  const results = calls.map((call) => {
    const table = call.divisors ? [new ARRAYS[working](call.divisors.length)] : [];
    if (call.divisors) module[`${name}_prepare`](call.divisors, ...table);
    const own = call.usesBuffers && module[`${name}_buffers`](...call.args);
    const input = own ? own.input : call.input.slice();
    const output = own ? own.output : call.isInPlace ? input : new ARRAYS[outType](call.outputs);
    output.fill(UNWRITTEN);
    input.set(call.input);
    const state = call.entry === '_stream' ? [module[`${name}_state`]()] : [];
    for (const [from, to, ...sizes] of call.uses) {
      // A batch takes no offsets, and a picture finds its own first row.
      const parts = call.entry === '_batch' ? [input.subarray(from), output.subarray(to)] : [];
      const offsets = call.entry === '_batch' || call.entry === '_image' ? [] : [from, to];
      const args = argumentsOf(call, sizes, parts[0] ?? input, parts[1] ?? output);
      module[name + call.entry](...args, ...state, ...table, ...offsets);
    }
    return output.slice();
  });
  return { module: [...results, module[`${name}_scale`]] };
}

function runWasm({ binary, report }, options, calls) {
  const { name, inputs, scale } = report;
  const { working, inType, outType } = typesOf(options, report);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
  const { memory, heap_base: heapBase } = exports;
  const most = Math.max(...calls.map((call) => call.input.length + call.outputs));
  // Enough for a table or a state too. Growing later would detach the arrays.
  memory.grow(Math.ceil((16 * most) / 65536));
  const results = calls.map((call) => {
    let free = heapBase.value;
    const take = (type, length) => {
      const array = new ARRAYS[type](memory.buffer, free, length);
      free += 8 * Math.ceil(array.byteLength / 8);
      return array;
    };
    const input = take(inType, call.input.length);
    const output = call.isInPlace ? input : take(outType, call.outputs).fill(UNWRITTEN);
    input.set(call.input);
    const table = call.divisors ? [take(working, call.divisors.length).byteOffset] : [];
    if (call.divisors) {
      const divisors = take('u16', call.divisors.length);
      divisors.set(call.divisors);
      exports[`${name}_prepare`](divisors.byteOffset, ...table);
    }
    const state = call.entry === '_stream' ? [take('f64', 2 * inputs).fill(0).byteOffset] : [];
    for (const [from, to, ...sizes] of call.uses) {
      const ends = [input.subarray(from).byteOffset, output.subarray(to).byteOffset];
      exports[name + call.entry](...argumentsOf(call, sizes, ...ends), ...state, ...table);
    }
    return output.slice();
  });
  const Scale = working === 'f32' ? Float32Array : Float64Array;
  const address = exports[`${name}_scale`]?.value;
  return { module: [...results, scale && new Scale(memory.buffer, address, scale.length)] };
}

export const RUNNERS = { c: runC, rust: runRust, ts: runScript, js: runScript, wasm: runWasm };

const mayUseVectors = ({ target, simd }) =>
  target === 'ts' || target === 'js' ? simd === 'wasm' : simd !== 'off';

/** Vector code may give a zero the other sign, and nothing fixes the bits of a NaN. */
function hashOf(values, options) {
  const zero = mayUseVectors(options) ? 0 : -0;
  const plain = Float64Array.from(values, (it: number) => (Number.isNaN(it) ? NaN : it + zero));
  return createHash('sha256').update(plain).digest('hex').slice(0, 12);
}

/** For each build, a hash for each call's label. WGSL and Verilog have no builds. */
export function bitsOf(generated, options) {
  if (!RUNNERS[options.target]) return {};
  const calls = callsFor(options, generated.report);
  const labels = [...calls.map(({ label }) => label), 'scale'];
  const hashes = (results) =>
    Object.fromEntries(results.flatMap((it, i) => (it ? [[labels[i], hashOf(it, options)]] : [])));
  const builds = Object.entries(RUNNERS[options.target](generated, options, calls));
  return Object.fromEntries(builds.map(([build, results]) => [build, hashes(results)]));
}
