import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileCached } from './compile.js';
import { ARRAYS, fileOf } from './kernels.js';
import { checkerFor, inputsFor, split } from './reference.js';
import { run, scratch } from './tools.js';

export const STRICT = ['-Wall', '-Wextra', '-Wpedantic', '-Werror'];
export const SANITIZE = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
export const C_TYPES = {
  u8: 'uint8_t',
  u16: 'uint16_t',
  i16: 'int16_t',
  i32: 'int32_t',
  exact: 'int32_t',
  q31: 'int32_t',
  f32: 'float',
  f64: 'double',
};
export const WAYS = [
  'k',
  'batch',
  'ragged batches',
  'unaligned',
  'strided',
  'batch in place',
  'k in place',
];

// Each buffer is exactly as long as it must be, so that ASan sees any stray access.
const DRIVER = `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "kernels.h"

#define NEW(T, count) ((T *)calloc(count, sizeof(T)))
#define EMIT(from) if (fwrite(from, sizeof *(from), count * M, to) != count * M) abort(); \\
  memset(from, 0, count * M * sizeof *(from))

#define TRY(k, T, ...) try_##T(from, to, k, k##_batch, k##_strided, __VA_ARGS__)

#define DEFINE_TRY(T) static void try_##T(FILE *from, FILE *to, void (*k)(const T *, T *), \\
    void (*k_batch)(const T *, T *, size_t), void (*k_strided)(const T *, ptrdiff_t, T *, ptrdiff_t), \\
    size_t count, int in_rows, int in_columns, int out_rows, int out_columns) { \\
  const size_t N = in_rows * in_columns, M = out_rows * out_columns; \\
  const ptrdiff_t in_stride = in_columns + 2, out_stride = -(out_columns + 1); \\
  T *in = NEW(T, count * N), *out = NEW(T, count * M); \\
  T *odd_in = NEW(T, count * N + 1), *odd_out = NEW(T, count * M + 1); \\
  T *wide_in = NEW(T, (in_rows - 1) * in_stride + in_columns); \\
  T *wide_out = NEW(T, (out_rows - 1) * -out_stride + out_columns); \\
  T *last_row = wide_out + (out_rows - 1) * -out_stride; \\
  if (fread(in, sizeof(T), count * N, from) != count * N) abort(); \\
  for (size_t t = 0; t < count; t++) k(in + t * N, out + t * M); \\
  EMIT(out); \\
  k_batch(in, out, count); \\
  k_batch(NULL, NULL, 0); \\
  EMIT(out); \\
  for (size_t t = 0, step = 1; t < count; t += step, step += 4) \\
    k_batch(in + t * N, out + t * M, step < count - t ? step : count - t); \\
  EMIT(out); \\
  memcpy(odd_in + 1, in, count * N * sizeof(T)); \\
  k_batch(odd_in + 1, odd_out + 1, count); \\
  EMIT(odd_out + 1); \\
  for (size_t t = 0; t < count; t++) { \\
    for (ptrdiff_t i = 0; i < (ptrdiff_t)N; i++) wide_in[i / in_columns * in_stride + i % in_columns] = in[t * N + i]; \\
    k_strided(wide_in, in_stride, last_row, out_stride); \\
    for (ptrdiff_t i = 0; i < (ptrdiff_t)M; i++) out[t * M + i] = last_row[i / out_columns * out_stride + i % out_columns]; \\
  } \\
  EMIT(out); \\
  if (N == M) { \\
    k_batch(odd_in + 1, odd_in + 1, count); \\
    EMIT(odd_in + 1); \\
    for (size_t t = 0; t < count; t++) k(in + t * N, in + t * N); \\
    EMIT(in); \\
  } \\
  free(in), free(out), free(odd_in), free(odd_out), free(wide_in), free(wide_out); \\
}
`;

/** `main` finds the typed arrays in the file "input". Gives the bytes that it writes to "output". */
export function buildAndRun({ code, header }, main, inputs, [compiler, ...flags], emulator) {
  const cwd = scratch();
  writeFileSync(
    join(cwd, 'kernels.c'),
    header ? code : '#include "kernels.h"\ntypedef int not_empty;\n',
  );
  writeFileSync(join(cwd, 'kernels.h'), header ?? code);
  writeFileSync(join(cwd, 'main.c'), main);
  const bytes = inputs.map(({ buffer }) => new Uint8Array(buffer));
  writeFileSync(join(cwd, 'input'), Buffer.concat(bytes));
  for (const [stem, ...own] of [
    ['kernels', ...STRICT],
    ['main', '-w', '-O0'],
  ]) {
    const build = { cwd, sources: [`${stem}.c`, 'kernels.h'], output: `${stem}.o` };
    compileCached(compiler, [...flags, ...own, '-c', `${stem}.c`], build);
  }
  run(
    compiler,
    [...flags.filter((flag) => !flag.startsWith('-x')), 'kernels.o', 'main.o', '-o', 'main'],
    { cwd },
  );
  const [program, ...args] = [...emulator, './main'];
  run(program, args, { cwd });
  return new Uint8Array(readFileSync(join(cwd, 'output')));
}

/** Builds a file of kernels, and gives each kernel's outputs for each way of calling it. */
export function runC(file, inputs, command, emulator = []) {
  const { kernels } = file;
  const calls = kernels.map(({ kernel: { program, spec }, report }, i) => {
    const type = C_TYPES[spec.precision];
    const shapes = [program.input, program.output].flatMap(({ rows, columns }) => [rows, columns]);
    return `  TRY(${spec.name}, ${type}, ${inputs[i].length / report.inputs}, ${shapes.join(', ')});`;
  });
  const types = new Set(kernels.map(({ report }) => C_TYPES[report.precision]));
  const main = `${[...types].map((type) => `DEFINE_TRY(${type})`).join('\n')}
int main(void) {
  FILE *from = fopen("input", "rb"), *to = fopen("output", "wb");
${calls.join('\n')}
  return fclose(from) || fclose(to);
}\n`;
  const arrays = kernels.map(({ report }, i) => ARRAYS[report.precision].from(inputs[i]));
  const output = buildAndRun(file, DRIVER + main, arrays, command, emulator);
  let offset = 0;
  return kernels.map(({ report }, i) => {
    const Values = ARRAYS[report.precision];
    const size = (inputs[i].length / report.inputs) * report.outputs;
    const ways = WAYS.length - (report.inputs === report.outputs ? 0 : 2);
    const own = output.slice(offset, (offset += ways * size * Values.BYTES_PER_ELEMENT));
    return split(new Values(own.buffer), size);
  });
}

/** Gives a function that builds these kernels with a command, and holds them against their definitions. */
export async function suite(list, count, fileOptions = {}) {
  const file = await fileOf(list, 'c', fileOptions);
  const inputs = file.kernels.map(({ report }) => inputsFor(report, count));
  const checkers = file.kernels.map(({ options, report }, i) =>
    checkerFor(options, report, inputs[i]),
  );
  return (command, emulator?) =>
    runC(file, inputs, command, emulator).forEach((ways, i) =>
      ways.forEach((output, way) => checkers[i](output, WAYS[way])),
    );
}
