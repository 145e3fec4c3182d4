/** A program around a kernel named `k`, for `verify --run` and `tune`. */
import { sizeOf } from '../../ir/program.js';
import type { Kernel } from '../../kernel/kernel.js';
import { elementType } from './syntax.js';

/**
 * `driver COUNT INPUT OUTPUT` calls every entry point. For each result it prints a name and a
 * length, and adds that many doubles to OUTPUT. A fourth argument adds the nanoseconds that a
 * transform takes through `k` and `k_batch`.
 */
export function printDriver({ spec, program: { input, output }, scale, decoder }: Kernel): string {
  const scaling = scale ? `  REPORT("k_scale", k_scale, ${scale.table.length});\n` : '';
  const decoding = decoder
    ? `  double *decoded = (double *)calloc(count * INPUTS, sizeof(double));
  for (size_t t = 0; t < count; t++) k_to_float(out + t * OUTPUTS, decoded + t * INPUTS);
  REPORT("k_to_float", decoded, count * INPUTS);
  free(decoded);\n`
    : '';
  return `#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "k.h"

typedef ${elementType(spec.precision)} value;
enum { INPUTS = ${sizeOf(input)}, IN_COLUMNS = ${input.columns} };
enum { OUTPUTS = ${sizeOf(output)}, OUT_COLUMNS = ${output.columns} };
enum { UNWRITTEN = 1 << 30 };

#define REPORT(name, values, length) do { \\
    printf("%s %lu\\n", name, (unsigned long)(length)); \\
    for (size_t i = 0; i < (size_t)(length); i++) { \\
      const double each = (values)[i]; \\
      fwrite(&each, sizeof each, 1, to); \\
    } \\
  } while (0)

static value *blank(size_t length) {
  value *values = (value *)malloc(length * sizeof(value));
  if (!values) abort();
  for (size_t i = 0; i < length; i++) values[i] = UNWRITTEN;
  return values;
}

/* Both sides are padded. One runs forwards and the other backwards. */
static void strided(const value *in, value *out, int direction) {
  const ptrdiff_t in_stride = direction * (IN_COLUMNS + 2), out_stride = -direction * (OUT_COLUMNS + 1);
  value *wide_in = blank(6 * INPUTS), *wide_out = blank(4 * OUTPUTS);
  value *from = wide_in + 3 * INPUTS, *to = wide_out + 2 * OUTPUTS;
  for (int i = 0; i < INPUTS; i++) from[i / IN_COLUMNS * in_stride + i % IN_COLUMNS] = in[i];
  k_strided(from, in_stride, to, out_stride);
  for (int i = 0; i < OUTPUTS; i++) {
    value *place = to + i / OUT_COLUMNS * out_stride + i % OUT_COLUMNS;
    out[i] = *place;
    *place = UNWRITTEN;
  }
  /* A write to the padding spoils the result. */
  for (int i = 0; i < 4 * OUTPUTS; i++) if (wide_out[i] != UNWRITTEN) out[0] = UNWRITTEN;
  free(wide_in);
  free(wide_out);
}

static void run(int entry, const value *in, value *out, size_t count) {
  if (entry == 1) k_batch(in, out, count);
  for (size_t i = 0; entry != 1 && i < count; i++, in += INPUTS, out += OUTPUTS) {
    if (entry == 0) k(in, out);
    else strided(in, out, i % 2 ? -1 : 1);
  }
}

/* The best of twenty samples, each long enough for the clock. */
static double nanoseconds(int entry, const value *in, value *out, size_t count) {
  double best = 0;
  for (long passes = 1, samples = 0; samples < 20;) {
    const clock_t start = clock();
    for (long pass = 0; pass < passes; pass++) run(entry, in, out, count);
    const clock_t ticks = clock() - start;
    const double each = 1e9 * (double)ticks / CLOCKS_PER_SEC / (double)passes / (double)count;
    if (ticks < CLOCKS_PER_SEC / 200) passes *= 2;
    else if (samples++ == 0 || each < best) best = each;
  }
  return best;
}

int main(int argc, char **argv) {
  static const char *const names[] = {"k", "k_batch", "k_strided"};
  const size_t count = argc > 3 ? (size_t)atol(argv[1]) : 0;
  FILE *from = count ? fopen(argv[2], "rb") : NULL, *to = count ? fopen(argv[3], "wb") : NULL;
  if (!from || !to) return 1;
  value *in = blank(count * INPUTS), *out = blank(count * OUTPUTS);
  if (fread(in, sizeof(value) * INPUTS, count, from) != count) abort();
  for (int entry = 0; entry < 3; entry++) {
    for (size_t i = 0; i < count * OUTPUTS; i++) out[i] = UNWRITTEN;
    run(entry, in, out, count);
    REPORT(names[entry], out, count * OUTPUTS);
    if ((int)INPUTS != (int)OUTPUTS || entry == 2) continue;
    memcpy(out, in, count * INPUTS * sizeof(value));
    run(entry, out, out, count);
    REPORT(names[entry], out, count * OUTPUTS);
  }
${scaling}${decoding}  if (argc > 4) {
    const double times[] = {nanoseconds(0, in, out, 1), nanoseconds(1, in, out, count)};
    REPORT("times", times, 2);
  }
  free(in);
  free(out);
  return fclose(from) != 0 || ferror(to) || fclose(to) != 0;
}
`;
}
