// Runs a kernel through its public entry points alone, so that any emitter can be held to it.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { C_TYPES } from '../support/c.js';
import { ARRAYS, load } from '../support/kernels.js';
import { cpuHas, run } from '../support/tools.js';
import { callsFor, typesOf, UNWRITTEN } from './calls.js';

// Each runner gives, for each build, the outputs of the calls and then any scale table.

function runScript({ code, report }, options, calls) {
  const { name, inputs, outputs } = report;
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
    if (call.entry) module[name + call.entry](input, output, ...call.args, ...table);
    for (let i = 0; i < call.repeats; i++)
      module[name](input, output, ...table, i * inputs, i * outputs);
    return output.slice();
  });
  return { module: [...results, module[`${name}_scale`]] };
}

function runWasm({ binary, report }, options, calls) {
  const { name, inputs, outputs, scale } = report;
  const { working, inType, outType } = typesOf(options, report);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary));
  const { memory, heap_base: heapBase } = exports;
  const most = Math.max(...calls.map((call) => call.input.length + call.outputs));
  // Enough for a table too. Growing later would detach the arrays.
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
    for (let i = 0; i < (call.repeats ?? 1); i++) {
      const from = input.subarray(call.origins[0] + i * inputs).byteOffset;
      const to = output.subarray(call.origins[1] + i * outputs).byteOffset;
      exports[name + call.entry](from, to, ...call.args, ...table);
    }
    return output.slice();
  });
  const Scale = working === 'f32' ? Float32Array : Float64Array;
  const address = exports[`${name}_scale`]?.value;
  return { module: [...results, scale && new Scale(memory.buffer, address, scale.length)] };
}

function cStatement(call, options, report) {
  const { name, inputs, outputs } = report;
  const { working, inType, outType } = typesOf(options, report);
  const { entry, input, origins, args, divisors } = call;
  const [from, to] = [`in + ${origins[0]} + i * ${inputs}`, `out + ${origins[1]} + i * ${outputs}`];
  const given = entry === '_strided' ? [from, args[0], to, args[1]] : [from, to, ...args];
  const prepare = `static const uint16_t divisors[] = {${divisors}};
    static ${C_TYPES[working]} table[${divisors?.length}];
    ${name}_prepare(divisors, table);`;
  return `{
    static ${C_TYPES[inType]} in[${input.length}];
    static ${C_TYPES[outType]} ${call.isInPlace ? '*out = in' : `out[${call.outputs}]`};
    for (int i = 0; i < ${call.outputs}; i++) out[i] = ${UNWRITTEN};
    if (fread(in, sizeof in, 1, from) != 1) return 1;
    ${divisors ? prepare : ''}
    for (int i = 0; i < ${call.repeats ?? 1}; i++) ${name}${entry}(${given}${divisors ? ', table' : ''});
    for (int i = 0; i < ${call.outputs}; i++) put(out[i], to);
  }`;
}

const sized = (bytes, ...flags) => [`-DDCTGEN_VECTOR_BYTES=${bytes}`, ...flags];

/** Wide vectors get their own instructions where they can run, since conversions use those. */
function cBuilds({ simd, fma }) {
  // With no FMA instruction, scalar code falls back to a product and a sum.
  if (simd === 'off' || fma) return [sized(0)];
  // The macro turns dispatch off.
  if (simd === 'dispatch') return [sized(0), sized(16), []];
  return [
    sized(0),
    sized(16),
    sized(32, ...(cpuHas('avx2') ? ['-mavx2'] : [])),
    sized(64, ...(cpuHas('avx512f') ? ['-march=native'] : [])),
  ];
}

function runC({ code, report }, options, calls) {
  const { name, scale } = report;
  const main = `#include <stdint.h>
#include <stdio.h>
#include "k.c"
static void put(double value, FILE *to) { fwrite(&value, sizeof value, 1, to); }
int main(void) {
  FILE *from = fopen("input", "rb"), *to = fopen("output", "wb");
  ${calls.map((call) => cStatement(call, options, report)).join('\n')}
  ${scale ? `for (int i = 0; i < ${scale.length}; i++) put(${name}_scale[i], to);` : ''}
  return fclose(to);
}\n`;
  const cwd = mkdtempSync(join(tmpdir(), 'dctgen-test-'));
  const resultsWith = (flags) => {
    run('gcc', ['-ffp-contract=off', ...flags, '-w', 'main.c'], { cwd });
    run('./a.out', [], { cwd });
    const values = new Float64Array(new Uint8Array(readFileSync(join(cwd, 'output'))).buffer);
    let end = 0;
    const results = calls.map(({ outputs }) => values.subarray(end, (end += outputs)));
    return [...results, scale && values.subarray(end)];
  };
  try {
    writeFileSync(join(cwd, 'k.c'), code);
    writeFileSync(join(cwd, 'main.c'), main);
    const inputs = calls.map(({ input }) => new Uint8Array(input.buffer));
    writeFileSync(join(cwd, 'input'), Buffer.concat(inputs));
    return Object.fromEntries(
      cBuilds(options).map((flags) => [['gcc', ...flags].join(' '), resultsWith(flags)]),
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export const RUNNERS = { c: runC, ts: runScript, js: runScript, wasm: runWasm };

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
