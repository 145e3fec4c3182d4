// How the kernels of 5e72a31 were observed. Its record can be checked in no other way.
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { ARRAYS, load } from '../support/kernels.js';
import { inputsFor, times } from '../support/reference.js';
import { run } from '../support/tools.js';

/** Two rounds of the widest vectors, and a remainder. */
const TRANSFORMS = 35;

const DECLARATIONS = {
  c: /^(?:static inline |extern )?(?:void|const) [^=\n]*;$/gm,
  ts: /^export (?:function [^]*?\)(?:: void)?(?= \{\n)|const \w+)/gm,
  wgsl: /^(?:fn \w+\(x: [^,]*, \d+>\) -> [^{]*|fn \w+_batch|const \w+_scale|@group.*> \w+(?=:))/gm,
  verilog: /^ *(?:module \w+|(?:in|out)put wire .*?\w+(?=,|$))/gm,
};

export function declarationsIn({ code, header }, target) {
  const pattern = DECLARATIONS[target === 'js' ? 'ts' : target];
  return (header ?? code).match(pattern).map((it) => it.replace(/\s+/g, ' ').trim());
}

const hashOf = (...arrays) =>
  arrays
    .reduce((hash, array) => hash.update(array), createHash('sha256'))
    .digest('hex')
    .slice(0, 16);

/** Random values, after an impulse and a constant, whose outputs hold zeros. */
function probeFor(report, withZeros) {
  const input = inputsFor(report, TRANSFORMS);
  const plain = times(withZeros ? 2 * report.inputs : 0, (i) => +(i === 1 || i >= report.inputs));
  return ARRAYS[report.precision].from([...plain, ...input.slice(plain.length)]);
}

function scriptBits({ code, report }, target) {
  const compilerOptions = { target: ts.ScriptTarget.ES2022 };
  const module = load(
    target === 'js' ? code : ts.transpileModule(code, { compilerOptions }).outputText,
  );
  const output = new ARRAYS[report.precision](TRANSFORMS * report.outputs);
  module[`${report.name}_batch`](probeFor(report, true), output);
  const values = new Float64Array(report.inputs);
  module[`${report.name}_to_float`]?.(output, values);
  return hashOf(output, values, module[`${report.name}_scale`] ?? '');
}

/** Unfused, through `k_batch` and then `k`. Vectors may give a zero the other sign. */
function cBits({ code, report }, sizes) {
  const cwd = mkdtempSync(join(tmpdir(), 'dctgen-test-'));
  const { name, inputs, outputs, precision } = report;
  const type = { f32: 'float', f64: 'double' }[precision] ?? 'int32_t';
  const main = `#include <stdio.h>
static ${type} in[${TRANSFORMS}][${inputs}], out[2][${TRANSFORMS}][${outputs}];
int main(void) {
  if (fread(in, sizeof in, 1, fopen("input", "rb")) != 1) return 1;
  ${name}_batch((${type} *)in, (${type} *)out, ${TRANSFORMS});
  for (int i = 0; i < ${TRANSFORMS}; i++) ${name}(in[i], out[1][i]);
  return fwrite(out, sizeof out, 1, fopen("output", "wb")) != 1;
}\n`;
  try {
    writeFileSync(join(cwd, 'k.c'), code + main);
    writeFileSync(join(cwd, 'input'), probeFor(report, false));
    return sizes.map((bytes) => {
      run('gcc', ['-ffp-contract=off', `-DDCTGEN_VECTOR_BYTES=${bytes}`, '-w', 'k.c'], { cwd });
      run('./a.out', [], { cwd });
      return hashOf(readFileSync(join(cwd, 'output')));
    });
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** One hash, or one for each vector size where they differ. Nothing for WGSL and Verilog. */
export function bitsOf(generated, { target, fma }) {
  if (target === 'ts' || target === 'js') return [scriptBits(generated, target)];
  return target === 'c' ? [...new Set(cBits(generated, fma ? [0] : [0, 16, 32, 64]))] : [];
}
