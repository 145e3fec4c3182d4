// The runners of bits.ts that need a compiler. A program reads the calls' inputs, and writes doubles.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { C_TYPES } from '../support/c.js';
import { compileCached } from '../support/compile.js';
import { RUSTC } from '../support/optional-tools.js';
import { cpuHas, run } from '../support/tools.js';
import { argumentsOf, typesOf, UNWRITTEN } from './calls.js';

/** @param builds for each name, how to compile the files into the program "main" */
function resultsOf(files, builds, calls, { scale }) {
  const cwd = mkdtempSync(join(tmpdir(), 'dctgen-test-'));
  const input = Buffer.concat(calls.map((call) => new Uint8Array(call.input.buffer)));
  const resultsAfter = (compile) => {
    compile(cwd);
    run('./main', [], { cwd });
    const values = new Float64Array(new Uint8Array(readFileSync(join(cwd, 'output'))).buffer);
    let end = 0;
    const results = calls.map(({ outputs }) => values.subarray(end, (end += outputs)));
    return [...results, scale && values.subarray(end)];
  };
  try {
    for (const [name, content] of Object.entries({ ...files, input }))
      writeFileSync(join(cwd, name), content);
    return Object.fromEntries(builds.map(([name, compile]) => [name, resultsAfter(compile)]));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

const sizesIn = ({ uses }) => uses[0].slice(2).map((_, i) => `at[${i + 2}]`);

function cStatement(call, options, report) {
  const { name } = report;
  const { working, inType, outType } = typesOf(options, report);
  const { entry, input, uses, divisors } = call;
  const args = [
    ...argumentsOf(call, sizesIn(call), 'in + at[0]', 'out + at[1]'),
    ...(entry === '_stream' ? ['&state'] : []),
    ...(divisors ? ['table'] : []),
  ];
  const prepare = `static const uint16_t divisors[] = {${divisors}};
    static ${C_TYPES[working]} table[${divisors?.length}];
    ${name}_prepare(divisors, table);`;
  return `{
    static const int uses[] = {${uses}};
    static ${C_TYPES[inType]} in[${input.length}];
    static ${C_TYPES[outType]} ${call.isInPlace ? '*out = in' : `out[${call.outputs}]`};
    ${entry === '_stream' ? `static ${name}_state state;` : ''}
    for (int i = 0; i < ${call.outputs}; i++) out[i] = ${UNWRITTEN};
    if (fread(in, sizeof in, 1, from) != 1) return 1;
    ${divisors ? prepare : ''}
    for (const int *at = uses; at < uses + ${uses.flat().length}; at += ${uses[0].length}) ${name}${entry}(${args});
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

export function runC({ code, report }, options, calls) {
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
  const builds = cBuilds(options).map((flags) => [
    ['gcc', ...flags].join(' '),
    (cwd) =>
      compileCached('gcc', ['-ffp-contract=off', ...flags, '-w', 'main.c'], {
        cwd,
        sources: ['main.c', 'k.c'],
        output: 'main',
      }),
  ]);
  return resultsOf({ 'k.c': code, 'main.c': main }, builds, calls, report);
}

function rustStatement(call, options, report) {
  const { name, sizes, n, inputs, outputs } = report;
  const { inType, outType } = typesOf(options, report);
  const { entry, input, uses, divisors, isInPlace } = call;
  // `k` and `k_batch` take exact lengths, and so does a stream of one size.
  const [reads, writes] = [inputs, outputs].map((length, end) => {
    const each = sizes ? `${length / n} * at[2]` : length;
    const ofStream = sizes ? '' : (uses[1]?.[end] ?? '');
    const exact = { '': each, _batch: `${each} * ${call.args[0]}`, _stream: ofStream }[entry];
    return `[at[${end}]..]${exact ? `[..${exact}]` : ''}`;
  });
  const ends = [`&input${reads}`, `&mut output${writes}`].map(
    (it) => `(${it}).try_into().unwrap()`,
  );
  const given = { entry, args: entry === '_batch' ? [] : call.args };
  const args = [
    ...argumentsOf(given, sizesIn(call), ...ends).filter((it) => !isInPlace || it !== ends[0]),
    ...(entry === '_stream' ? ['&mut state'] : []),
    ...(divisors ? ['&table'] : []),
  ];
  const prepare = `let mut table = [Default::default(); ${divisors?.length}];
    k::${name}_prepare(&[${divisors}], &mut table);`;
  return `{
    let input: Vec<_> = bytes.drain(..${input.byteLength}).as_slice().chunks(${input.BYTES_PER_ELEMENT})
      .map(|it| ${inType}::from_ne_bytes(it.try_into().unwrap())).collect();
    let mut output = ${isInPlace ? 'input.clone()' : `vec![${UNWRITTEN} as ${outType}; ${call.outputs}]`};
    ${entry === '_stream' ? 'let mut state = Default::default();' : ''}
    ${divisors ? prepare : ''}
    for at in ${JSON.stringify(uses)} { k::${name}${entry}${isInPlace ? '_in_place' : ''}(${args}); }
    results.extend(output.iter().map(|&it| it as f64));
  }`;
}

export function runRust({ code, report }, options, calls) {
  const main = `#![allow(unused)]
mod k;
fn main() {
  let (mut bytes, mut results) = (std::fs::read("input").unwrap(), Vec::<f64>::new());
  ${calls.map((call) => rustStatement(call, options, report)).join('\n')}
  ${report.scale ? `results.extend(k::${report.name.toUpperCase()}_SCALE.iter().map(|&it| it as f64));` : ''}
  std::fs::write("output", results.iter().flat_map(|it| it.to_ne_bytes()).collect::<Vec<_>>()).unwrap();
}\n`;
  const builds = (options.simd === 'dispatch' ? [16, 64] : [16]).map((bytes) => [
    `rustc, up to ${bytes} bytes`,
    (cwd) =>
      compileCached(RUSTC, ['--edition=2021', '-Cstrip=debuginfo', 'main.rs'], {
        cwd,
        sources: ['main.rs', 'k.rs'],
        output: 'main',
        environment: { DCTGEN_VECTOR_BYTES: String(bytes) },
      }),
  ]);
  return resultsOf({ 'k.rs': code, 'main.rs': main }, builds, calls, report);
}
